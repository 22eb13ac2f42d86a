"""Solving an LP in one piece with HiGHS, where decomposition would not pay. The verifier still grants the status."""

from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Highs, Lp, Outcome, elastic, new_highs, run, set_options
from arrowlp_core.options import Options
from arrowlp_core.problem import Problem
from arrowlp_core.result import Result, Status
from arrowlp_master.judge import Judge
from arrowlp_workers.deadline import Deadline
from arrowlp_workers.messages import Interrupted
from arrowlp_workers.phases import recession_bounds

_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
# HiGHS judges its own scaled and presolved LP, so the verifier may disagree. Then the next settings are tried.
_SETTINGS: tuple[dict[str, Any], ...] = (
    {},
    {**_TIGHT, "presolve": "off"},
    {**_TIGHT, "solver": "ipx"},
    {**_TIGHT, "presolve": "off", "simplex_scale_strategy": 0},
)
_DEFINITE: tuple[Outcome, ...] = ("optimal", "infeasible", "unbounded", "infeasible or unbounded")


def solve_whole(problem: Problem, options: Options, deadline: Deadline) -> Result:
    judge = Judge(problem, None, options)
    cost = -problem.cost if problem.maximize else problem.cost
    lp = Lp(cost, problem.col_lower, problem.col_upper, problem.matrix, problem.row_lower, problem.row_upper)
    best = Result("stalled")
    for settings in _SETTINGS:
        highs, outcome = _solve(lp, settings, deadline)
        if outcome == "optimal":
            best = judge.pair(*_vectors(highs, lp), "stalled")
            if best.status == "optimal":
                return best
        try:
            if outcome == "interrupted":
                raise Interrupted
            if proof := _ray_proof(problem, lp, highs, settings, judge, deadline):
                return proof
        except Interrupted:
            status: Status = "cancelled" if deadline.stop.is_set() else "time_limit"
            return judge.pair(*_vectors(highs, lp), status)
    best.message = "HiGHS found no answer that passes the verifier"
    return best


def _ray_proof(
    problem: Problem, lp: Lp, highs: Highs, settings: dict[str, Any], judge: Judge, deadline: Deadline
) -> Result | None:
    if highs.getDualRayExist()[1] and (proof := judge.infeasible(np.array(highs.getDualRay()[2]))):
        return proof
    relaxed = elastic(lp)
    nearest, ray = _finished(relaxed, settings, deadline)
    if proof := judge.infeasible(ray):
        return proof
    col_lower, col_upper, row_lower, row_upper = recession_bounds(problem)
    directions = Lp(lp.cost, col_lower, col_upper, lp.matrix, row_lower, row_upper)
    return judge.unbounded(nearest[: len(lp.cost)], _finished(directions, settings, deadline)[0])


def _finished(lp: Lp, settings: dict[str, Any], deadline: Deadline) -> tuple[Floats, Floats]:
    highs, outcome = _solve(lp, settings, deadline)
    if outcome == "interrupted":
        raise Interrupted
    return _vectors(highs, lp)


def _solve(lp: Lp, settings: dict[str, Any], deadline: Deadline) -> tuple[Highs, Outcome]:
    highs = new_highs(lp)
    set_options(highs, {**settings, "time_limit": deadline.seconds_left()})

    def poll(event: Any) -> None:
        event.interrupt(deadline.stop.is_set())

    highs.cbSimplexInterrupt.subscribe(poll)
    highs.cbIpmInterrupt.subscribe(poll)
    return highs, run(highs, _DEFINITE)


def _vectors(highs: Highs, lp: Lp) -> tuple[Floats, Floats]:
    solution = highs.getSolution()
    x = np.array(solution.col_value) if solution.value_valid else np.clip(0.0, lp.col_lower, lp.col_upper)
    return x, np.array(solution.row_dual) if solution.dual_valid else np.zeros(len(lp.row_lower))
