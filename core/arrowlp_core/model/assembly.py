"""Building the whole LP of a `BlockProblem`, for export and for the methods that need its matrix."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Ints, Sparse
from arrowlp_core.model.arrow import Block, BlockProblem, Border
from arrowlp_core.model.labels import LINKING
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.stacks import stacks


def whole_problem(model: BlockProblem) -> Problem:
    """The same rows and columns in the same order, labelled with their blocks."""
    cost, col_lower, col_upper = np.empty((3, model.num_cols))
    row_lower, row_upper = np.empty((2, model.num_rows))
    row_blocks, col_blocks = np.empty(model.num_rows, np.int32), np.empty(model.num_cols, np.int32)
    all_rows, all_cols = np.arange(model.num_rows), np.arange(model.num_cols)
    border = model.border
    entries = [_placed(border.matrix, border.rows, border.cols)]
    for part, row_labels, col_labels in labelled_parts(model):
        rows, cols = all_rows[part.rows], all_cols[part.cols]
        cost[cols], col_lower[cols], col_upper[cols] = part.cost, part.col_lower, part.col_upper
        row_lower[rows], row_upper[rows] = part.row_lower, part.row_upper
        row_blocks[rows], col_blocks[cols] = row_labels, col_labels
        if isinstance(part, Block):
            entries.append(_placed(part.matrices.own, rows, cols))
            entries.append(_placed(part.matrices.linked, rows, border.cols))
            entries.append(_placed(part.matrices.usage, border.rows[: border.linking_rows], cols))
    values, rows, cols = (np.concatenate(arrays) for arrays in zip(*entries, strict=True))
    problem = Problem(
        cost,
        sp.csr_array((values, (rows, cols)), (model.num_rows, model.num_cols)),
        row_lower,
        row_upper,
        col_lower,
        col_upper,
        row_blocks=row_blocks,
        col_blocks=col_blocks,
        maximize=model.maximize,
        offset=model.offset,
        col_names=model.col_names,
        row_names=model.row_names,
        name=model.name,
    )
    problem.read_options, problem.changes = dict(model.read_options), model.changes
    return problem


def labelled_parts(model: BlockProblem) -> Iterator[tuple[Border | Block, Ints | int, Ints | int]]:
    """Each with the blocks of its rows and of its columns."""
    yield model.border, LINKING, LINKING
    yield from stacks(model.blocks)


def _placed(matrix: Sparse, rows: Ints, cols: Ints) -> tuple[Ints, Ints, Ints]:
    return matrix.data, np.repeat(rows, np.diff(matrix.indptr)).astype(np.int32), cols[matrix.indices].astype(np.int32)
