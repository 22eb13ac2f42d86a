"""A column whose only entry is in an equation is that row's slack: it gives the row its bounds and its dual."""

from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Sparse, rows_of_entries
from arrowlp_core.highs import Lp
from arrowlp_core.presolve.reduction import NONE, Held, Reduced, Vectors, column_lengths, scaled_range

# A slack whose entry is a smaller share of its row would magnify the row's errors.
SMALLEST_SHARE = 1e-3


class _Postsolve(NamedTuple):
    rows: Ints
    cols: Ints
    entries: Floats
    right_sides: Floats
    prices: Floats
    equations: Sparse

    def undo(self, vectors: Vectors) -> None:
        vectors.x[self.cols] = (vectors.constants * self.right_sides - self.equations @ vectors.x) / self.entries
        vectors.reduced_costs[self.cols] = -self.entries * vectors.y[self.rows]
        vectors.y[self.rows] += vectors.constants * self.prices

    def redo(self, y: Floats) -> None:
        y[self.rows] -= self.prices


def slack_columns(lp: Lp, held: Held) -> Reduced:
    """Only slacks that cost nothing, or are free: a penalty such as that on lost load would swamp the other costs."""
    matrix, free = lp.matrix, np.isinf(lp.col_lower) & np.isinf(lp.col_upper)
    alone = (column_lengths(matrix) == 1) & ((lp.cost == 0) | free)
    alone[held.cols] = False
    if not alone.any():
        return Reduced(lp, NONE, NONE, None)
    places = np.flatnonzero(alone.take(matrix.indices))
    rows = rows_of_entries(matrix, places)
    suits = (lp.row_lower[rows] == lp.row_upper[rows]) & (np.diff(rows, prepend=-1) > 0) & held.spares(rows)
    rows, places = rows[suits], places[suits]
    if not len(rows):
        return Reduced(lp, NONE, NONE, None)
    suits = np.abs(matrix.data[places]) >= SMALLEST_SHARE * abs(matrix[rows]).sum(axis=1)
    rows, cols, entries = rows[suits], matrix.indices[places[suits]], matrix.data[places[suits]]
    equations, right_sides, prices = matrix[rows], lp.row_lower[rows], lp.cost[cols] / entries
    least, most = scaled_range(lp.col_lower[cols], lp.col_upper[cols], entries)
    lower, upper = lp.row_lower.copy(), lp.row_upper.copy()
    lower[rows], upper[rows] = right_sides - most, right_sides - least
    reduced = lp._replace(cost=lp.cost - equations.T @ prices, row_lower=lower, row_upper=upper)
    postsolve = _Postsolve(rows, cols, entries, right_sides, prices, equations)
    return Reduced(reduced, NONE, cols, postsolve, float(prices @ right_sides))
