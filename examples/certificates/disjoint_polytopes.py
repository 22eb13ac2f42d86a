"""A proof that a cube and a cross-polytope, each known by a separation oracle, have no point in common."""

import numpy as np

from arrowlp.certificates import intersect


def cube(point):
    """Every entry between 0.3 and 1."""
    excess = point - np.clip(point, 0.3, 1.0)
    return excess if excess.any() else None


def cross_polytope(point):
    """Magnitudes that sum to at most 1."""
    return np.sign(point) if np.abs(point).sum() > 1 else None


found = intersect([cube, cross_polytope], size=4, radius=2.0)

normal, limit = found.inequality
print(f"disjoint: {found.empty}, after {found.run.steps} steps")
print(f"a common point would have {np.round(normal, 3).tolist()} @ y <= {limit:.3f}, which no y in the ball has")
