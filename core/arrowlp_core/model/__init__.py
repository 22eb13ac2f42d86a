"""A linear program: whole, or as a border and blocks."""
