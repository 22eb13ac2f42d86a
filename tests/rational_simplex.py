"""The exact optimum of a small LP, by the textbook simplex on fractions."""

import math
from fractions import Fraction

import numpy as np


def exact_optimum(problem):
    """A fraction, or an infinity: the worst one for an infeasible LP, and the best one for an unbounded LP.

    It solves the dual: the best `sides @ w` for `rows.T @ w = cost` and `w >= 0`, where `rows @ x >= sides`.
    """
    sense, matrix = -1 if problem.maximize else 1, np.vstack([problem.matrix.toarray(), np.eye(problem.num_cols)])
    sides = np.r_[problem.row_lower, problem.col_lower, -problem.row_upper, -problem.col_upper]
    rows, sides = np.vstack([matrix, -matrix])[np.isfinite(sides)], sides[np.isfinite(sides)]
    least = _least(-sides, rows.T, sense * problem.cost)
    if least == math.inf and _least(-sides, rows.T, 0 * problem.cost) == -math.inf:
        return sense * math.inf
    return Fraction(problem.offset) - sense * least


def _least(cost, matrix, sides):
    """Of `cost @ w` for `matrix @ w = sides` and `w >= 0`. The tableau's last two rows are the two phases' costs."""
    (rows, cols), exact = matrix.shape, np.frompyfunc(Fraction, 1, 1)
    body = exact(np.where(sides < 0, -1.0, 1.0)[:, None] * np.c_[matrix, sides])
    tableau, basis = np.vstack([body, exact(np.r_[cost, 0.0]), -body.sum(axis=0)]), [-1 - row for row in range(rows)]

    def pivot(row, col):
        tableau[row], basis[row] = tableau[row] / tableau[row, col], col
        for other in set(np.flatnonzero(tableau[:, col])) - {row}:
            tableau[other] -= tableau[other, col] * tableau[row]

    def is_bounded(costs):
        while len(entering := np.flatnonzero(tableau[costs, :cols] < 0)):  # Bland's rule
            column = tableau[:rows, entering[0]]
            if not (ratios := [(tableau[at, -1] / column[at], basis[at], at) for at in np.flatnonzero(column > 0)]):
                return False
            pivot(min(ratios)[2], entering[0])
        return True

    is_bounded(-1)
    if tableau[-1, -1]:
        return math.inf
    for row in range(rows):
        for col in np.flatnonzero(tableau[row, :cols])[:1] if basis[row] < 0 else ():
            pivot(row, col)
    return -tableau[-2, -1] if is_bounded(-2) else -math.inf
