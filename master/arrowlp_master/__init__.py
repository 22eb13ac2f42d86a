"""The loop, its two models and the pools that it runs over."""
