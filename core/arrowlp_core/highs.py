"""Handing an LP to HiGHS, and getting a checked status back."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Literal, NamedTuple, TypeAlias

import highspy
import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.deadline import at_stop

Highs: TypeAlias = Any
Outcome = Literal["optimal", "infeasible", "unbounded", "infeasible or unbounded", "interrupted", "failed"]

_OUTCOMES: dict[Any, Outcome] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kModelEmpty: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible or unbounded",
    highspy.HighsModelStatus.kTimeLimit: "interrupted",
    highspy.HighsModelStatus.kInterrupt: "interrupted",
}
# For a start from a basis. The dual's default pricing would begin with a solve for every row.
FROM_BASIS = {"simplex_dual_edge_weight_strategy": 1}
TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
# This rule of presolve cannot be stopped, and ends by the clock, so that a busy machine would get another LP.
_DEPENDENT_EQUATIONS = 1 << 10
# Each is tried from scratch, in this order, when a solve fails.
_SECOND_TRIES: tuple[dict[str, Any], ...] = (
    {"solver": "simplex", "presolve": "off"},
    {"solver": "ipx", "presolve": "on"},
    {"solver": "simplex", "presolve": "off", "simplex_strategy": 4},
)


class Lp(NamedTuple):
    """A minimisation."""

    cost: Floats
    col_lower: Floats
    col_upper: Floats
    matrix: Sparse
    row_lower: Floats
    row_upper: Floats


def minimisation(problem: Any) -> Lp:
    """Of a `Problem`, without its offset."""
    cost = -problem.cost if problem.maximize else problem.cost
    return Lp(cost, problem.col_lower, problem.col_upper, problem.matrix, problem.row_lower, problem.row_upper)


class QuietHighs(highspy.Highs):  # type: ignore[misc]
    def enableCallbacks(self) -> None:
        """The constructor calls this, and it would print HiGHS's banner on the user's standard output."""
        self.silent()
        super().enableCallbacks()


def new_highs(lp: Lp, **options: Any) -> Highs:
    highs = QuietHighs()
    # The thread count stays at its default: any other fails in a process where the user has run HiGHS already.
    defaults = {"output_flag": False, "parallel": "off", "small_matrix_value": 1e-12, "large_matrix_value": 1e20}
    set_options(highs, {**defaults, "presolve_rule_off": _DEPENDENT_EQUATIONS, **options})
    load(highs, lp)
    return highs


def set_options(highs: Highs, options: dict[str, Any]) -> None:
    for name, value in options.items():
        highs.setOptionValue(name, value)


def load(highs: Highs, lp: Lp) -> None:
    matrix = lp.matrix if lp.matrix.format in ("csr", "csc") else lp.matrix.tocsc()
    rows, cols = matrix.shape
    layout = highspy.MatrixFormat.kRowwise if matrix.format == "csr" else highspy.MatrixFormat.kColwise
    highs.passModel(
        cols, rows, matrix.nnz, int(layout), int(highspy.ObjSense.kMinimize), 0.0,
        lp.cost, lp.col_lower, lp.col_upper, lp.row_lower, lp.row_upper,
        matrix.indptr.astype(np.int32, copy=False), matrix.indices.astype(np.int32, copy=False), matrix.data,
        np.zeros(cols, np.int32),
    )  # fmt: skip


def basis_statuses(codes: Ints) -> list[Any]:
    statuses: list[Any] = np.array([highspy.HighsBasisStatus(code) for code in range(4)], object)[codes].tolist()
    return statuses


def run(highs: Highs, accept: tuple[Outcome, ...] = ("optimal",)) -> Outcome:
    """Solve, and solve again from scratch by other means while the outcome is not one to accept."""
    outcomes = [run_once(highs)]
    for options in _SECOND_TRIES:
        if outcomes[-1] in (*accept, "interrupted"):
            return outcomes[-1]
        usual = {name: highs.getOptionValue(name)[1] for name in options}
        highs.clearSolver()
        set_options(highs, options)
        outcomes.append(run_once(highs))
        set_options(highs, usual)
    return next((outcome for outcome in reversed(outcomes) if outcome != "failed"), "failed")


def run_until(highs: Highs, deadline: float, accept: tuple[Outcome, ...] = ("optimal",)) -> Outcome:
    """`deadline` is by `time.monotonic`."""
    if (seconds := deadline - time.monotonic()) <= 0:
        return "interrupted"
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # it counts all runs of an instance
    return run(highs, accept)


def stoppable(highs: Highs) -> AbstractContextManager[None]:
    """Presolve and simplex then end at the deadline in force. They look at their time limit as they go."""
    return at_stop(lambda: highs.setOptionValue("time_limit", 0.0))


def interrupt_when(highs: Highs, is_due: Callable[[], bool]) -> None:
    """The interior-point solvers and the crossover read their time limit only once."""
    highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(is_due()))


def run_once(highs: Highs) -> Outcome:
    highs.run()
    return _OUTCOMES.get(highs.getModelStatus(), "failed")


def elastic(lp: Lp) -> Lp:
    """Minimises the rows' violation. If that is positive, the row duals are a Farkas ray of `lp`."""
    rows, cols = lp.matrix.shape
    identity = sp.eye_array(rows, format="csc")
    return Lp(
        np.concatenate([np.zeros(cols), np.ones(2 * rows)]),
        np.concatenate([lp.col_lower, np.zeros(2 * rows)]),
        np.concatenate([lp.col_upper, np.full(2 * rows, np.inf)]),
        sp.hstack([lp.matrix, identity, -identity], format="csc"),
        lp.row_lower,
        lp.row_upper,
    )


def farkas_ray(lp: Lp) -> Floats | None:
    highs = new_highs(elastic(lp), primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-10)
    if run(highs) != "optimal" or highs.getObjectiveValue() <= 0:
        return None
    return np.array(highs.getSolution().row_dual)
