"""The search. Most linking rows are slack, so the master holds a row's limit only while that is near to binding.

Its upper value is the cost of the master's average, with any violation at its penalty. Its lower value is the
Lagrangian at the best prices, whose blocks' duals are then the certificate's `y`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats
from arrowlp_core.model.arrow import Border
from arrowlp_core.results.result import Certificate
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.methods.cutting import parameters as shared
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds, ArtificialTerms
from arrowlp_master.methods.cutting.level.pricing import parameters
from arrowlp_master.methods.cutting.level.pricing.cuts import SparseCuts
from arrowlp_master.methods.cutting.level.pricing.master import Master, solve_loosely
from arrowlp_master.methods.cutting.level.start import Start
from arrowlp_master.methods.cutting.oracle import Oracle
from arrowlp_master.methods.cutting.search import Search
from arrowlp_workers.messages import Query


class _Best(NamedTuple):
    point: int
    value: float
    """With a box of size zero on the blocks' columns."""
    box_slope: float


class PricingSearch(Search):
    def __init__(self, border: Border, oracle: Oracle, bounds: ArtificialBounds, replay: Sequence[Floats] = ()) -> None:
        super().__init__(border, oracle, bounds)
        rows = border.linking_rows
        # A limit is one finite side of a row, as  sign * usage <= limit.
        sides = np.concatenate([border.row_upper[:rows], -border.row_lower[:rows]])
        is_lower, self._row = np.divmod(np.flatnonzero(np.isfinite(sides)), rows)
        self._sign, self._limit = 1.0 - 2 * is_lower, sides[np.isfinite(sides)]
        self._violation = np.zeros(len(self._row))
        priced = self._sign * bounds.price_centre[self._row] > 0
        self._rounds_left = parameters.IDLE_ROW_ROUNDS * priced.astype(int)
        """For how long each limit stays in the master."""
        self._points: dict[int, Floats] = {}
        self._asked, self._idle = 0, 0
        self._restart(list(replay) or [bounds.price_centre])

    def _restart(self, queue: list[Floats]) -> None:
        self._cuts, self._queue = SparseCuts(self.border.linking_rows, self.oracle.groups), queue
        self._best, self._losses = _Best(-1, -math.inf, 0.0), self.oracle.pool.losses

    def advance(self) -> None:
        before = self.resolution
        self._ask_queue()
        self._cuts.drop_idle(parameters.IDLE_ROUNDS + self._idle)
        self._solve_master()
        if self._widen():
            self.bounds_changed()
        self.rounds += 1
        # Dropping cuts can go round in a circle, so each round without progress keeps them longer.
        self._idle += self.resolution > shared.PROGRESS * before
        best = self._points[self._best.point]
        self._queue = [self._proposed + parameters.SMOOTHING * (best - self._proposed)]
        self._points = {point: self._points[point] for point in {self._best.point, *self._cuts.point.tolist()}}

    def _ask_queue(self) -> None:
        if self._losses != self.oracle.pool.losses:  # the vectors went with a worker, so the cuts are made anew
            self._restart([*self._queue, *self._points.values()][::-1])
            self._points = {}
        while self._queue:
            self._ask(self._queue[-1])
            self._queue.pop()

    def _ask(self, prices: Floats) -> None:
        bounds, number = self.bounds, self._asked
        self._asked += 1
        query = Query(np.zeros(0), prices, bounds.penalties, bounds.penalty_factor, bounds.box)
        kept = [set(own) for own in self._cuts.by_group().values()], [{self._best.point}] * self.oracle.groups
        answers = self.oracle.evaluate(number, query, kept)
        self._points[number] = prices
        self._cuts.add(number, answers)
        worth = float(np.maximum(self._sign * prices[self._row], 0) @ self._limit)
        found = _Best(number, float(answers.dual_value.sum()) - worth, float(answers.box_slope.sum()))
        self._best = max(self._best, found, key=self._value)

    def _value(self, best: _Best) -> float:
        return best.value - self.bounds.box * best.box_slope

    def _penalties(self) -> Floats:
        return np.asarray((np.abs(self.bounds.price_centre) + self.bounds.price_radius)[self._row])

    def _solve_master(self) -> None:
        cuts, self.lower_value = self._cuts, self._value(self._best)
        held = np.flatnonzero(self._rounds_left > 0)
        size = max(1.0, abs(self.lower_value)) if math.isinf(self.upper_value) else max(self.magnitude, self.resolution)
        value_unit, units = size / cuts.groups, self.bounds.row_units[self._row[held]]
        picked = sp.csr_array(
            (self._sign[held] / units, (self._row[held], np.arange(len(held)))), (cuts.usage.shape[1], len(held))
        )
        penalties = self._penalties()
        master = Master(
            cuts.cost / value_unit,
            cuts.usage @ picked,
            cuts.group,
            self._limit[held] / units,
            penalties[held] * units / value_unit,
        )
        gap = max(parameters.LOOSENESS * min(self.resolution, size), parameters.LEAST_GAP * size)
        weights, prices = solve_loosely(master, gap / value_unit)
        cuts.weigh(weights)
        self._proposed: Floats = picked @ prices * value_unit
        excess = self._sign * (weights @ cuts.usage)[self._row] - self._limit
        self._violation = np.where(excess > parameters.ROUNDING * self.bounds.row_units[self._row], excess, 0.0)
        self.upper_value = float(weights @ cuts.cost + penalties @ self._violation)
        is_near = excess > -parameters.IDLE_SLACK * self.bounds.row_units[self._row] * (self._rounds_left > 0)
        self._rounds_left = np.where(is_near, parameters.IDLE_ROW_ROUNDS + self._idle, self._rounds_left - 1)

    def box_terms(self) -> ArtificialTerms:
        return ArtificialTerms(np.zeros(0), self.bounds.box * self._best.box_slope)

    def penalty_terms(self) -> ArtificialTerms:
        owed = np.bincount(self._row, self._penalties() * self._violation, self.border.linking_rows)
        return ArtificialTerms(owed.astype(float), 0.0)

    def _widen_border(self, terms: ArtificialTerms, penalties: bool) -> None:
        if penalties:
            self.bounds.price_radius = self.bounds.price_radius * terms.growth()[0]

    def bounds_changed(self) -> None:
        self.lower_value = self._value(self._best)
        self.upper_value = float(self._cuts.weight @ self._cuts.cost) + self.penalty_terms().total

    def recover(self, x: Vector, y: Vector) -> None:
        if self._losses != self.oracle.pool.losses or not self._cuts.weight.any():
            self.advance()
        y[self.border.rows[: self.border.linking_rows]] = -self._points[self._best.point]
        best = {group: {self._best.point: 1.0} for group in range(self.oracle.groups)}
        self.oracle.recover(self._cuts.by_group(), best, x, y)

    def certificate(self) -> Certificate:
        cuts, used = self._cuts, np.array(sorted(self._points))
        primal = np.zeros((len(used), cuts.groups))
        primal[np.searchsorted(used, cuts.point), cuts.group] = cuts.weight
        points = np.array([self._points[point] for point in used.tolist()])
        return Certificate(points, primal, (used == self._best.point).astype(float)[:, None])

    def start(self) -> Start:
        others = [prices for point, prices in self._points.items() if point != self._best.point]
        points, border = np.array([*others, self._points[self._best.point]]), self.border
        return Start(
            border.cols, border.rows[: border.linking_rows], points, self.bounds.penalty_factor, self.bounds.box
        )
