"""Reduced costs that must be exactly zero, as a free column's must. That takes duals in rational numbers."""

import heapq
import math
from fractions import Fraction

import numpy as np

from arrowlp_core.arrays import Floats, Mask, Sparse
from arrowlp_core.model.problem import Problem
from arrowlp_core.verify.rigorous.intervals import Interval, around, may_be_infinite, reduced_costs, up

MOST_ROUNDS = 20
# Operations on fractions, each counted by the length of its numbers. This many take a few seconds.
MOST_WORK = 1_000_000
WORD_BITS = 256

Terms = dict[int, Fraction]


class _TooMuchWork(Exception):
    pass


def enclosures(lp: Problem, y: Floats, prices: Floats, box: Interval) -> tuple[Interval, Interval]:
    """Of some duals near `y`, and of their reduced costs. As few of those as possible point at an infinite bound.

    `prices` is the size to expect of each dual.
    """
    transposed, none = lp.matrix.T.tocsr(), np.zeros(len(y))
    found = around(y, none), reduced_costs(lp.cost, transposed, y, none)
    doubtful = may_be_infinite(found[1], box)
    # A one-sided row's dual must keep its sign, so the larger ones move first.
    freedom = np.where(np.isfinite(lp.row_lower) & np.isfinite(lp.row_upper), np.abs(y) + prices, np.abs(y))
    equations = _Equations(lp.cost, transposed, y, freedom)
    try:
        for _ in range(MOST_ROUNDS if doubtful.any() else 0):
            shift, radius = equations.solution(), none.copy()
            radius[list(shift)] = up(np.array([float(abs(each)) for each in shift.values()]))
            costs = reduced_costs(lp.cost, transposed, y, radius)
            for col in np.flatnonzero(may_be_infinite(costs, box)).tolist():
                costs.low[col], costs.high[col] = _enclosed(equations.reduced_cost(col, shift))
            duals = around(y, radius)
            if may_be_infinite(duals, Interval(lp.row_lower, lp.row_upper)).any():
                break
            found = duals, costs
            if not equations.pin(may_be_infinite(costs, box)):
                break
    except (_TooMuchWork, OverflowError):
        pass
    return found


class _Equations:
    """Sparse Gaussian elimination on `A_j'(y + shift) = c_j`, for a growing set of columns j."""

    def __init__(self, cost: Floats, transposed: Sparse, y: Floats, freedom: Floats) -> None:
        self._cost, self._transposed, self._y, self._freedom = cost, transposed, y, freedom
        self._solved: list[tuple[int, Terms, Fraction]] = []
        """Each says that `shift[row] + terms @ shift = side`, where the terms hold no earlier pivot."""
        self._order: dict[int, int] = {}
        self._work = 0

    def reduced_cost(self, col: int, shift: Terms) -> Fraction:
        cost = Fraction(self._cost[col])
        for row, entry in self._column(col).items():
            cost = self._counted(cost - entry * (Fraction(self._y[row]) + shift.get(row, 0)))
        return cost

    def pin(self, cols: Mask) -> bool:
        """False if none of them could be added. Short columns go first, which keeps the equations sparse."""
        before, chosen = len(self._solved), np.flatnonzero(cols)
        for col in chosen[np.argsort(np.diff(self._transposed.indptr)[chosen], kind="stable")].tolist():
            self._add({row: entry for row, entry in self._column(col).items() if self._freedom[row]}, col)
        return len(self._solved) > before

    def solution(self) -> Terms:
        shift: Terms = {}
        for row, terms, side in reversed(self._solved):
            for other in terms.keys() & shift.keys():
                side = self._counted(side - terms[other] * shift[other])
            if side:
                shift[row] = side
        return shift

    def _add(self, terms: Terms, col: int) -> None:
        side, waiting = self.reduced_cost(col, {}), sorted(self._order[row] for row in terms if row in self._order)
        while waiting:
            row, others, value = self._solved[heapq.heappop(waiting)]
            if not (factor := terms.pop(row, None)):
                continue
            side -= factor * value
            for other, entry in others.items():
                if other in self._order and other not in terms:
                    heapq.heappush(waiting, self._order[other])
                terms[other] = self._counted(terms.get(other, 0) - factor * entry)
        if terms := {row: entry for row, entry in terms.items() if entry}:
            row = max(terms, key=lambda each: abs(float(terms[each])) * self._freedom[each])
            pivot, self._order[row] = terms.pop(row), len(self._solved)
            self._solved.append((row, {other: entry / pivot for other, entry in terms.items()}, side / pivot))

    def _column(self, col: int) -> Terms:
        matrix = self._transposed
        span = slice(matrix.indptr[col], matrix.indptr[col + 1])
        return dict(zip(matrix.indices[span].tolist(), map(Fraction, matrix.data[span].tolist()), strict=True))

    def _counted(self, number: Fraction) -> Fraction:
        self._work += 1 + number.denominator.bit_length() // WORD_BITS
        if self._work > MOST_WORK:
            raise _TooMuchWork
        return number


def _enclosed(number: Fraction) -> tuple[float, float]:
    near = float(number)
    return (
        near if near <= number else math.nextafter(near, -math.inf),
        near if near >= number else math.nextafter(near, math.inf),
    )
