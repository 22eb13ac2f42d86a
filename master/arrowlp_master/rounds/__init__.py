"""The loop that runs any method, with its limits and reports."""
