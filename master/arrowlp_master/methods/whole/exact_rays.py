"""Telling a true ray from a failed solve's leftovers, whatever the units.

The verifier's limit on a ray's residual is the same for every column, so one with tiny entries always passes. Here
each residual is measured against the terms that it is the sum of.
"""

import numpy as np

from arrowlp_core.arrays import Floats, Mask, Sparse
from arrowlp_core.highs import Lp

CANCELLATION = 1e-9
NOISE = 1e-12
"""Of the ray's largest entry."""


def exact_row_ray(lp: Lp, ray: Floats) -> Floats | None:
    """Without multipliers that point at an infinite bound; None if a reduced cost still does."""
    ray = np.where(np.isinf(np.where(ray > 0, lp.row_lower, lp.row_upper)), 0.0, ray)
    return ray if _cancels(lp.matrix.T, ray, np.isinf(lp.col_lower), np.isinf(lp.col_upper)) else None


def exact_column_ray(lp: Lp, ray: Floats) -> Floats | None:
    """Without entries that cross a column's bound; None if a row's is still crossed."""
    ray = np.where(np.isfinite(np.where(ray > 0, lp.col_upper, lp.col_lower)), 0.0, ray)
    return ray if _cancels(lp.matrix, ray, np.isfinite(lp.row_lower), np.isfinite(lp.row_upper)) else None


def _cancels(matrix: Sparse, ray: Floats, not_negative: Mask, not_positive: Mask) -> bool:
    sums, sizes = matrix @ ray, np.abs(ray)
    allowed = abs(matrix) @ (CANCELLATION * sizes + NOISE * sizes.max(initial=0.0))
    return bool((np.abs(sums) <= allowed)[np.where(sums < 0, not_negative, not_positive)].all())
