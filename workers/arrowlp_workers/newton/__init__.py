"""A worker's half of Newton's method: its place in the tree of parts, and making an LP into a system for them."""
