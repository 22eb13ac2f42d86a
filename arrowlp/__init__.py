"""arrowlp."""
