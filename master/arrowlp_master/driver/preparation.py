"""Turning a model into a task for the loop, and labelling the results that come of it."""

from dataclasses import dataclass, replace
from functools import cached_property

from arrowlp_core.errors import InputError
from arrowlp_core.explain.leading import leading_names
from arrowlp_core.model.arrow import BlockProblem, Blocks, Border
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.slicing import arrow_form
from arrowlp_core.model.units import units_of
from arrowlp_core.options import Options
from arrowlp_core.results.result import PROVEN, Result, Structure
from arrowlp_core.results.tables import Layout
from arrowlp_core.structure.layout import layout_of
from arrowlp_core.structure.plan import Plan
from arrowlp_core.structure.planning import ONE_BLOCK, make_plan, warn_of_own_blocks
from arrowlp_master.task import Task

# Below this, HiGHS alone is done before the compiled simplex would have repaid Numba's import.
COMPILED_NONZEROS = 50_000
# A call of HiGHS costs as much as this many nonzeros, however small the block.
NONZEROS_PER_BLOCK = 200


@dataclass(frozen=True)
class Prepared:
    model: Model
    digest: str
    task: Task
    reason: str = ""
    """Why the LP is solved whole."""

    @property
    def by_choice(self) -> bool:
        """Whether the blocks are arrowlp's own idea, so that it may yet solve the LP whole."""
        unasked = self.task.options.blocks is None and self.task.method == "level"
        return unasked and isinstance(self.model, Problem) and self.model.row_blocks is None

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.model, self.task.plan)

    def label(self, result: Result) -> Result:
        """Add what the loop does not know, or was not sent."""
        model, task = self.model, self.task
        result.col_names, result.row_names, result.method = model.col_names, model.row_names, task.method
        result.digest, result.read_options, result.layout = self.digest, dict(model.read_options), self.layout
        result.gap_limit, result.feasibility_limit = float(task.options.gap), float(task.options.feasibility)
        result.message = leading_names(result, task.units if isinstance(model, Problem) else None) or result.message
        if task.arrow is None:
            if result.status in PROVEN or not result.message:
                result.message = "; ".join(filter(None, [result.message, f"solved whole by HiGHS: {self.reason}"]))
            return result
        cols, rows = task.border.cols, task.border.rows[: task.border.linking_rows]
        result.structure = Structure(len(task.blocks), len(cols), len(rows))
        result.linking_cols = cols[cols < model.num_cols].tolist()
        result.linking_rows = rows[rows < model.num_rows].tolist()
        return result


def prepare(model: Model, options: Options) -> Prepared:
    if not isinstance(model, Problem | BlockProblem):
        raise InputError(f"the model must be a Problem, or what arrowlp.read returns, not {type(model).__name__}")
    if isinstance(model, Problem):
        model.check()
    if options.method == "highs" or options.blocks == 1:
        return as_a_whole(model, options, ONE_BLOCK if options.blocks == 1 else "that method was asked for")
    arrow: tuple[Border, Blocks]
    if isinstance(model, BlockProblem):
        warn_of_own_blocks(len(model.blocks), options.blocks)
        plan, arrow = None, (model.border, model.blocks)
    else:
        plan = make_plan(model, options.blocks)
        if plan.problem.row_blocks is None:
            return as_a_whole(model, options, plan.reason)
        plan, arrow = replace(plan, problem=plan.problem.unnamed()), arrow_form(plan.problem)
    if not len(arrow[1]):
        return as_a_whole(model, options, "no block has a column of its own")
    compiled = (
        options.block_solver == "auto" and model.nonzeros + NONZEROS_PER_BLOCK * len(arrow[1]) >= COMPILED_NONZEROS
    )
    task = Task(model.unnamed(), units_of(model), plan, options, options.method, arrow, compiled)
    return Prepared(model, model.digest(), task)


def as_a_whole(model: Model, options: Options, reason: str) -> Prepared:
    unnamed = model.unnamed()
    plan = Plan(whole_problem(unnamed), model.num_rows, model.num_cols) if isinstance(unnamed, BlockProblem) else None
    return Prepared(model, model.digest(), Task(unnamed, units_of(model), plan, options, "highs"), reason)
