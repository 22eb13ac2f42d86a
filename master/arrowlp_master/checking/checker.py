"""Between the method and the verifier: maps vectors back to the user's LP, and reports what the verifier finds."""

import math

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result, Status
from arrowlp_core.structure.plan import Plan
from arrowlp_core.verify import verifier
from arrowlp_master.checking.scattered import Vector


def known(figure: float) -> float | None:
    return float(figure) if math.isfinite(figure) else None


class SolutionChecker:
    """Takes vectors of the planned LP, with duals in the signs of its minimisation."""

    def __init__(self, model: Model, plan: Plan | None, options: Options) -> None:
        self._model, self._plan, self._options = model, plan, options

    def zero_vectors(self) -> tuple[Vector, Vector]:
        """An x and a y for a search to fill."""
        planned = self._plan.problem if self._plan else self._model
        return np.zeros(planned.num_cols), np.zeros(planned.num_rows)

    def pair(self, x: Vector, y: Vector, otherwise: Status) -> Result:
        """The pair with its figures: "optimal" if they prove that."""
        x, y = self._columns(x), self._rows(y)
        y = 0.0 - y if self._model.maximize else y
        figures = self._measure(x, y)
        proven = figures.prove_optimal(self._options.gap, self._options.feasibility)
        return Result(
            "optimal" if proven else otherwise,
            known(figures.objective),
            known(figures.dual_objective),
            known(figures.gap),
            known(figures.primal_residual),
            known(figures.dual_residual),
            x=x,
            y=y,
            reduced_costs=figures.reduced_costs,
            activities=figures.activities,
        )

    def feasible(self, x: Vector) -> bool:
        figures = verifier.measure(self._model, self._columns(x), np.zeros(self._model.num_rows))
        return figures.primal_residual <= self._options.feasibility

    def infeasible(self, ray: Vector) -> Result | None:
        ray = _normalised(self._rows(ray))
        return Result("infeasible", row_ray=ray) if verifier.proves_infeasible(self._model, ray) else None

    def unbounded(self, x: Vector, ray: Vector) -> Result | None:
        x, ray = self._columns(x), _normalised(self._columns(ray))
        if not verifier.proves_unbounded(self._model, x, ray, self._options.feasibility):
            return None
        figures = verifier.measure(self._model, x, np.zeros(self._model.num_rows))
        return Result(
            "unbounded", primal_residual=figures.primal_residual, x=x, activities=figures.activities, col_ray=ray
        )

    def _measure(self, x: Floats, y: Floats) -> verifier.KktErrors:
        return verifier.measure(self._model, x, y)

    def _columns(self, x: Vector) -> Floats:
        assert isinstance(x, np.ndarray)
        return self._plan.restore_columns(x) if self._plan else x

    def _rows(self, y: Vector) -> Floats:
        assert isinstance(y, np.ndarray)
        return self._plan.restore_rows(y) if self._plan else y


def _normalised(ray: Floats) -> Floats:
    largest = np.abs(ray).max(initial=0.0)
    return ray / 2 ** np.ceil(np.log2(largest)) if 0 < largest < np.inf else ray
