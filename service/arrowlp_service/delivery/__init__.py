"""Events and solutions on their way to a client."""
