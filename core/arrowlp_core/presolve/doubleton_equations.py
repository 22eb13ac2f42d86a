"""An equation with two entries makes one column a function of the other: x[gone] = constant + slope * x[kept].

The kept column inherits the other's bounds. The equation's dual gives the eliminated column a reduced cost of zero,
unless the kept one's points at an inherited bound.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse
from arrowlp_core.highs import Lp
from arrowlp_core.native.rows import Rows
from arrowlp_core.presolve.layout import PRESOLVE, Addition
from arrowlp_core.presolve.reduction import (
    NONE,
    Held,
    Reduced,
    Tightening,
    Vectors,
    column_lengths,
    scaled_range,
    take_over,
)

# A steeper or flatter function would magnify the errors of one column in the other.
STEEPEST = 1e3


class _Postsolve(NamedTuple):
    rows: Ints
    gone: Ints
    kept: Ints
    constant: Floats
    slope: Floats
    pivot: Floats
    cost: Floats
    columns: Sparse
    sets_lower: Mask
    sets_upper: Mask

    def undo(self, vectors: Vectors) -> None:
        vectors.x[self.gone] = vectors.constants * self.constant + self.slope * vectors.x[self.kept]
        wanted = take_over(vectors.reduced_costs, self.kept, self.sets_lower, self.sets_upper) / self.slope
        vectors.y[self.rows] = (vectors.constants * self.cost - self.columns.T @ vectors.y - wanted) / self.pivot
        vectors.reduced_costs[self.gone] = wanted


def doubleton_equations(lp: Lp, held: Held) -> Reduced:
    matrix, size = lp.matrix, len(lp.cost)
    rows = np.flatnonzero((np.diff(matrix.indptr) == 2) & (lp.row_lower == lp.row_upper))
    if not len(rows):
        return Reduced(lp, NONE, NONE, None)
    first, lengths = matrix.indptr[rows], column_lengths(matrix)
    second_goes = lengths[matrix.indices[first + 1]] < lengths[matrix.indices[first]]
    of_gone, of_kept = first + second_goes, first + ~second_goes
    gone, kept, pivot = matrix.indices[of_gone], matrix.indices[of_kept], matrix.data[of_gone]
    slope, constant = -matrix.data[of_kept] / pivot, lp.row_lower[rows] / pivot
    suits = (np.abs(slope) <= STEEPEST) & (np.abs(slope) >= 1 / STEEPEST) & held.spares(rows, gone, kept)
    chosen = np.flatnonzero(suits)[_independent(gone[suits], kept[suits], size)]
    if not len(chosen):
        return Reduced(lp, NONE, NONE, None)
    low, high = ((side[gone] - constant)[chosen] for side in (lp.col_lower, lp.col_upper))
    ends = scaled_range(low, high, 1 / slope[chosen])
    bounds = Tightening.of(lp.col_lower, lp.col_upper, kept[chosen], *ends)
    chosen, sides = chosen[bounds.accepted], (bounds.sets_lower[bounds.accepted], bounds.sets_upper[bounds.accepted])
    rows, gone, kept = rows[chosen], gone[chosen], kept[chosen]
    constant, slope, pivot = constant[chosen], slope[chosen], pivot[chosen]
    columns = matrix[:, gone]
    moved = columns @ sp.csr_array((slope, kept, np.arange(len(kept) + 1, dtype=np.int32)), (len(kept), size))
    moved.sort_indices()
    shift, cost = columns @ constant, lp.cost + np.bincount(kept, slope * lp.cost[gone], size)
    reduced = Lp(cost, bounds.lower, bounds.upper, _sum(matrix, moved), lp.row_lower - shift, lp.row_upper - shift)
    postsolve = _Postsolve(rows, gone, kept, constant, slope, pivot, lp.cost[gone], columns, *sides)
    return Reduced(reduced, rows, gone, postsolve, float(lp.cost[gone] @ constant))


def _independent(gone: Ints, kept: Ints, size: int) -> Mask:
    """Equations of which none eliminates a column that another has. Random ranks take a third of a chain at once."""
    ranks, as_any, as_gone = np.random.default_rng(0).permutation(len(gone)), np.full(size, -1), np.full(size, -1)
    np.maximum.at(as_gone, gone, ranks)
    np.maximum.at(as_any, kept, ranks)
    return np.asarray((ranks == np.maximum(as_gone, as_any)[gone]) & (ranks > as_gone[kept]))


def _sum(matrix: Sparse, added: Sparse) -> Sparse:
    (rows, cols), total = matrix.shape, Rows.with_room(matrix.shape[0], matrix.nnz + added.nnz)
    PRESOLVE("add", Addition(matrix=Rows.of(matrix), added=Rows.of(added), rows=rows, result=total))
    return total.filled(cols)
