"""Bounds on the columns that the rows imply, rounded outwards."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.model.problem import Problem
from arrowlp_core.verify.rigorous.intervals import Interval, down, sum_error, up

MOST_PASSES = 30


def implied_bounds(lp: Problem, cutoff: float) -> Interval:
    """They hold for each feasible x with `cost @ x <= cutoff`. Passes go on while an infinite bound becomes finite."""
    above, below = np.isfinite(lp.row_upper), np.isfinite(lp.row_lower)
    # All rows as `matrix @ x <= sides`.
    matrix = sp.vstack([lp.matrix[above], -lp.matrix[below], sp.csr_array(lp.cost[None])], format="coo")
    sides = np.concatenate([lp.row_upper[above], -lp.row_lower[below], [cutoff]])
    rows, cols, entries, positive = matrix.row, matrix.col, matrix.data, matrix.data > 0
    lengths, lower, upper = np.bincount(rows, minlength=len(sides)), lp.col_lower.copy(), lp.col_upper.copy()
    for _ in range(MOST_PASSES):
        infinite = np.isinf(lower).sum() + np.isinf(upper).sum()
        least = entries * np.where(positive, lower[cols], upper[cols])
        unknown = ~np.isfinite(least)
        least[unknown] = 0.0
        total, size, unknowns = (np.bincount(rows, each, len(sides)) for each in (least, np.abs(least), unknown))
        room = up(sides - total + sum_error(lengths, size + np.abs(sides)))
        limits = up(room[rows] + least) / entries
        usable = (unknowns[rows] == unknown) & np.isfinite(limits)
        np.minimum.at(upper, cols[usable & positive], up(limits[usable & positive]))
        np.maximum.at(lower, cols[usable & ~positive], down(limits[usable & ~positive]))
        if np.isinf(lower).sum() + np.isinf(upper).sum() == infinite:
            break
    return Interval(lower, upper)
