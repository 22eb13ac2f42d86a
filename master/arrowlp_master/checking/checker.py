"""Between a method and the verifier: maps vectors back to the user's LP, and reports what the verifier finds."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.results.result import Certificate, Result, known
from arrowlp_core.verify import verifier
from arrowlp_core.verify.tally import KktErrors
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.task import Task


@dataclass(frozen=True, eq=False)
class Pair:
    """Like all candidates it is of the planned LP, with duals in the signs of its minimisation."""

    x: Vector
    y: Vector
    resolution: float = math.inf
    certificate: Certificate | None = None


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

    def zero_vectors(self) -> tuple[Vector, Vector]:
        """An x and a y for a method to fill."""
        return np.zeros(self._task.planned.num_cols), np.zeros(self._task.planned.num_rows)

    def check(self, candidate: Candidate) -> Result:
        """Its status is "running" unless the candidate proves another. A pair comes with its figures."""
        if isinstance(candidate, RowRay):
            return self._infeasible(candidate.y) or Result("running")
        if isinstance(candidate, ColumnRay):
            return self._unbounded(candidate.feasible_point, candidate.direction) or Result("running")
        result = self._pair(candidate.x, candidate.y)
        result.resolution, result.certificate = known(max(candidate.resolution, 0.0)), candidate.certificate
        return result

    def feasible(self, x: Vector) -> bool:
        return self._is_feasible(self._measure(self._columns(x), np.zeros(self._model.num_rows)))

    def _is_feasible(self, errors: KktErrors) -> bool:
        return not errors.infeasibility(self._options.feasibility)

    def _pair(self, x: Vector, y: Vector) -> Result:
        x, y = self._columns(x), self._rows(y)
        y = 0.0 - y if self._model.maximize else y
        errors = self._measure(x, y)
        result = self._judged(Result("running", x=x, y=y), errors)
        result.reduced_costs, result.activities = errors.reduced_costs, errors.activities
        return result

    def _judged(self, result: Result, errors: KktErrors) -> Result:
        result.shortfalls = errors.shortfalls(self._options.gap, self._options.feasibility)
        if not result.shortfalls:
            result.status = "optimal"
        for name in ("objective", "dual_objective", "gap", "primal_residual", "dual_residual", "objective_error"):
            setattr(result, name, known(getattr(errors, name)))
        return result

    def _infeasible(self, ray: Vector) -> Result | None:
        ray = _normalised(self._rows(ray))
        return Result("infeasible", row_ray=ray) if verifier.proves_infeasible(self._model, ray, self._units) else None

    def _unbounded(self, x: Vector, ray: Vector) -> Result | None:
        x, ray = self._columns(x), _normalised(self._columns(ray))
        if not verifier.proves_unbounded(self._model, x, ray, self._options.feasibility, self._units):
            return None
        errors = self._measure(x, np.zeros(self._model.num_rows))
        return Result(
            "unbounded", primal_residual=errors.primal_residual, x=x, activities=errors.activities, col_ray=ray
        )

    def _measure(self, x: Floats, y: Floats) -> KktErrors:
        return verifier.measure(self._model, x, y, self._units)

    def _columns(self, x: Vector) -> Floats:
        assert isinstance(x, np.ndarray)
        return self._plan.restore_columns(x) if self._plan else x

    def _rows(self, y: Vector) -> Floats:
        assert isinstance(y, np.ndarray)
        return self._plan.restore_rows(y) if self._plan else y


def _normalised(ray: Floats) -> Floats:
    largest = np.abs(ray).max(initial=0.0)
    return ray / 2 ** np.ceil(np.log2(largest)) if 0 < largest < np.inf else ray
