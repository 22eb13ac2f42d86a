"""From a proved optimum to the one that the user gets: least values, and a vertex."""
