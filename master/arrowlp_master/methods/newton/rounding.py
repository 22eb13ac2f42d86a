"""Rows whose terms are so large that rounding alone breaks the feasibility limit, which is nearly absolute.

With terms of 1e10, a sum is a multiple of 2e-6. A nudge to one column, in its last digits, makes it come out right.
"""

import numpy as np

from arrowlp_core.arrays import Floats, entry_rows
from arrowlp_core.model.problem import Problem
from arrowlp_master.methods.newton import parameters


def nudged(lp: Problem, x: Floats, feasibility: float, row_unit: Floats | float) -> Floats:
    """`row_unit` is what one of the user's units is in each row of `lp`."""
    random, steepest = np.random.default_rng(0), None
    for _ in range(parameters.MOST_NUDGES):
        activity = lp.matrix @ x
        nearest = np.clip(activity, lp.row_lower, lp.row_upper)
        allowed = parameters.SHARE_OF_FEASIBILITY * feasibility * (row_unit + np.abs(nearest))
        rows = np.flatnonzero(np.abs(nearest - activity) > allowed)
        entries, missing = lp.matrix[rows], (nearest - activity)[rows]
        if not len(rows) or (np.abs(missing) > parameters.ONLY_ROUNDING * (abs(entries) @ np.abs(x))).any():
            break
        if steepest is None:
            steepest = np.zeros(len(x))
            np.maximum.at(
                steepest, lp.matrix.indices, np.abs(lp.matrix.data) / np.repeat(allowed, np.diff(lp.matrix.indptr))
            )
        owner, cols = entry_rows(entries), entries.indices
        change = missing[owner] / entries.data
        fits = (lp.col_lower[cols] <= x[cols] + change) & (x[cols] + change <= lp.col_upper[cols])
        # The column that disturbs other rows least, with some chance in it so that no two rows take turns for ever.
        harm = np.where(fits, np.abs(change) * steepest[cols] * random.uniform(1, 2, len(cols)), np.inf)
        chosen = np.lexsort((harm, owner))[entries.indptr[:-1]]
        x = x.copy()
        x[cols[chosen]] += np.where(fits[chosen], change[chosen], 0.0)
    return x
