"""Products with a few chosen rows of a table whose rows may be very long."""

import numpy as np
from scipy.linalg.blas import daxpy

from arrowlp_core.arrays import Floats, Mask

# Columns taken at a time, so that the work stays within the processor's cache.
SLAB = 1024


def weighted_gram(rows: Floats, chosen: Mask, weights: Floats | Mask, normal: Floats | None = None) -> Floats:
    """G diag(weights) G' for the chosen rows G; each less its projection on `normal`, in the weights' metric."""
    count, roots = int(chosen.sum()), np.sqrt(weights, dtype=float)
    gram = np.zeros((count, count))
    if normal is not None:
        along = (rows @ (weights * normal))[chosen, None] / float((weights * normal) @ normal)
    for first in range(0, len(roots), SLAB):
        place = slice(first, first + SLAB)
        slab = rows[chosen, place]
        if normal is not None:
            slab -= along * normal[place]
        slab *= roots[place]
        gram += slab @ slab.T
    return gram


def combination(weights: Floats, rows: Floats) -> Floats:
    """weights @ rows, reading no long row that has no weight."""
    used = weights != 0
    if rows.shape[1] <= SLAB or used.mean() > 0.5:
        return weights @ rows
    total = np.zeros(rows.shape[1])
    for row in np.flatnonzero(used):
        total = daxpy(rows[row], total, a=weights[row])
    return total
