"""A column is a constant if its bounds are equal, or if neither its cost nor any row keeps it from one of them."""

from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.highs import Lp
from arrowlp_core.presolve.reduction import NONE, Held, Reduced, Vectors, sweep


class _Postsolve(NamedTuple):
    cols: Ints
    values: Floats
    cost: Floats
    columns: Sparse

    def undo(self, vectors: Vectors) -> None:
        vectors.x[self.cols] = vectors.constants * self.values
        vectors.reduced_costs[self.cols] = vectors.constants * self.cost - self.columns.T @ vectors.y


def fixed_columns(lp: Lp, held: Held) -> Reduced:
    matrix = lp.matrix
    falls, rises = (lp.cost >= 0) & np.isfinite(lp.col_lower), (lp.cost <= 0) & np.isfinite(lp.col_upper)
    sweep("lock_columns", lp, falls=falls, rises=rises)
    is_constant = falls | rises | (lp.col_lower == lp.col_upper)
    is_constant[held.cols] = False
    cols = np.flatnonzero(is_constant)
    if not len(cols):
        return Reduced(lp, NONE, NONE, None)
    lower, upper, columns = lp.col_lower[cols], lp.col_upper[cols], matrix[:, cols]
    values = np.where(falls[cols] & rises[cols], np.clip(0.0, lower, upper), np.where(rises[cols], upper, lower))
    shift = columns @ values
    reduced = lp._replace(row_lower=lp.row_lower - shift, row_upper=lp.row_upper - shift)
    return Reduced(reduced, NONE, cols, _Postsolve(cols, values, lp.cost[cols], columns), float(lp.cost[cols] @ values))
