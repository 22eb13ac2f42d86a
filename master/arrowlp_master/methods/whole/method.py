"""Solving an LP in one piece with HiGHS, where decomposition would not pay. The verifier still grants the status."""

import math
import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Highs, Lp, Outcome, elastic, new_highs, run, run_once, set_options
from arrowlp_core.model.problem import Problem
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result, Status
from arrowlp_master.checking.checker import SolutionChecker
from arrowlp_master.methods.perturbation import leaned_duals
from arrowlp_master.methods.whole.exact_rays import exact_column_ray, exact_row_ray
from arrowlp_master.methods.whole.racing import Run, race
from arrowlp_workers.deadline import Deadline
from arrowlp_workers.subproblems.messages import Interrupted
from arrowlp_workers.subproblems.phases import recession_bounds

_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
# HiGHS judges its own scaled and presolved LP, so the verifier may disagree. Then the next settings are tried.
_SETTINGS: tuple[dict[str, Any], ...] = (
    {},
    {**_TIGHT, "presolve": "off"},
    {**_TIGHT, "solver": "ipx"},
    {**_TIGHT, "presolve": "off", "simplex_scale_strategy": 0},
    {**_TIGHT, "presolve": "off", "simplex_strategy": 4},
    # An interior pair keeps clear of the bounds, where a vertex may cross them by rounding.
    {"solver": "ipx", "presolve": "off", "run_crossover": "off", "ipm_optimality_tolerance": 1e-10},
)
_DEFINITE: tuple[Outcome, ...] = ("optimal", "infeasible", "unbounded", "infeasible or unbounded")
_STALLED = (
    "HiGHS found no answer that passes the verifier. Numbers of very different sizes are the usual cause, "
    "such as huge bounds that stand for infinity: arrowlp inspect shows their ranges"
)


def solve_whole(problem: Problem, options: Options, deadline: Deadline) -> Result:
    return _Search(problem, options, deadline).result()


class _Search:
    """Tries one way after another until the verifier accepts an answer, and keeps the pair that came nearest."""

    def __init__(self, problem: Problem, options: Options, deadline: Deadline) -> None:
        self._problem, self._options, self._deadline = problem, options, deadline
        self._checker = SolutionChecker(problem, None, options)
        cost = -problem.cost if problem.maximize else problem.cost
        self._lp = Lp(cost, problem.col_lower, problem.col_upper, problem.matrix, problem.row_lower, problem.row_upper)
        self._best: Result | None = None

    def result(self) -> Result:
        status: Status = "stalled"
        try:
            for settings in _SETTINGS:
                if proof := self._attempt(settings):
                    return proof
        except Interrupted:
            status = "cancelled" if self._deadline.stop.is_set() else "time_limit"
        assert self._best is not None
        if self._best.status == "optimal":
            return self._best
        return replace(self._best, status=status, message=_STALLED if status == "stalled" else "")

    def _attempt(self, settings: dict[str, Any]) -> Result | None:
        highs, outcome = self._first_run(self._lp, settings)
        pair = self._offer(*_vectors(highs, self._lp))
        if outcome == "interrupted":
            raise Interrupted
        # An LP that is only just infeasible also has pairs within the limits. The ray is the truer answer.
        if outcome == "optimal":
            if proof := pair if pair.status == "optimal" else self._polished(highs):
                return proof
            if self._both_feasible():
                return None  # so there is no ray to find
        return self._ray_proof(highs, settings)

    def _polished(self, highs: Highs) -> Result | None:
        """From the basis at hand, which costs few pivots."""
        if not highs.getBasis().valid:
            return None
        set_options(highs, {**_TIGHT, "solver": "simplex"})
        highs.setBasis(highs.getBasis())  # makes it factorise afresh
        x, y = self._finished(highs, self._lp)
        if (pair := self._offer(x, y)).status == "optimal":
            return pair
        allowance = self._options.gap * max(1.0, abs(pair.objective or 0.0))
        pairs = (self._offer(x, duals) for duals in self._leaned(highs, self._lp, x, allowance))
        return next((pair for pair in pairs if pair.status == "optimal"), None)

    def _ray_proof(self, highs: Highs, settings: dict[str, Any]) -> Result | None:
        lp = self._lp
        if highs.getDualRayExist()[1] and (proof := self._infeasible(np.array(highs.getDualRay()[2]))):
            return proof
        relaxed = elastic(lp)
        highs = self._solved(relaxed, settings)
        optimum, ray = _vectors(highs, relaxed)
        if proof := self._infeasible(ray):
            return proof
        if not self._checker.feasible(nearest := optimum[: len(lp.cost)]):
            rays = self._leaned(highs, relaxed, optimum, float(relaxed.cost @ optimum))
            return next(filter(None, map(self._infeasible, rays)), None)
        col_lower, col_upper, row_lower, row_upper = recession_bounds(self._problem)
        directions = Lp(lp.cost, col_lower, col_upper, lp.matrix, row_lower, row_upper)
        direction = exact_column_ray(lp, _vectors(self._solved(directions, settings), directions)[0])
        return None if direction is None else self._checker.unbounded(nearest, direction)

    def _infeasible(self, candidate: Floats) -> Result | None:
        ray = exact_row_ray(self._lp, candidate)
        return None if ray is None else self._checker.infeasible(ray)

    def _leaned(self, highs: Highs, lp: Lp, x: Floats, allowance: float) -> Iterator[Floats]:
        set_options(highs, {**_TIGHT, "solver": "simplex"})
        return leaned_duals(highs, lp, x, allowance, lambda: self._finished(highs, lp))

    def _offer(self, x: Floats, y: Floats) -> Result:
        pair = self._checker.pair(x, y, "stalled")
        if self._best is None or self._excess(pair) <= self._excess(self._best):
            self._best = pair
        return pair

    def _excess(self, pair: Result) -> float:
        """How many times over its limit the worst figure is."""
        limits = self._options.gap, self._options.feasibility, self._options.feasibility
        figures = zip((pair.gap, pair.primal_residual, pair.dual_residual), limits, strict=True)
        return max(math.inf if figure is None else figure / limit for figure, limit in figures)

    def _both_feasible(self) -> bool:
        assert self._best is not None
        residuals = self._best.primal_residual, self._best.dual_residual
        return all(residual is not None and residual <= self._options.feasibility for residual in residuals)

    def _first_run(self, lp: Lp, settings: dict[str, Any]) -> Run:
        def as_set(over: threading.Event) -> Run:
            highs = self._new_highs(lp, settings, over)
            return highs, self._run(highs)

        def interior(over: threading.Event) -> Run:
            highs = self._new_highs(lp, {"solver": "ipx"}, over)
            highs.setOptionValue("time_limit", self._deadline.seconds_left())
            return highs, run_once(highs)

        if settings:
            return as_set(threading.Event())
        return race(as_set, interior)

    def _solved(self, lp: Lp, settings: dict[str, Any]) -> Highs:
        highs, outcome = self._first_run(lp, settings)
        if outcome == "interrupted":
            raise Interrupted
        return highs

    def _new_highs(self, lp: Lp, settings: dict[str, Any], over: threading.Event) -> Highs:
        # Far more iterations than a sound run takes: on numbers that defeat it, HiGHS can go round for ever.
        pivots = 5000 + 50 * sum(lp.matrix.shape)
        limits = {"simplex_iteration_limit": min(2**31 - 1, pivots), "ipm_iteration_limit": 300}
        highs, stop = new_highs(lp, **limits, **settings), self._deadline.stop

        def poll(event: Any) -> None:
            event.interrupt(stop.is_set() or over.is_set())

        highs.cbSimplexInterrupt.subscribe(poll)
        highs.cbIpmInterrupt.subscribe(poll)
        return highs

    def _run(self, highs: Highs) -> Outcome:
        # HiGHS counts all runs of an instance against its limit.
        highs.setOptionValue("time_limit", highs.getRunTime() + self._deadline.seconds_left())
        return run(highs, _DEFINITE)

    def _finished(self, highs: Highs, lp: Lp) -> tuple[Floats, Floats]:
        if self._run(highs) == "interrupted":
            raise Interrupted
        return _vectors(highs, lp)


def _vectors(highs: Highs, lp: Lp) -> tuple[Floats, Floats]:
    solution = highs.getSolution()
    x = np.array(solution.col_value) if solution.value_valid else np.clip(0.0, lp.col_lower, lp.col_upper)
    return x, np.array(solution.row_dual) if solution.dual_valid else np.zeros(len(lp.row_lower))
