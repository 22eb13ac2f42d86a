"""The level method on a wide border of linking rows alone: Dantzig-Wolfe with sparse cuts for each block."""
