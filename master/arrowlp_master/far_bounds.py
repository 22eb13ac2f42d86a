"""The form of an LP in which huge bounds that stand for infinity are brought near. See `methods.perturbation`."""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.slicing import arrow_form
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result
from arrowlp_core.structure.plan import Plan
from arrowlp_master.methods.perturbation import Perturbation
from arrowlp_master.task import Task

FAR = 1e7
# A far bound is brought to this many times the largest ordinary one.
REACH = 1e3
# Of the gap that is asked for, the perturbation takes this share, and of the feasibility limit at most that.
SHARE, SHARE_OF_FEASIBILITY = 0.2, 0.1
# A value beyond this share of the reach lies on a ray of optimal points.
ON_RAY = 0.01


class Nearing(NamedTuple):
    reach: float
    perturbation: Perturbation


def nearing_for(stalled: Result, lp: Model, options: Options, last: Nearing | None) -> Nearing | None:
    """None if the LP has no far bounds, or the result teaches nothing new about them."""
    if not isinstance(lp, Problem) or stalled.status != "stalled" or stalled.x is None or stalled.objective is None:
        return None
    values = np.abs(stalled.x)
    if last:
        return last if last.perturbation.release(values > ON_RAY * last.reach) else None
    sizes = np.abs(np.concatenate([lp.col_lower, lp.col_upper, lp.row_lower, lp.row_upper]))
    reach = REACH * sizes[sizes < FAR].max(initial=1.0)
    lower, upper = _near_bounds(lp, reach)
    above, below = upper != lp.col_upper, lower != lp.col_lower
    if not (above.any() or below.any()):
        return None
    allowance = SHARE * options.gap * max(1.0, abs(stalled.objective))
    margin = min(allowance / (1 + values[values < ON_RAY * reach].sum()), SHARE_OF_FEASIBILITY * options.feasibility)
    return Nearing(reach, Perturbation(above.astype(float) - below, -margin if lp.maximize else margin))


def brought_near(task: Task, nearing: Nearing) -> Task:
    lp = task.planned
    assert isinstance(lp, Problem)
    near, (signs, margin) = copy.copy(lp), (nearing.perturbation.signs, nearing.perturbation.margin)
    near.col_lower, near.col_upper = _near_bounds(lp, nearing.reach)
    near.cost = Perturbation(np.pad(signs, (0, lp.num_cols - len(signs))), margin).costs(lp.cost)
    plan = replace(task.plan or Plan(lp, lp.num_rows, lp.num_cols), problem=near)
    return replace(task, plan=plan, arrow=task.arrow and arrow_form(near), is_altered=True)


def _near_bounds(lp: Problem, reach: float) -> tuple[Floats, Floats]:
    above, below = (np.isfinite(bound) & (bound >= max(FAR, 10 * reach)) for bound in (lp.col_upper, -lp.col_lower))
    above, below = above & (lp.col_lower < reach), below & (lp.col_upper > -reach)
    return np.where(below, -reach, lp.col_lower), np.where(above, reach, lp.col_upper)
