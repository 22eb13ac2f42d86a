"""The HTTP server: routes, access, errors and metrics."""
