"""The bounds and blocks of a model's columns and rows, for the tables of its results."""

import functools

import numpy as np

from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.assembly import labelled_parts
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.tables import Kind, Layout, Side
from arrowlp_core.structure.plan import Plan
from arrowlp_core.structure.shape import settled_labels


def layout_of(model: Model, plan: Plan | None = None) -> Layout:
    """With the blocks of the plan that it is solved by, or else its own."""
    if isinstance(model, BlockProblem):
        return Layout(functools.partial(_sides_of_blocks, model))
    assert isinstance(model, Problem)
    labelled = plan.problem if plan and plan.problem.row_blocks is not None else model
    rows = cols = None
    if labelled.row_blocks is not None:
        rows, cols, _ = settled_labels(labelled)
        rows, cols = rows[: model.num_rows], cols[: model.num_cols]
    # Copies, because the next what-if changes the bounds in place.
    return Layout.of(
        {
            "column": Side(model.col_lower.copy(), model.col_upper.copy(), cols),
            "row": Side(model.row_lower.copy(), model.row_upper.copy(), rows),
        }
    )


def _sides_of_blocks(model: BlockProblem) -> dict[Kind, Side]:
    col_lower, col_upper = np.empty((2, model.num_cols))
    row_lower, row_upper = np.empty((2, model.num_rows))
    cols, rows = np.empty(model.num_cols, np.int32), np.empty(model.num_rows, np.int32)
    for part, row_blocks, col_blocks in labelled_parts(model):
        col_lower[part.cols], col_upper[part.cols], cols[part.cols] = part.col_lower, part.col_upper, col_blocks
        row_lower[part.rows], row_upper[part.rows], rows[part.rows] = part.row_lower, part.row_upper, row_blocks
    return {"column": Side(col_lower, col_upper, cols), "row": Side(row_lower, row_upper, rows)}
