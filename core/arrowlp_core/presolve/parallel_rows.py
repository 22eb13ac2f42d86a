"""Rows that are multiples of each other are one row with the tightest of their bounds, such as a <= and a >= pair."""

from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.highs import Lp
from arrowlp_core.presolve.reduction import NONE, Held, Reduced, Tightening, Vectors, scaled_range, take_over


class _Postsolve(NamedTuple):
    rows: Ints
    twins: Ints
    factors: Floats
    """The row times this is its twin."""
    sets_lower: Mask
    sets_upper: Mask

    def undo(self, vectors: Vectors) -> None:
        vectors.y[self.rows] = take_over(vectors.y, self.twins, self.sets_lower, self.sets_upper) * self.factors

    def redo(self, y: Floats) -> None:
        np.add.at(y, self.twins, y[self.rows] / self.factors)


def parallel_rows(lp: Lp, held: Held) -> Reduced:
    """Rows are matched by a random sum of their entries, and then compared exactly."""
    matrix = lp.matrix
    lengths = np.diff(matrix.indptr)
    lengths[held.rows] = 0
    rows = np.flatnonzero(lengths > 1)
    firsts = np.ones(matrix.shape[0])
    firsts[rows] = matrix.data[matrix.indptr[rows]]
    sums = (matrix @ np.random.default_rng(0).uniform(1, 2, matrix.shape[1]) / firsts)[rows]
    if np.diff(np.sort(sums)).all():
        return Reduced(lp, NONE, NONE, None)
    order = np.argsort(sums)
    follows = np.flatnonzero(np.diff(sums[order]) == 0) + 1
    leaders = np.maximum.accumulate(np.where(np.diff(follows, prepend=-1) > 1, follows - 1, 0))
    rows, twins = rows[order[follows]], rows[order[leaders]]
    factors = firsts[twins] / firsts[rows]
    same = np.diff((matrix[rows].multiply(factors[:, None]).tocsr() - matrix[twins]).indptr) == 0
    rows, twins, factors = rows[same], twins[same], factors[same]
    bounds = Tightening.of(
        lp.row_lower, lp.row_upper, twins, *scaled_range(lp.row_lower[rows], lp.row_upper[rows], factors)
    )
    taken = bounds.accepted
    postsolve = _Postsolve(
        rows[taken], twins[taken], factors[taken], bounds.sets_lower[taken], bounds.sets_upper[taken]
    )
    return Reduced(lp._replace(row_lower=bounds.lower, row_upper=bounds.upper), rows[taken], NONE, postsolve)
