"""Two-stage stochastic programs: built from a modeller's function, answered by scenario, and assessed."""
