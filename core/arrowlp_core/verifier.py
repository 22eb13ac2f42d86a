"""The verifier. It alone grants a status, from the vectors and the user's own LP. It shares nothing with the method."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.arrow import Block, BlockProblem, Border
from arrowlp_core.model import Model
from arrowlp_core.problem import Problem

RAY_TOLERANCE = 1e-6
# A sum that is smaller than this share of its terms has no sign that floating point can vouch for.
ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Figures:
    objective: float
    dual_objective: float
    gap: float
    primal_residual: float
    dual_residual: float
    activities: Floats
    reduced_costs: Floats

    def prove_optimal(self, gap: float, feasibility: float) -> bool:
        return self.gap <= gap and self.primal_residual <= feasibility and self.dual_residual <= feasibility


class _Side(NamedTuple):
    """Some rows, or some columns, with their values (Ax or x) and multipliers (y or -A'y)."""

    values: Floats
    multipliers: Floats
    lower: Floats
    upper: Floats


def measure(model: Model, x: Floats, y: Floats) -> Figures:
    """The figures of a primal-dual pair. A NaN anywhere comes out as a NaN figure, which passes no limit."""
    sense = -1.0 if model.maximize else 1.0
    objective = dual_objective = model.offset
    primal, dual = [0.0], [0.0]
    activities, reduced_costs = np.empty(model.num_rows), np.empty(model.num_cols)
    with np.errstate(all="ignore"):
        for cost, cols, rows in _parts(model, x, y, activities, reduced_costs):
            cols.multipliers[:] += cost
            objective += float(cost @ cols.values)
            for side, scale in ((cols, 1 + np.abs(cost)), (rows, 1.0)):
                terms, stray = _support(sense * side.multipliers, side)
                dual_objective += sense * float(terms.sum())
                dual.append(np.max(stray / scale, initial=0.0))
                primal.append(_violation(side))
        gap = abs(objective - dual_objective) / max(1.0, abs(objective))
    residuals = float(np.max(primal)), float(np.max(dual))
    return Figures(objective, dual_objective, gap, *residuals, activities, reduced_costs)


def proves_infeasible(model: Model, ray: Floats) -> bool:
    """With zero costs, the ray's dual objective is positive and its dual residual negligible beside that."""
    value, size, residuals = 0.0, 0.0, [0.0]
    with np.errstate(all="ignore"):
        for _, *sides in _parts(model, np.zeros(model.num_cols), ray):
            for side in sides:
                terms, stray = _support(side.multipliers, side)
                value, size = value + terms.sum(), size + np.abs(terms).sum()
                residuals.append(np.max(stray, initial=0.0))
    return bool(value > ROUNDING * size and np.max(residuals) <= RAY_TOLERANCE * value)


def proves_unbounded(model: Model, x: Floats, ray: Floats, feasibility: float) -> bool:
    """`x` is feasible, and the ray improves the objective while crossing no finite bound."""
    no_duals = np.zeros(model.num_rows)
    if not measure(model, x, no_duals).primal_residual <= feasibility:
        return False
    improvement, size, violations = 0.0, 0.0, [0.0]
    with np.errstate(all="ignore"):
        for cost, cols, rows in _parts(model, ray, no_duals):
            improvement += float(cost @ cols.values) * (1.0 if model.maximize else -1.0)
            size += float(np.abs(cost) @ np.abs(cols.values))
            for side in (cols, rows):
                violations.append(np.max(-side.values[np.isfinite(side.lower)], initial=0.0))
                violations.append(np.max(side.values[np.isfinite(side.upper)], initial=0.0))
    return bool(improvement > ROUNDING * size and np.max(violations) <= RAY_TOLERANCE * improvement)


def _support(multipliers: Floats, side: _Side) -> tuple[Floats, Floats]:
    """Each multiplier times the finite bound that it points at, and the size of those that point at none."""
    bound = np.where(multipliers > 0, side.lower, side.upper)
    infinite = np.isinf(bound)
    return multipliers * np.where(infinite, 0.0, bound), np.abs(multipliers) * infinite


def _violation(side: _Side) -> float:
    nearest = np.clip(side.values, side.lower, side.upper)
    return float(np.max(np.abs(side.values - nearest) / (1 + np.abs(nearest)), initial=0.0))


def _parts(
    model: Model, x: Floats, y: Floats, activities: Floats | None = None, col_multipliers: Floats | None = None
) -> Iterator[tuple[Floats, _Side, _Side]]:
    """Costs, columns and rows of the LP, each once, a part at a time. The last two arguments collect them."""
    for part, cols, rows, ax, aty in _products(model, x, y):
        col_side = _Side(x[cols], -aty, part.col_lower, part.col_upper)
        yield part.cost, col_side, _Side(ax, y[rows], part.row_lower, part.row_upper)
        if activities is not None and col_multipliers is not None:
            activities[rows], col_multipliers[cols] = ax, col_side.multipliers


def _products(
    model: Model, x: Floats, y: Floats
) -> Iterator[tuple[Problem | Block | Border, Ints | slice, Ints | slice, Floats, Floats]]:
    """Each part with its columns, its rows, and its share of Ax and A'y."""
    if isinstance(model, Problem):
        yield model, slice(None), slice(None), model.matrix @ x, model.matrix.T @ y
        return
    assert isinstance(model, BlockProblem)
    border, linking = model.border, model.border.linking_rows
    linking_values, border_duals = x[border.cols], y[border.rows]
    border_ax, border_aty = border.matrix @ linking_values, border.matrix.T @ border_duals
    matrices = None
    for index in range(len(model.blocks)):
        block = model.blocks[index]
        if block.matrices is not matrices:
            matrices = block.matrices
            own_transposed, linked_transposed = matrices.own.T, matrices.linked.T
            linked_ax, priced = matrices.linked @ linking_values, matrices.usage.T @ border_duals[:linking]
        values, duals = x[block.cols], y[block.rows]
        border_ax[:linking] += matrices.usage @ values
        border_aty += linked_transposed @ duals
        yield block, block.cols, block.rows, matrices.own @ values + linked_ax, own_transposed @ duals + priced
    yield border, border.cols, border.rows, border_ax, border_aty
