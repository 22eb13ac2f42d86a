"""Handing the methods an LP in its own units, where the user's are far from those."""

from dataclasses import replace

import numpy as np

from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.scaling import ScaledBlockProblem, Scaling
from arrowlp_core.model.slicing import arrow_form
from arrowlp_core.model.units import MEDIAN_SAMPLE, units_of
from arrowlp_core.structure.plan import BlockPlan, Plan
from arrowlp_master.task import Task

# Within these ranges the solvers' absolute tolerances serve, and the LP is left as it is.
TYPICAL_UNIT = 2.0**-7, 2.0**20
ANY_UNIT = 2.0**-14, 2.0**30
OBJECTIVE, TYPICAL_COST = (2.0**-2, 2.0**54), (2.0**-24, 2.0**20)


def is_badly_scaled(task: Task) -> bool:
    units = task.units
    sizes = [(units.amount, TYPICAL_UNIT), (units.all_terms, OBJECTIVE), (units.objective / units.amount, TYPICAL_COST)]
    # Of a model that comes in blocks, single rows and columns cannot be scaled.
    for each in filter(len, (units.cols, units.rows) if isinstance(task.planned, Problem) else ()):
        sizes += [
            (np.median(each[:: 1 + len(each) // MEDIAN_SAMPLE]), TYPICAL_UNIT),
            (each.min(), ANY_UNIT),
            (each.max(), ANY_UNIT),
        ]
    return not all(least <= size <= most for size, (least, most) in sizes)


def rescaled(task: Task) -> Task:
    if isinstance(lp := task.planned, BlockProblem):
        scaling = Scaling.alike(task.units)
        blocks = ScaledBlockProblem(lp, scaling)
        scaled = BlockPlan(blocks, lp.num_rows, lp.num_cols, scaling=scaling)
        return replace(task, plan=scaled, arrow=(blocks.border, blocks.blocks))
    assert isinstance(lp, Problem)
    is_users = isinstance(task.model, Problem) and lp.matrix.shape == task.model.matrix.shape
    scaling = Scaling.to(task.units if is_users else units_of(lp))
    plan = task.plan or Plan(lp, lp.num_rows, lp.num_cols)
    plan = replace(plan, problem=scaling.applied(lp), scaling=scaling)
    return replace(task, plan=plan, arrow=task.arrow and arrow_form(plan.problem), analysis=None)
