"""A row with one entry is a bound on its column. It gets the column's reduced cost if that points at this bound."""

from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.highs import Lp
from arrowlp_core.presolve.reduction import NONE, Held, Reduced, Tightening, Vectors, scaled_range, take_over


class _Postsolve(NamedTuple):
    rows: Ints
    cols: Ints
    entries: Floats
    sets_lower: Mask
    sets_upper: Mask

    def undo(self, vectors: Vectors) -> None:
        shares = take_over(vectors.reduced_costs, self.cols, self.sets_lower, self.sets_upper)
        vectors.y[self.rows] = shares / self.entries


def singleton_rows(lp: Lp, held: Held) -> Reduced:
    rows = np.flatnonzero(np.diff(lp.matrix.indptr) == 1).astype(lp.matrix.indptr.dtype)
    rows = rows[held.spares(rows, lp.matrix.indices[lp.matrix.indptr[rows]])]
    if not len(rows):
        return Reduced(lp, NONE, NONE, None)
    cols, entries = lp.matrix.indices[lp.matrix.indptr[rows]], lp.matrix.data[lp.matrix.indptr[rows]]
    ends = scaled_range(lp.row_lower[rows], lp.row_upper[rows], np.sign(entries))
    bounds = Tightening.of(lp.col_lower, lp.col_upper, cols, *(end / np.abs(entries) for end in ends))
    binding = bounds.sets_lower | bounds.sets_upper
    postsolve = _Postsolve(*(each[binding] for each in (rows, cols, entries, bounds.sets_lower, bounds.sets_upper)))  # type: ignore[arg-type]
    return Reduced(lp._replace(col_lower=bounds.lower, col_upper=bounds.upper), rows[bounds.accepted], NONE, postsolve)
