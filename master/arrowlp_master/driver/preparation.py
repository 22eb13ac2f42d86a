"""Turning a model into a task for the loop, and labelling the results that come of it."""

from dataclasses import dataclass, replace

from arrowlp_core.errors import InputError
from arrowlp_core.model.arrow import BlockProblem, Blocks, Border
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.slicing import arrow_form
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result, Structure
from arrowlp_core.structure.planning import ONE_BLOCK, make_plan, warn_of_own_blocks
from arrowlp_master.methods.cutting.thesis.border import require_small_border
from arrowlp_master.task import Task

# Below this, HiGHS alone is done before the compiled simplex would have repaid Numba's import.
COMPILED_NONZEROS = 50_000
# A call of HiGHS costs as much as this many nonzeros, however small the block.
NONZEROS_PER_BLOCK = 200


@dataclass(frozen=True)
class Prepared:
    model: Model
    digest: str
    task: Task | None
    """None if the LP is to be solved whole, for this `reason`."""
    reason: str = ""

    @property
    def by_choice(self) -> bool:
        """Whether the blocks are arrowlp's own idea, so that it may yet solve the LP whole."""
        unasked = self.task is not None and self.task.options.blocks is None and self.task.options.method == "level"
        return unasked and isinstance(self.model, Problem) and self.model.row_blocks is None

    def whole(self) -> Problem:
        from arrowlp_core.model.assembly import whole_problem

        if isinstance(self.model, BlockProblem):
            return whole_problem(self.model)
        assert isinstance(self.model, Problem)
        return self.model

    def label(self, result: Result, options: Options) -> Result:
        """Add what the loop does not know, or was not sent."""
        model = self.model
        result.col_names, result.row_names = model.col_names, model.row_names
        result.digest, result.read_options = self.digest, dict(model.read_options)
        result.gap_limit, result.feasibility_limit = float(options.gap), float(options.feasibility)
        if self.task is None:
            result.method, result.message = "highs", result.message or f"solved whole by HiGHS: {self.reason}"
            return result
        border = self.task.border
        rows = border.rows[: border.linking_rows]
        result.method = options.method
        result.structure = Structure(len(self.task.blocks), len(border.cols), len(rows))
        result.linking_cols = border.cols[border.cols < model.num_cols].tolist()
        result.linking_rows = rows[rows < model.num_rows].tolist()
        return result


def prepare(model: Model, options: Options) -> Prepared:
    border: Border
    blocks: Blocks
    plan = None
    if isinstance(model, BlockProblem):
        if options.blocks == 1:
            return Prepared(model, model.digest(), None, ONE_BLOCK)
        warn_of_own_blocks(len(model.blocks), options.blocks)
        border, blocks = model.border, model.blocks
    elif isinstance(model, Problem):
        plan = make_plan(model, options.blocks)
        if plan.problem.row_blocks is None:
            return Prepared(model, model.digest(), None, plan.reason)
        border, blocks = arrow_form(plan.problem)
        plan = replace(plan, problem=plan.problem.unnamed())
    else:
        raise InputError(f"the model must be a Problem, or what arrowlp.read returns, not {type(model).__name__}")
    if not len(blocks):
        return Prepared(model, model.digest(), None, "no block has a column of its own")
    require_small_border(border, options.method)
    compiled = model.nonzeros + NONZEROS_PER_BLOCK * len(blocks) >= COMPILED_NONZEROS
    task = Task(model.unnamed(), plan, border, blocks, options, compiled)
    return Prepared(model, model.digest(), task)
