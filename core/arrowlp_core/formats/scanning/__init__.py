"""Compiled twins of the readers' busiest steps, for large files. NumPy does the same where they are not at hand."""
