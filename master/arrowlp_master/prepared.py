"""A task with the model that it was made of, and the labels that its results get from both."""

from dataclasses import dataclass
from functools import cached_property

from arrowlp_core.arrays import Ints
from arrowlp_core.explain.leading import leading_names
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import PROVEN, Result, Structure
from arrowlp_core.results.tables import Layout
from arrowlp_core.structure.layout import layout_of
from arrowlp_core.structure.shape import border_of
from arrowlp_master.task import Task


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
        result.method_reason, result.changes = self.reason, list(model.changes)
        if task.is_whole and (result.status in PROVEN or not result.message):
            how = "solved whole by HiGHS" if result.status in PROVEN else "HiGHS had the whole LP"
            result.message = "; ".join(filter(None, [result.message, f"{how}: {self.reason}"]))
        if self.border is None:
            return result
        blocks, cols, rows = self.border
        if task.arrow or result.workers > 1 or not result.rounds:  # one worker has factorised it in one piece
            result.structure = Structure(blocks, len(cols), len(rows))
        result.linking_cols = cols[cols < model.num_cols].tolist()
        result.linking_rows = rows[rows < model.num_rows].tolist()
        return result
