"""Between a method and the verifier: maps vectors back to the user's LP, and reports what the verifier finds."""

import math
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Certificate, Result, Shortfall, known
from arrowlp_core.verify import verifier
from arrowlp_core.verify.rays import MOST_WORK, exact_ray
from arrowlp_core.verify.tally import KktErrors, Tally
from arrowlp_master.checking.nudging import nudged_pair, nudged_values
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.task import Task

# In the LP's own units. A solve goes on until its residuals are this small, whatever the limit.
NEAR_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Pair:
    """Like all candidates it is of the planned LP, with duals in the signs of its minimisation."""

    x: Vector
    y: Vector
    resolution: float = math.inf
    certificate: Certificate | None = None
    slack: float = 0.0
    """What x owes to artificial slacks beyond rounding. With any, the method itself knows it to be infeasible."""


@dataclass(frozen=True, eq=False)
class RowRay:
    y: Vector
    work: float = MOST_WORK
    """What its cleaning may take. A method that will have better rays allows less."""


@dataclass(frozen=True, eq=False)
class ColumnRay:
    feasible_point: Vector
    direction: Vector


Candidate: TypeAlias = Pair | RowRay | ColumnRay


class SolutionChecker:
    def __init__(self, task: Task) -> None:
        self._task, self._model, self._plan, self._options = task, task.model, task.plan, task.options
        self._units = task.units
        # The user's LP in one piece, where the task has it so.
        whole = task.model if isinstance(task.model, Problem) or task.scaling or task.is_altered else task.planned
        self._whole = whole if isinstance(whole, Problem) else None
        # Undoing a scaling may magnify without limit what rounding has taken across a bound.
        self._unscaled = self._whole if task.scaling else None

    def zero_vectors(self) -> tuple[Vector, Vector]:
        """An x and a y for a method to fill."""
        return np.zeros(self._task.planned.num_cols), np.zeros(self._task.planned.num_rows)

    def check(self, candidate: Candidate) -> Result:
        """Its status is "running" unless the candidate proves another. A pair comes with its figures.

        An "optimal" pair with `shortfalls` keeps the limits, but is not yet exact to rounding. A "running" result with
        a `row_ray` has a true one, which shows no more than a rounding error.
        """
        if isinstance(candidate, RowRay):
            return self._infeasible(candidate.y, candidate.work) or Result("running")
        if isinstance(candidate, ColumnRay):
            return self._unbounded(candidate.feasible_point, candidate.direction) or Result("running")
        result = self._pair(candidate.x, candidate.y)
        result.resolution = known(max(candidate.resolution, 0.0) * self._task.objective_factor)
        if certificate := candidate.certificate:
            result.certificate = replace(certificate, points=certificate.points * self._task.point_factors())
        if candidate.slack > 0 and result.status == "optimal":
            result.status, result.shortfalls = "running", [Shortfall("artificial_slack", candidate.slack, 0.0)]
        return result

    def feasible(self, x: Vector) -> bool:
        return self._is_feasible(self._point(x)[1])

    def exact_direction(self, ray: Vector, work: float) -> Vector | None:
        """A ray of columns that a feasible point would make a proof, cleaned if need be."""
        if (exact := exact_ray(self._model, self._units, "column ray", _normalised(self._columns(ray)), work)) is None:
            return None
        scaling = self._task.scaling
        return exact.vector / scaling.cols if scaling else exact.vector

    def _point(self, x: Vector) -> tuple[Floats, KktErrors]:
        x, no_duals = self._values(x), np.zeros(self._model.num_rows)
        errors = self._measure(x, no_duals)
        if self._whole and errors.primal_residual > self._options.feasibility:
            errors = self._measure(x := nudged_values(self._whole, x, self._options.feasibility), no_duals)
        return x, errors

    def _is_feasible(self, errors: KktErrors) -> bool:
        return errors.scaled_primal_residual <= NEAR_ROUNDING and not errors.infeasibility(self._options.feasibility)

    def _pair(self, x: Vector, y: Vector) -> Result:
        x, y = self._values(x), self._duals(y)
        y = 0.0 - y if self._model.maximize else y
        errors = self._measure(x, y)
        if self._whole and (nudged := nudged_pair(self._whole, x, y, errors, self._options)):
            errors = self._measure(*nudged)
            x, y = nudged
        result = self._judged(Result("running", x=x, y=y), errors)
        result.reduced_costs, result.activities = errors.reduced_costs, errors.activities
        return result

    def _judged(self, result: Result, errors: KktErrors) -> Result:
        result.shortfalls = errors.shortfalls(self._options.gap, self._options.feasibility)
        if not result.shortfalls:
            inexact = [
                Shortfall("scaled_primal_residual", errors.scaled_primal_residual, NEAR_ROUNDING, errors.worst),
                Shortfall("scaled_dual_residual", errors.scaled_dual_residual, NEAR_ROUNDING),
            ]
            result.status, result.shortfalls = "optimal", [each for each in inexact if each.value > each.limit]
        for name in ("objective", "dual_objective", "gap", "primal_residual", "dual_residual", "objective_error"):
            setattr(result, name, known(getattr(errors, name)))
        return result

    def _infeasible(self, ray: Vector, work: float) -> Result | None:
        return self._by_row_ray(self._rows(ray), work)

    def _by_row_ray(self, ray: Floats, work: float) -> Result | None:
        if (exact := exact_ray(self._model, self._units, "row ray", _normalised(ray), work)) is None:
            return None
        return Result("infeasible" if self._is_decisive(exact.tally) else "running", row_ray=exact.vector)

    def _is_decisive(self, of_row_ray: Tally) -> bool:
        return of_row_ray.gain > self._options.feasibility * of_row_ray.give

    def _unbounded(self, x: Vector, ray: Vector) -> Result | None:
        exact = exact_ray(self._model, self._units, "column ray", _normalised(self._columns(ray)))
        x, errors = self._point(x)
        if exact is None or errors.infeasibility(self._options.feasibility):
            return None
        figures: dict[str, Any] = {"primal_residual": errors.primal_residual, "activities": errors.activities}
        return Result("unbounded", x=x, col_ray=exact.vector, **figures)

    def _measure(self, x: Floats, y: Floats) -> KktErrors:
        return verifier.measure(self._model, x, y, self._units)

    def _values(self, x: Vector) -> Floats:
        x, lp = self._columns(x), self._unscaled
        return np.clip(x, lp.col_lower, lp.col_upper) if lp else x

    def _duals(self, y: Vector) -> Floats:
        y, lp = self._rows(y), self._unscaled
        return np.where(np.isinf(np.where(y > 0, lp.row_lower, lp.row_upper)), 0.0, y) if lp else y

    def _columns(self, x: Vector) -> Floats:
        assert isinstance(x, np.ndarray)
        return self._plan.restore_columns(x) if self._plan else x

    def _rows(self, y: Vector) -> Floats:
        assert isinstance(y, np.ndarray)
        return self._plan.restore_rows(y) if self._plan else y


def _normalised(ray: Floats) -> Floats:
    largest = np.abs(ray).max(initial=0.0)
    return ray / 2 ** np.ceil(np.log2(largest)) if 0 < largest < np.inf else ray
