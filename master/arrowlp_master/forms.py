"""The forms in which a method may get the user's LP: in its own units, or widened by its rounding errors."""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_core.model.mapped import MappedBlockProblem, Part
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.scaling import Scaling
from arrowlp_core.model.slicing import arrow_form
from arrowlp_core.model.units import MEDIAN_SAMPLE, Units, units_of
from arrowlp_core.results.result import Result
from arrowlp_core.structure.plan import BlockPlan, Plan
from arrowlp_core.verify.tally import row_give
from arrowlp_core.verify.verifier import parts, tally_of_ray
from arrowlp_master.task import Task

# Within these ranges the solvers' absolute tolerances serve, and the LP is left as it is.
TYPICAL_UNIT = 2.0**-7, 2.0**20
ANY_UNIT = 2.0**-14, 2.0**30
OBJECTIVE, TYPICAL_COST = (2.0**-2, 2.0**54), (2.0**-24, 2.0**20)
# A conflict among rows is mended with so many times the widening that it needs, which leaves an interior.
AMPLE = 3.0
# Where no ray shows the conflict, all rows give way by at least this share of the feasibility limit, if the
# stalled pair came within so many times that limit.
LEAST_SHARE, NEAR = 0.01, 100.0


def is_badly_scaled(units: Units, is_one_matrix: bool) -> bool:
    sizes = [(units.amount, TYPICAL_UNIT), (units.all_terms, OBJECTIVE), (units.objective / units.amount, TYPICAL_COST)]
    # Of a model that comes in blocks, single rows and columns cannot be scaled.
    for each in filter(len, (units.cols, units.rows) if is_one_matrix else ()):
        sizes += [
            (np.median(each[:: 1 + len(each) // MEDIAN_SAMPLE]), TYPICAL_UNIT),
            (each.min(), ANY_UNIT),
            (each.max(), ANY_UNIT),
        ]
    return not all(least <= size <= most for size, (least, most) in sizes)


def rescaled(task: Task) -> Task:
    if isinstance(lp := task.planned, BlockProblem):
        scaling = Scaling.alike(task.units)
        blocks = MappedBlockProblem(lp, scaling.of_part, scaling.objective)
        scaled = BlockPlan(blocks, lp.num_rows, lp.num_cols, scaling=scaling)
        return replace(task, plan=scaled, arrow=(blocks.border, blocks.blocks))
    assert isinstance(lp, Problem)
    is_users = isinstance(task.model, Problem) and lp.matrix.shape == task.model.matrix.shape
    scaling = Scaling.to(task.units if is_users else units_of(lp))
    plan = task.plan or Plan(lp, lp.num_rows, lp.num_cols)
    plan = replace(plan, problem=scaling.applied(lp), scaling=scaling)
    return replace(task, plan=plan, arrow=task.arrow and arrow_form(plan.problem))


class Widening(NamedTuple):
    """By how much each row's lower and upper bound give way."""

    below: Floats
    above: Floats

    def of_part(self, part: Part) -> Part:
        sides = part.row_lower - self.below[part.rows], part.row_upper + self.above[part.rows]
        return replace(part, row_lower=sides[0], row_upper=sides[1])


def widening_for(stalled: Result, model: Model, units: Units, limit: float, last: Widening | None) -> Widening | None:
    """What mends the conflict that a result's ray shows, or gives an interior to an LP that has none.

    All stays within the `limit`. None if it is no more than the `last` one.
    """
    if stalled.row_ray is not None:
        amounts = _along_ray(stalled, stalled.row_ray, model, units, limit)
    elif stalled.x is not None and _lacks_interior(stalled, limit):
        amounts = _around(stalled.x, model, units, limit)
    else:
        return None
    if last is None:
        return Widening(*amounts)
    return Widening(*np.maximum(amounts, last)) if (amounts > np.array(last)).any() else None


def _lacks_interior(result: Result, limit: float) -> bool:
    """Its point is all but feasible, and yet the violations account for a good part of its gap."""
    is_near = result.status == "stalled" and (result.primal_residual or 0.0) <= NEAR * limit
    return is_near and NEAR * (result.objective_error or 0.0) >= (result.gap or 0.0)


def _along_ray(stalled: Result, ray: Floats, model: Model, units: Units, limit: float) -> Floats:
    """It also makes the result's point feasible, if that is within the limit."""
    is_near = (stalled.primal_residual or 0.0) <= limit
    tally, amounts = tally_of_ray(model, units, "row ray", ray), np.zeros((2, model.num_rows))
    share = tally.gain / tally.give
    for part, _, rows in parts(model, units, np.zeros(model.num_cols), ray, claim="row ray"):
        for side, (sign, bounds) in enumerate(((1, part.lp.row_lower), (-1, part.lp.row_upper))):
            give = row_give(bounds, part.units)
            needed = np.where(sign * part.y > 0, share, 0.0)
            if is_near and stalled.activities is not None:
                needed = np.clip(sign * (bounds - stalled.activities[rows]) / give, needed, limit)
            amounts[side, rows] = give * np.minimum(AMPLE * needed, (needed + limit) / 2)
    return amounts


def _around(x: Floats, model: Model, units: Units, limit: float) -> Floats:
    """So that the point is inside. A large bound gives way by the least share, far from a whole unit in millions."""
    amounts = np.zeros((2, model.num_rows))
    for part, _, rows in parts(model, units, x, np.zeros(model.num_rows)):
        for side, (sign, bounds) in enumerate(((1, part.lp.row_lower), (-1, part.lp.row_upper))):
            missed = np.clip(AMPLE * sign * (bounds - part.ax), 0, row_give(bounds, part.units) * limit / 2)
            scales = np.where(np.isinf(bounds), 0.0, np.abs(bounds) + np.minimum(1.0, part.units.rows))
            amounts[side, rows] = missed + LEAST_SHARE * limit * scales
    return amounts


def widened(task: Task, widening: Widening) -> Task:
    if isinstance(lp := task.planned, BlockProblem):
        blocks = MappedBlockProblem(lp, widening.of_part)
        plan: Plan = BlockPlan(blocks, lp.num_rows, lp.num_cols)
        return replace(task, plan=plan, arrow=(blocks.border, blocks.blocks), is_widened=True, is_altered=True)
    assert isinstance(lp, Problem)
    wide, (below, above) = copy.copy(lp), (np.pad(each, (0, lp.num_rows - len(each))) for each in widening)
    wide.row_lower, wide.row_upper = lp.row_lower - below, lp.row_upper + above
    plan = replace(task.plan or Plan(lp, lp.num_rows, lp.num_cols), problem=wide)
    return replace(task, plan=plan, arrow=task.arrow and arrow_form(wide), is_widened=True, is_altered=True)
