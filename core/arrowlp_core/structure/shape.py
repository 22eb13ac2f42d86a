"""The sizes of a model's blocks and borders, counted as `slicing.arrow_form` cuts them."""

import copy
from dataclasses import dataclass

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.labels import LINKING, column_blocks
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.stacks import stacks
from arrowlp_core.model.stored import stored_blocks

FEW_LINKING_ROWS = 5
"""Beside linking variables, more linking rows than this take hundreds of rounds."""
COMFORTABLE_BORDER = 300
THICKEST_BORDER = 1000
WIDE_BORDER, WIDEST_BORDER = 128, 5000
"""A border of linking rows alone is wide between these. The level method then keeps its cuts sparse."""


def is_wide(linking_variables: int, linking_rows: int) -> bool:
    return not linking_variables and WIDE_BORDER < linking_rows <= WIDEST_BORDER


@dataclass(frozen=True, eq=False)
class Shape:
    block_rows: Ints
    block_cols: Ints
    block_nonzeros: Ints
    """In each block's rows."""
    linking_variables: int = 0
    linking_rows: int = 0
    master_variables: int = 0
    """Those of the linking variables that stand in no block's row. The master holds them exactly, at little cost."""
    master_rows: int = 0
    """Rows on linking variables alone. They are not among the linking rows."""

    @property
    def blocks(self) -> int:
        return len(self.block_rows)

    @property
    def coupling_variables(self) -> int:
        return self.linking_variables - self.master_variables

    @property
    def border(self) -> int:
        """The dimension in which the master searches."""
        return self.coupling_variables + self.linking_rows

    @property
    def has_two_borders(self) -> bool:
        return self.coupling_variables > 0 and self.linking_rows > FEW_LINKING_ROWS

    @property
    def is_mixed(self) -> bool:
        """Like `has_two_borders`, but variables that only the master holds count too: they make its steps dear."""
        return self.linking_variables > 0 and self.linking_rows > FEW_LINKING_ROWS

    @property
    def largest_share(self) -> float:
        """Of the nonzeros in blocks."""
        return float(self.block_nonzeros.max(initial=0) / max(1, self.block_nonzeros.sum()))

    def counts(self) -> dict[str, int]:
        """As a result file has them."""
        return {"blocks": self.blocks, "linking_variables": self.linking_variables, "linking_rows": self.linking_rows}


def relabelled(problem: Problem, row_blocks: Ints | None, col_blocks: Ints | None = None) -> Problem:
    """A copy that shares the numbers."""
    other = copy.copy(problem)
    other.take_labels(row_blocks, col_blocks)
    return other


def settled_labels(problem: Problem) -> tuple[Ints, Ints, int]:
    """The blocks of rows and of columns, numbered without gaps, and the number of linking rows."""
    if problem.row_blocks is None:
        return np.zeros(problem.num_rows, np.int32), np.zeros(problem.num_cols, np.int32), 0
    matrix = problem.matrix
    cols = column_blocks(matrix, problem.row_blocks, problem.col_blocks)
    touches_block = np.zeros(problem.num_rows, bool)
    filled = np.flatnonzero(np.diff(matrix.indptr))
    touches_block[filled] = np.logical_or.reduceat((cols >= 0)[matrix.indices], matrix.indptr[filled])
    rows = np.where(touches_block, problem.row_blocks, LINKING)
    used = np.bincount(cols + 1, minlength=1)[1:] > 0
    numbers = np.append(np.cumsum(used) - 1, LINKING).astype(np.int32)
    return numbers[rows], numbers[cols], int((touches_block & (rows < 0)).sum())


def border_of(model: Problem | BlockProblem) -> tuple[int, Ints, Ints]:
    """The number of blocks, and the positions of the linking variables and of the linking rows."""
    if isinstance(model, BlockProblem):
        return len(model.blocks), model.border.cols, model.border.rows[: model.border.linking_rows]
    rows, cols, _ = settled_labels(model)
    outside = np.flatnonzero(rows < 0)
    linking_rows = outside[abs(model.matrix[outside]) @ (cols >= 0) > 0]
    return int(cols.max(initial=LINKING)) + 1, np.flatnonzero(cols < 0), linking_rows


def shape_of(problem: Problem) -> Shape:
    """A problem without labels is one block."""
    rows, cols, linking_rows = settled_labels(problem)
    count, lengths, inside = int(cols.max(initial=LINKING)) + 1, np.diff(problem.matrix.indptr), rows >= 0
    in_block_row = np.zeros(problem.num_cols, bool)
    in_block_row[problem.matrix.indices[np.repeat(inside, lengths)]] = True
    return Shape(
        np.bincount(rows[inside], minlength=count),
        np.bincount(cols[cols >= 0], minlength=count),
        np.bincount(rows[inside], lengths[inside], minlength=count).astype(np.int64),
        int((cols < 0).sum()),
        linking_rows,
        int(((cols < 0) & ~in_block_row).sum()),
        int((~inside).sum()) - linking_rows,
    )


def stated_shape(model: BlockProblem, coupling_variables: int) -> Shape:
    """With no block loaded. The nonzeros are taken to be spread evenly."""
    blocks, border = stored_blocks(model), model.border
    variables, linking, rows = len(border.cols), border.linking_rows, blocks.rows.sizes()
    nonzeros = np.full(len(rows), (model.nonzeros - border.matrix.nnz) // max(len(rows), 1))
    masters = variables - coupling_variables, len(border.rows) - linking
    return Shape(rows, blocks.cols.sizes(), nonzeros, variables, linking, *masters)


def shape_of_blocks(model: BlockProblem) -> Shape:
    border, sizes = model.border, np.zeros((3, len(model.blocks)), np.int64)
    in_block_row, last = np.zeros(len(border.cols), bool), None
    for block, row_blocks, col_blocks in stacks(model.blocks):
        matrices = block.matrices
        if isinstance(row_blocks, int):
            sizes[:, row_blocks] = (*matrices.own.shape, matrices.own.nnz + matrices.linked.nnz)
        else:
            np.add.at(sizes[0], row_blocks, 1)
            np.add.at(sizes[1], col_blocks, 1)
            np.add.at(sizes[2], row_blocks, np.diff(matrices.own.indptr + matrices.linked.indptr).astype(np.int64))
        if matrices is not last:
            in_block_row[matrices.linked.indices], last = True, matrices
    master_rows = len(border.rows) - border.linking_rows
    rows, cols, nonzeros = sizes
    return Shape(rows, cols, nonzeros, len(border.cols), border.linking_rows, int((~in_block_row).sum()), master_rows)
