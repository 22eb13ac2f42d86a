"""Solving a linopy model. Importing this module makes `model.solve(solver_name="arrowlp")` work."""

from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.errors import InputError
from arrowlp_core.extras import needing
from arrowlp_core.results.result import Result

with needing("this bridge", "linopy"):
    import linopy

    from arrowlp.bridges._linopy_solver import ArrowLP, explain, register
    from arrowlp_core.formats.modelling.linopy_lp import by_label

__all__ = ["explain", "ray", "reduced_costs", "solve"]

register()


def solve(
    model: Any, dimension: str | None = None, *, blocks: int | None = None, relax: bool = False, **options: Any
) -> Result:
    """Solve a `linopy.Model`, and fill in its status, objective, solution and duals as `model.solve()` does.

    Args:
        dimension: Blocks are runs of consecutive coordinates of it. Without it, the blocks are detected.
        blocks: How many. By default the model's size and its links between blocks decide.
        relax: Treat integer and binary variables as continuous, where they would be refused.
        options: As for `arrowlp.solve`, and `url` and `token` of a service to solve it on.
    """
    if not isinstance(model, linopy.Model):
        raise InputError(f"model must be a linopy.Model, not {type(model).__name__}")
    solver = ArrowLP(model, "direct", options | {"dimension": dimension, "blocks": blocks, "relax": relax})
    answer = solver._run_direct(from_last=False)
    model.reset_solution()
    model.assign_result(answer, solver)
    result: Result = solver.solver_model
    return result


def reduced_costs(model: Any, result: Result) -> dict[str, Any]:
    """A `DataArray` for each variable of the model that `solve` gave this result for. linopy has no place for them."""
    arrays = _arrays(model.variables, model.variables.label_index.vlabels, result.reduced_costs, "reduced costs")
    scaling = model.objective.scaling
    return {name: array * model.variables[name].solver_scaling.values / scaling for name, array in arrays.items()}


def ray(model: Any, result: Result) -> dict[str, Any]:
    """The proof as a `DataArray` for each constraint of an infeasible model, or each variable of an unbounded one."""
    if result.status == "unbounded":
        arrays = _arrays(model.variables, model.variables.label_index.vlabels, result.col_ray, "ray")
        return {name: array / model.variables[name].solver_scaling.values for name, array in arrays.items()}
    arrays = _arrays(model.constraints, model.constraints.label_index.clabels, result.row_ray, "ray")
    return {name: array * model.constraints[name].scaling.values for name, array in arrays.items()}


def _arrays(group: Any, labels: Any, vector: Floats | None, noun: str) -> dict[str, Any]:
    if vector is None or len(vector) != len(labels):
        raise InputError(f"the result holds no {noun} for this model")
    values = np.append(by_label(group, labels, vector), np.nan)  # a masked entry has the label -1
    return {name: item.labels.copy(data=values[item.labels.values]).rename(name) for name, item in group.items()}
