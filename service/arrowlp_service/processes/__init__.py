"""The service's child processes, and what it tells them."""
