"""A second try at blocks whose columns have huge bounds that stand for infinity. See `methods.perturbation`."""

import copy
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from arrowlp_core.model.problem import Problem
from arrowlp_core.model.slicing import arrow_form
from arrowlp_core.results.result import Result
from arrowlp_master.methods.perturbation import MOST_SOLVES, Perturbation
from arrowlp_master.task import Task

FAR = 1e7
# A far bound is brought to this many times the largest ordinary one.
REACH = 1e3
# Of the gap that is asked for, the perturbation takes this share, and of the feasibility limit at most that.
SHARE, SHARE_OF_FEASIBILITY = 0.2, 0.1
# A value beyond this share of the reach lies on a ray of optimal points.
ON_RAY = 0.01


def solve_nearer(task: Task, stalled: Result, run: Callable[[Task], Result]) -> Result:
    """An optimal result, or else the `stalled` one."""
    lp = task.planned
    if not isinstance(lp, Problem) or stalled.x is None or stalled.objective is None:
        return stalled
    sizes = np.abs(np.concatenate([lp.col_lower, lp.col_upper, lp.row_lower, lp.row_upper]))
    reach = REACH * sizes[sizes < FAR].max(initial=1.0)
    above, below = (np.isfinite(bound) & (bound >= max(FAR, 10 * reach)) for bound in (lp.col_upper, -lp.col_lower))
    above, below = above & (lp.col_lower < reach), below & (lp.col_upper > -reach)
    if not (above.any() or below.any()):
        return stalled
    values = np.abs(stalled.x)
    allowance = SHARE * task.options.gap * max(1.0, abs(stalled.objective))
    margin = min(
        allowance / (1 + values[values < ON_RAY * reach].sum()), SHARE_OF_FEASIBILITY * task.options.feasibility
    )
    perturbation = Perturbation(above.astype(float) - below, -margin if lp.maximize else margin)
    near, result = copy.copy(lp), stalled
    near.col_lower, near.col_upper = np.where(below, -reach, lp.col_lower), np.where(above, reach, lp.col_upper)
    for _ in range(MOST_SOLVES):
        near.cost = perturbation.costs(lp.cost)
        result = run(replace(task, arrow=arrow_form(near), start=None, history=tuple(result.history)))
        if result.status == "optimal":
            return result
        if result.status != "stalled" or result.x is None:
            break
        if not perturbation.release(np.abs(result.x) > ON_RAY * reach):
            break
    message = f"{stalled.message}. Columns have bounds of {FAR:g} or more: where those mean infinity, leave them out"
    return replace(stalled, message=message, rounds=result.rounds, history=result.history)
