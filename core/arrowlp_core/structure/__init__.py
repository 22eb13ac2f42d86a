"""Finding the blocks of a problem."""
