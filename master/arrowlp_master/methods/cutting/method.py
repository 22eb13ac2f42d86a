"""A cutting-plane method: a search on the user's LP, and two more that find out whether it has an optimum at all.

Artificial bounds that keep widening suggest that it has none. The phase "feasibility" then searches at zero costs, for
a feasible point or a Farkas ray. The phase "ray" searches the directions that cross no bound, for one that improves.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.highs import farkas_ray
from arrowlp_core.model.arrow import Border
from arrowlp_core.results.result import Phase, Result
from arrowlp_master.checking.checker import Candidate, ColumnRay, Pair, RowRay
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.methods.cutting import parameters
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds, first_bounds
from arrowlp_master.methods.cutting.domain import domain_of, nearest_point
from arrowlp_master.methods.cutting.oracle import Oracle
from arrowlp_master.methods.cutting.search import Search
from arrowlp_master.methods.protocol import Method, Stalled, Step
from arrowlp_workers.host import request
from arrowlp_workers.messages import NoAnswer
from arrowlp_workers.subproblems.phases import in_phase
from arrowlp_workers.subproblems.shard import Shard


class CuttingMethod(Method):
    _loaded = False

    @abstractmethod
    def _search(self, border: Border, oracle: Oracle, bounds: ArtificialBounds) -> Search: ...

    def _most_groups(self) -> int:
        return parameters.GROUPS

    def reset(self) -> None:
        self._main: Search | None = None
        self._feasible_point: Vector | None = None
        self._known_bounded = False
        self._target, self._refused_at_bounds = parameters.FIRST_TARGET * self.task.options.gap, False
        self._drop_side_search()

    def _drop_side_search(self) -> None:
        self._side: Search | None = None
        self._refused: Search | None = None
        self._workers_are_tidy = False

    def step(self) -> Step:
        with self._stalling_without_block():
            search = self._next_search()
            if search.has_stalled():
                raise Stalled("the resolution has stopped falling. The usual cause is numbers of very different sizes")
            if search is self._refused:
                self._refused = None
                search.press_on()
            search.advance()
        rounding = parameters.BOUND_NOISE * search.magnitude
        lower = search.lower_value if search.box_terms().total <= rounding else -math.inf
        upper = search.upper_value if search.penalty_terms().total <= rounding else math.inf
        return Step(lower, upper, search.resolution, search.oracle.phase)

    def candidate(self) -> Candidate | None:
        side = self._side
        if side is None:
            # Artificial bounds are the likely cause of a refusal, so verify again as soon as none is active.
            if self._refused_at_bounds and not self._is_at_bounds():
                self._target, self._refused_at_bounds = parameters.FIRST_TARGET * self.task.options.gap, False
            return self.best() if self._relative_resolution() <= self._target else None
        if self._feasible_point is None:
            infeasible = side.lower_value > 0 and side.box_terms().total <= parameters.FARKAS_TERM * side.lower_value
            return RowRay(self._recover(side)[1]) if infeasible else None
        unbounded = side.upper_value < 0 and side.penalty_terms().total <= -parameters.RAY_TERM * side.upper_value
        return ColumnRay(self._feasible_point, self._recover(side)[0]) if unbounded else None

    def rejected(self, errors: Result) -> None:
        if self._side is None:
            self._target = max(parameters.NEXT_TARGET * self._relative_resolution(), parameters.LEAST_TARGET)
            self._refused_at_bounds = self._is_at_bounds()
        self._refused = self._side or self._main

    def best(self) -> Pair | None:
        main = self._main
        if not main or not main.rounds:
            return None
        x, y = self._recover(main)
        slack = main.penalty_terms().total - parameters.TERM_NOISE * main.magnitude
        return Pair(x, y, main.resolution, main.certificate(), max(slack, 0.0))

    def describe(self, result: Result) -> None:
        super().describe(result)
        if self._main:
            result.workload = self._main.oracle.workload()

    def _next_search(self) -> Search:
        if not self._loaded:
            self._loaded, task = True, self.task
            blocks = self.pool.shared(task.blocks)
            self.pool.load(request(Shard, blocks, task.model.maximize, task.compiled), self.deadline)
        main = self._main = self._main or self._new_search("optimality")
        if self._side and self._has_settled(self._side, main):
            self._drop_side_search()
        if not self._workers_are_tidy:
            main.oracle.close_others()
            self._workers_are_tidy = True
        may_be_unbounded = main.box_widenings >= parameters.SUSPICIOUS_WIDENINGS and not self._known_bounded
        if self._side is None and self._feasible_point is None:
            if may_be_unbounded or main.penalty_widenings >= parameters.SUSPICIOUS_WIDENINGS:
                self._side = self._new_search("feasibility")
        elif self._side is None and may_be_unbounded:
            self._side = self._new_search("ray")
        return self._side or main

    def _has_settled(self, side: Search, main: Search) -> bool:
        """Whether the side search has shown that the LP is feasible, or that it is bounded."""
        if self._feasible_point is not None:
            self._known_bounded = side.lower_value - side.box_terms().total >= -parameters.NEARLY_BOUNDED
            return self._known_bounded
        if side.upper_value > parameters.NEARLY_FEASIBLE or not self.checker.feasible(x := self._recover(side)[0]):
            return False
        self._feasible_point = x
        main.bounds.cover(side.bounds)
        main.bounds_changed()
        return True

    def _new_search(self, phase: Phase) -> Search:
        task = self.task
        border = in_phase(task.border, phase, -1.0 if task.model.maximize else 1.0)
        domain = domain_of(border)
        if (start := nearest_point(domain, np.zeros(len(domain.cost)))) is None:
            message = "the rows on linking variables alone have neither a solution nor a proof that none exists"
            raise Stalled(message, self._row_ray(border.rows[border.linking_rows :], farkas_ray(domain)))
        oracle = Oracle(self.pool, self.deadline, phase, range(len(task.blocks)), self._most_groups())
        return self._search(border, oracle, first_bounds(border, oracle.scales, start, phase))

    def _relative_resolution(self) -> float:
        assert self._main is not None
        return self._main.resolution / self.task.gap_scale(self._main.upper_value)

    def _is_at_bounds(self) -> bool:
        assert self._main is not None
        return self._main.box_terms().total + self._main.penalty_terms().total > 0

    def _recover(self, search: Search) -> tuple[Vector, Vector]:
        x, y = self.checker.zero_vectors()
        with self._stalling_without_block():
            search.recover(x, y)
        return x, y

    def _row_ray(self, rows: Ints | slice, multipliers: Floats | None) -> RowRay | None:
        if multipliers is None:
            return None
        y = np.zeros(self.task.planned.num_rows)
        y[rows] = multipliers
        return RowRay(y)

    @contextmanager
    def _stalling_without_block(self) -> Iterator[None]:
        try:
            yield
        except NoAnswer as error:
            block, rows, ray = error.trouble
            message = f"HiGHS failed on block {block} with each of its solvers"
            raise Stalled(message, self._row_ray(rows, ray)) from None
