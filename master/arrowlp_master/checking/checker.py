"""Between a method and the verifier: maps vectors back to the user's LP, and reports what the verifier finds."""

import math
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Certificate, Result, Shortfall, known
from arrowlp_core.verify import verifier
from arrowlp_core.verify.tally import KktErrors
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


@dataclass(frozen=True, eq=False)
class ColumnRay:
    feasible_point: Vector
    direction: Vector


Candidate: TypeAlias = Pair | RowRay | ColumnRay


class SolutionChecker:
    def __init__(self, task: Task) -> None:
        self._task, self._model, self._plan, self._options = task, task.model, task.plan, task.options
        self._units = task.units
        self._unscaled = task.model if task.scaling and isinstance(task.model, Problem) else None

    def zero_vectors(self) -> tuple[Vector, Vector]:
        """An x and a y for a method to fill."""
        return np.zeros(self._task.planned.num_cols), np.zeros(self._task.planned.num_rows)

    def check(self, candidate: Candidate) -> Result:
        """Its status is "running" unless the candidate proves another. A pair comes with its figures.

        An "optimal" pair with `shortfalls` keeps the limits, but is not yet exact to rounding.
        """
        if isinstance(candidate, RowRay):
            return self._infeasible(candidate.y) or Result("running")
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
        return self._is_feasible(self._measure(self._values(x), np.zeros(self._model.num_rows)))

    def _is_feasible(self, errors: KktErrors) -> bool:
        return errors.scaled_primal_residual <= NEAR_ROUNDING and not errors.infeasibility(self._options.feasibility)

    def _pair(self, x: Vector, y: Vector) -> Result:
        x, y = self._values(x), self._duals(y)
        y = 0.0 - y if self._model.maximize else y
        errors = self._measure(x, y)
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

    def _infeasible(self, ray: Vector) -> Result | None:
        ray = _normalised(self._duals(ray))
        return Result("infeasible", row_ray=ray) if verifier.proves_infeasible(self._model, ray, self._units) else None

    def _unbounded(self, x: Vector, ray: Vector) -> Result | None:
        x, ray = self._values(x), _normalised(self._direction(ray))
        if not verifier.proves_unbounded(self._model, x, ray, self._options.feasibility, self._units):
            return None
        errors = self._measure(x, np.zeros(self._model.num_rows))
        return Result(
            "unbounded", primal_residual=errors.primal_residual, x=x, activities=errors.activities, col_ray=ray
        )

    def _measure(self, x: Floats, y: Floats) -> KktErrors:
        return verifier.measure(self._model, x, y, self._units)

    def _values(self, x: Vector) -> Floats:
        """Here and below, rounding that crosses a bound is removed: undoing a scaling may magnify it without limit."""
        x, lp = self._columns(x), self._unscaled
        return np.clip(x, lp.col_lower, lp.col_upper) if lp else x

    def _direction(self, ray: Vector) -> Floats:
        ray, lp = self._columns(ray), self._unscaled
        return np.where(np.isfinite(np.where(ray > 0, lp.col_upper, lp.col_lower)), 0.0, ray) if lp else ray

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
