"""The columns' bounds may imply a row, which then goes. They may also leave it one way to hold, which fixes them.

Such a forcing row gets the least dual under which each of its columns' reduced costs points at the forced bound.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Sparse, entry_rows
from arrowlp_core.highs import Lp
from arrowlp_core.presolve.reduction import NONE, Held, Reduced, Vectors, sweep


class _Postsolve(NamedTuple):
    rows: Ints
    signs: Floats
    """1 where the row is held at its lower bound, and -1 at its upper one."""
    forcing: Sparse
    """The rows times their signs."""

    def undo(self, vectors: Vectors) -> None:
        sizes = np.zeros(len(self.rows))
        np.maximum.at(sizes, entry_rows(self.forcing), vectors.reduced_costs[self.forcing.indices] / self.forcing.data)
        vectors.y[self.rows] = self.signs * sizes
        vectors.reduced_costs -= self.forcing.T @ sizes


def implied_rows(lp: Lp, held: Held) -> Reduced:
    matrix = lp.matrix
    implied, at_most, at_least = np.empty((3, matrix.shape[0]), bool)
    sweep("compare_activities", lp, implied=implied, at_most=at_most, at_least=at_least)
    implied[held.rows] = at_most[held.rows] = at_least[held.rows] = False
    rows = np.flatnonzero((at_most | at_least) & ~implied)
    if not len(rows):
        return Reduced(lp, np.flatnonzero(implied), NONE, None)
    signs = np.where(at_most[rows], 1.0, -1.0)
    forcing = sp.diags_array(signs, format="csr") @ matrix[rows]
    up, down = np.zeros((2, len(lp.cost)), bool)
    up[forcing.indices[forcing.data > 0]] = down[forcing.indices[forcing.data < 0]] = True
    is_contested = up & down & (lp.col_lower < lp.col_upper)
    is_contested[held.cols] = True
    agreed = np.flatnonzero(abs(forcing) @ is_contested == 0)
    rows, signs, forcing = rows[agreed], signs[agreed], forcing[agreed]
    lower, upper, cols = lp.col_lower.copy(), lp.col_upper.copy(), forcing.indices
    lower[cols] = upper[cols] = np.where(forcing.data > 0, lp.col_upper[cols], lp.col_lower[cols])
    implied[rows] = True
    reduced = lp._replace(col_lower=lower, col_upper=upper)
    return Reduced(reduced, np.flatnonzero(implied), NONE, _Postsolve(rows, signs, forcing))
