"""Shifting the duals a little, so that reduced costs point clearly away from infinite bounds."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from arrowlp_core.arrays import Floats, Mask, Sparse
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.units import Units
from arrowlp_core.verify.rigorous.intervals import Interval

MOST_STEPS = 25
# A reduced cost should clear zero by this share of its terms, and of a typical cost.
MARGIN = 1e-11
# It keeps the equations solvable where columns depend on each other.
REGULARISATION = 1e-13
MOST_NONZEROS = 2_000_000


def without_strays(lp: Problem, y: Floats, box: Interval) -> Floats:
    """Zeroes the duals that point at an infinite bound, and those that can only make a costless column do so."""
    y, entries = np.where(_is_stray(lp, y), 0.0, y), lp.matrix.tocoo()
    for _ in range(MOST_STEPS):
        signs = np.sign(entries.data) * np.sign(y[entries.row])
        raised, lowered = (np.bincount(entries.col, signs == sign, len(lp.cost)) > 0 for sign in (-1, 1))
        hopeless = (lp.cost == 0) & (raised != lowered) & np.isinf(np.where(raised, box.low, box.high))
        if not hopeless.any():
            break
        y[entries.row[hopeless[entries.col]]] = 0.0
    return y


def shifted(lp: Problem, units: Units, y: Floats, box: Interval) -> Floats:
    """Least squares on the reduced costs that miss their margin, again and again (Han 1980).

    A free column has no margin, and nor in the end have columns that form a ray of zero cost.
    """
    transposed, prices = lp.matrix.T.tocsr(), units.objective / units.rows
    signs = np.isinf(box.high).astype(float) - np.isinf(box.low)
    free = np.isinf(box.high) & np.isinf(box.low)
    margins = MARGIN * (np.abs(lp.cost) + abs(transposed) @ np.abs(y) + units.objective / units.cols)
    movable = np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper)
    for _ in range(MOST_STEPS):
        misses = lp.cost - transposed @ y - signs * margins
        wrong = np.where(free, np.abs(misses), -signs * misses) > margins / 2
        active = free | (signs != 0) & (signs * misses < margins / 2)
        matrix = transposed[active] @ sp.diags_array(prices * movable)
        if not wrong.any() or matrix.nnz > MOST_NONZEROS:
            break
        y = y + prices * _least_squares(matrix, misses[active])
        crossed = _is_stray(lp, y)
        y[crossed], movable[crossed] = 0.0, False
    return without_strays(lp, y, box)


def _is_stray(lp: Problem, y: Floats) -> Mask:
    return np.asarray(np.isinf(np.where(y > 0, lp.row_lower, lp.row_upper)) & (y != 0))


def _least_squares(matrix: Sparse, target: Floats) -> Floats:
    """The shortest solution of `matrix @ step = target`, or the nearest thing to one."""
    lengths = np.sqrt(matrix.power(2).sum(axis=1))
    weights, (rows, cols) = 1 / np.where(lengths > 0, lengths, np.inf), matrix.shape
    matrix = sp.diags_array(weights) @ matrix
    system = sp.block_array(
        [[sp.eye_array(cols), matrix.T], [matrix, -REGULARISATION * sp.eye_array(rows)]], format="csc"
    )
    try:
        step = splu(system).solve(np.append(np.zeros(cols), weights * target))[:cols]
    except RuntimeError:  # singular to working precision
        return np.zeros(cols)
    return np.where(np.isfinite(step), step, 0.0)
