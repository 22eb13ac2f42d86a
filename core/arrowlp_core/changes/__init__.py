"""Changes of costs and bounds by name, as sweeps and what-ifs make them and results record them."""
