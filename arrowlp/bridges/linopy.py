"""Solving a linopy model, in blocks along one of its dimensions."""

import numbers
from typing import Any

import numpy as np
import scipy.sparse as sp

from arrowlp.bridges._common import Extracted, NamesOnDemand, has_feasible_point, needing, refuse_integer, summary
from arrowlp.bridges._periods import period_blocks
from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.errors import InputError
from arrowlp_core.results.result import Result

with needing("linopy"):
    import linopy
    from linopy import constants

__all__ = ["reduced_costs", "solve"]

_CONDITIONS = {"round_limit": "iteration_limit", "cancelled": "user_interrupt", "stalled": "suboptimal"}


def solve(
    model: Any, dimension: str | None = None, *, blocks: int | None = None, relax: bool = False, **options: Any
) -> Result:
    """Solve a `linopy.Model`, and fill in its status, objective, solution and duals as `model.solve()` does.

    Args:
        dimension: Blocks are runs of consecutive coordinates of it. Without it, the blocks are detected.
        blocks: How many. By default the model's size and its links between blocks decide.
        relax: Treat integer and binary variables as continuous, where they would be refused.
        options: As for `arrowlp.solve`.
    """
    _check(model, relax)
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    arrays = model.matrices
    matrix = sp.csr_array((0, len(arrays.vlabels))) if arrays.A is None else arrays.A
    row_blocks = col_blocks = None
    if dimension is None:
        options["blocks"] = blocks
    else:
        row_blocks, col_blocks = _blocks(model, arrays, matrix, dimension, blocks)
    lp = Extracted(
        cost=arrays.c,
        matrix=matrix,
        row_lower=np.where(arrays.sense == "<", -np.inf, arrays.b),
        row_upper=np.where(arrays.sense == ">", np.inf, arrays.b),
        col_lower=arrays.lb,
        col_upper=arrays.ub,
        row_names=_names(model.constraints, arrays.clabels),
        col_names=_names(model.variables, arrays.vlabels),
        row_blocks=row_blocks,
        col_blocks=col_blocks,
        maximize=model.sense == "max",
    )
    result = lp.solve(options)
    model.reset_solution()
    model.assign_result(_linopy_result(model, arrays, result))
    return result


def reduced_costs(model: Any, result: Result) -> dict[str, Any]:
    """A `DataArray` for each variable of the model that `solve` gave this result for. linopy has no place for them."""
    labels = model.variables.label_index.vlabels
    if result.reduced_costs is None or len(result.reduced_costs) != len(labels):
        raise InputError("the result holds no reduced costs for this model")
    values = np.append(_by_label(model.variables, labels, result.reduced_costs), np.nan)
    return {
        name: variable.labels.copy(data=values[variable.labels.values] * variable.solver_scaling.values).rename(name)
        / model.objective.scaling
        for name, variable in model.variables.items()
    }


def _check(model: Any, relax: bool) -> None:
    if not isinstance(model, linopy.Model):
        raise InputError(f"model must be a linopy.Model, not {type(model).__name__}")
    if model.objective.expression.empty:
        raise InputError("the model has no objective: call add_objective first")
    unsupported = [
        *(["a quadratic objective"] if model.is_quadratic else []),
        *(f'the semi-continuous variable "{name}"' for name in model.semi_continuous),
        *(f'a special ordered set on "{name}"' for name in model.variables.sos),
        *(f'the indicator constraint "{name}"' for name, rows in model.constraints.items() if rows.is_indicator),
    ]
    if unsupported:
        raise InputError(f"the model has {unsupported[0]}, and arrowlp solves linear programs only")
    for name in () if relax else (*model.binaries, *model.integers):
        if (model.variables[name].labels.values != -1).any():
            raise refuse_integer(name)


def _blocks(model: Any, arrays: Any, matrix: Sparse, dimension: str, count: int | None) -> tuple[Ints, Ints]:
    if count is not None and (isinstance(count, bool) or not isinstance(count, numbers.Integral) or count < 1):
        raise InputError(f"blocks must be a whole number of at least 1, not {count!r}")
    rows, cols = ([item.labels for _, item in group.items()] for group in (model.constraints, model.variables))
    indexes = sorted((labels.get_index(dimension) for labels in cols + rows if dimension in labels.dims), key=len)
    if not indexes:
        known = ", ".join(sorted({str(name) for labels in cols for name in labels.dims})) or "none"
        raise InputError(f'the model has no dimension "{dimension}". Its variables have: {known}')
    # Some variables cover only a part of the dimension.
    whole = indexes[-1].unique()
    for index in indexes[-2::-1]:
        if not index.isin(whole).all():
            whole = whole.append(index).unique()

    def steps(group: Any, group_labels: list[Any], active: Ints) -> Ints:
        by_label = np.full(_label_count(group) + 1, -1)  # masked entries have the label -1, and land in the last place
        for labels in group_labels:
            if dimension in labels.dims:
                along = np.moveaxis(labels.values, labels.dims.index(dimension), -1)
                by_label[along] = whole.get_indexer(labels.get_index(dimension))
        return by_label[active]

    row_steps, col_steps = steps(model.constraints, rows, arrays.clabels), steps(model.variables, cols, arrays.vlabels)
    return period_blocks(matrix, row_steps, col_steps, max(1, len(whole)), count)


def _names(group: Any, labels: Ints) -> NamesOnDemand:
    def spell(index: int) -> str:
        name, coordinates = group.get_label_position(int(labels[index]))
        return f"{name}[{', '.join(map(str, coordinates.values()))}]" if coordinates else str(name)

    return NamesOnDemand(len(labels), spell)


def _label_count(group: Any) -> int:
    return int(max((item.range[1] for _, item in group.items()), default=0))


def _by_label(group: Any, labels: Ints, values: Floats) -> Floats:
    spread = np.full(_label_count(group), np.nan)
    spread[labels] = values
    return spread


def _linopy_result(model: Any, arrays: Any, result: Result) -> Any:
    status = constants.Status.from_termination_condition(_CONDITIONS.get(result.status, result.status))
    status.legacy_status = summary(result)
    solution = constants.Solution()
    if result.x is not None and result.objective is not None and has_feasible_point(result):
        solution.primal, solution.objective = _by_label(model.variables, arrays.vlabels, result.x), result.objective
        if result.y is not None:
            solution.dual = _by_label(model.constraints, arrays.clabels, result.y)
    elif status.is_ok:
        # To linopy and PyPSA, "ok" promises a solution.
        status.status = constants.SolverStatus.warning
    return constants.Result(status, solution, solver_name="arrowlp")
