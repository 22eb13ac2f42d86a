"""A second try for an LP whose columns have huge bounds, such as 1e10, that stand for infinity.

A basic column's reduced cost is zero only up to rounding, and that noise times such a bound ruins the dual objective.
The blocks are solved again with those bounds brought near, and with costs that lean a little towards them, so that the
true reduced costs point away by that margin. The answer is still verified on the LP as the user gave it.
"""

import copy
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from arrowlp_core.model.problem import Problem
from arrowlp_core.model.slicing import arrow_form
from arrowlp_core.results.result import Result
from arrowlp_master.task import Task

FAR = 1e7
# A far bound is brought to this many times the largest ordinary one.
REACH = 1e3
# Of the gap that is asked for, the leaning takes this share.
SHARE = 0.2
MOST_TRIES = 3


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
    margin = min(allowance / (1 + values[values < reach / 100].sum()), 0.1 * task.options.feasibility)
    lean = margin * (above.astype(float) - below) * (1.0 if lp.maximize else -1.0)
    near, result = copy.copy(lp), stalled
    near.col_lower, near.col_upper = np.where(below, -reach, lp.col_lower), np.where(above, reach, lp.col_upper)
    for _ in range(MOST_TRIES):
        near.cost = lp.cost + lean
        border, blocks = arrow_form(near)
        result = run(replace(task, border=border, blocks=blocks, start=None, history=tuple(result.history)))
        if result.status == "optimal":
            return result
        if result.status != "stalled" or result.x is None:
            break
        # Along a ray of optimal points every reduced cost must be zero, so its columns cannot lean.
        on_ray = np.flatnonzero(np.abs(result.x) > reach / 100)
        if not lean[on_ray].any():
            break
        lean[on_ray] = 0
    message = f"{stalled.message}. Columns have bounds of {FAR:g} or more: where those mean infinity, leave them out"
    return replace(stalled, message=message, rounds=result.rounds, history=result.history)
