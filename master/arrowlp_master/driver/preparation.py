"""Turning a model into a task for the loop, and labelling the results that come of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from arrowlp_core.arrays import Ints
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
from arrowlp_core.structure.planning import ONE_BLOCK, evident_plan, make_plan, warn_of_own_blocks
from arrowlp_core.structure.shape import Shape, border_of, shape_of, shape_of_blocks
from arrowlp_master.task import Task

if TYPE_CHECKING:
    from arrowlp_master.methods.newton.analysis import Analysis

ASKED_FOR = "that method was asked for"
# Below this, HiGHS alone is done before the compiled simplex has been loaded.
COMPILED_NONZEROS = 50_000
# A call of HiGHS costs as much as this many nonzeros, however small the block.
NONZEROS_PER_BLOCK = 200


@dataclass(frozen=True)
class Prepared:
    model: Model
    digest: str
    task: Task
    reason: str
    """Why it is this method."""

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.model, self.task.plan)

    @cached_property
    def border(self) -> tuple[int, Ints, Ints] | None:
        """As `border_of` has it. None for an LP that is solved whole, or has only the cut that its method makes."""
        model, task = self.model, self.task
        if task.arrow:
            return len(task.blocks), task.border.cols, task.border.rows[: task.border.linking_rows]
        assert isinstance(model, Problem | BlockProblem)
        return None if task.is_whole or (isinstance(model, Problem) and model.row_blocks is None) else border_of(model)

    def label(self, result: Result) -> Result:
        """Add what the loop does not know, or was not sent."""
        model, task = self.model, self.task
        result.col_names, result.row_names, result.method = model.col_names, model.row_names, task.method
        result.digest, result.read_options, result.layout = self.digest, dict(model.read_options), self.layout
        result.gap_limit, result.feasibility_limit = float(task.options.gap), float(task.options.feasibility)
        result.message = leading_names(result, task.units if isinstance(model, Problem) else None) or result.message
        result.method_reason = self.reason
        if task.is_whole and (result.status in PROVEN or not result.message):
            result.message = "; ".join(filter(None, [result.message, f"solved whole by HiGHS: {self.reason}"]))
        if self.border is None:
            return result
        blocks, cols, rows = self.border
        if task.arrow or result.workers > 1 or not result.rounds:  # one worker has factorised it in one piece
            result.structure = Structure(blocks, len(cols), len(rows))
        result.linking_cols = cols[cols < model.num_cols].tolist()
        result.linking_rows = rows[rows < model.num_rows].tolist()
        return result


class Preparer:
    """Makes a model's task for any method. What several need is worked out once."""

    def __init__(self, model: Model, options: Options) -> None:
        if not isinstance(model, Problem | BlockProblem):
            raise InputError(f"the model must be a Problem, or what arrowlp.read returns, not {type(model).__name__}")
        if isinstance(model, Problem):
            model.check()
        elif options.blocks != 1 and options.method != "highs":
            warn_of_own_blocks(len(model.blocks), options.blocks)
        self.model, self.options, self.digest = model, options, model.digest()
        self._unnamed, self._units = model.unnamed(), units_of(model)
        self._plan: Plan | None = None

    def as_asked(self) -> Prepared:
        method = self.options.method
        if method == "newton":
            return self.for_newton(ASKED_FOR)
        if method == "highs" or self.options.blocks == 1:
            return self.as_a_whole(ONE_BLOCK if self.options.blocks == 1 else ASKED_FOR)
        return self.by_blocks(method, ASKED_FOR)

    @property
    def has_given_blocks(self) -> bool:
        """Such a model is solved whole only on request."""
        model = self.model
        return self.options.blocks is not None or not isinstance(model, Problem) or model.row_blocks is not None

    @cached_property
    def evident_shape(self) -> Shape | None:
        """Of the blocks that were given, or that are plain to see."""
        if isinstance(self.model, BlockProblem):
            return shape_of_blocks(self.model)
        plan = self._planned() if self.has_given_blocks else evident_plan(self.model)
        if plan is None or plan.problem.row_blocks is None:
            return None
        self._plan = plan
        return shape_of(plan.problem)

    def _planned(self) -> Plan | None:
        """For a cutting-plane method. None for a model that comes in blocks."""
        if self._plan is None and isinstance(self.model, Problem):
            self._plan = make_plan(self.model, self.options.blocks)
        return self._plan

    def by_blocks(self, method: str, reason: str) -> Prepared:
        """Or whole, if it has none that would serve."""
        model, plan = self.model, self._planned()
        arrow: tuple[Border, Blocks]
        if plan is None:
            assert isinstance(model, BlockProblem)
            arrow = model.border, model.blocks
        elif plan.problem.row_blocks is None:
            return self.as_a_whole(plan.reason)
        else:
            plan, arrow = replace(plan, problem=plan.problem.unnamed()), arrow_form(plan.problem)
        if not len(arrow[1]):
            return self.as_a_whole("no block has a column of its own")
        is_large = model.nonzeros + NONZEROS_PER_BLOCK * len(arrow[1]) >= COMPILED_NONZEROS
        return self._prepared(
            plan, method, reason, arrow=arrow, compiled=is_large and self.options.block_solver == "auto"
        )

    def for_newton(self, reason: str, analysis: "Analysis | None" = None) -> Prepared:
        return self._prepared(self._in_one_piece, "newton", reason, analysis=analysis)

    def as_a_whole(self, reason: str) -> Prepared:
        return self._prepared(self._in_one_piece, "highs", reason)

    @cached_property
    def _in_one_piece(self) -> Plan | None:
        model = self._unnamed
        return Plan(whole_problem(model), model.num_rows, model.num_cols) if isinstance(model, BlockProblem) else None

    def _prepared(self, plan: Plan | None, method: str, reason: str, **more: Any) -> Prepared:
        task = Task(self._unnamed, self._units, plan, self.options, method, **more)
        return Prepared(self.model, self.digest, task, reason)
