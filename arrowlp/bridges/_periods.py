"""Blocks from the place of each row and column along one dimension of a model, such as time or scenario."""

import numpy as np

from arrowlp_core.arrays import Ints, Sparse, entry_rows
from arrowlp_core.model.labels import LINKING, UNSTATED, column_blocks

_BLOCK_NONZEROS = 2_500
_STATE_VARIABLES = 150
_FEWEST_BLOCKS = 4
# A row that reaches into other periods for more columns than this is cheaper as a linking row.
_FOREIGN_COLUMNS = 4


def period_blocks(matrix: Sparse, row_steps: Ints, col_steps: Ints, steps: int, count: int | None) -> tuple[Ints, Ints]:
    """Labels for `count` runs of consecutive steps. A row or column without the dimension has the step -1.

    By default a period is large enough to be worth a call, and the states between periods keep the border thin.
    """
    if count is not None:
        return _labels(matrix, row_steps, col_steps, steps, min(count, steps))
    count = min(steps, max(_FEWEST_BLOCKS, matrix.nnz // _BLOCK_NONZEROS))
    rows, cols = _labels(matrix, row_steps, col_steps, steps, count)
    states = np.count_nonzero((column_blocks(matrix, rows, cols) == LINKING) & (col_steps >= 0))
    if states <= _STATE_VARIABLES or count <= _FEWEST_BLOCKS:
        return rows, cols
    return _labels(matrix, row_steps, col_steps, steps, max(_FEWEST_BLOCKS, count * _STATE_VARIABLES // int(states)))


def _labels(matrix: Sparse, row_steps: Ints, col_steps: Ints, steps: int, count: int) -> tuple[Ints, Ints]:
    own, col_periods = (
        np.where(at < 0, LINKING, at.astype(np.int64) * count // steps) for at in (row_steps, col_steps)
    )
    of_entry = entry_rows(matrix)
    entry_periods = col_periods[matrix.indices]
    foreign = np.bincount(of_entry[(entry_periods >= 0) & (entry_periods != own[of_entry])], minlength=len(own))
    # A storage balance stays in its own period, so the level before it becomes a linking variable. As a linking
    # row it would converge far more slowly.
    spanning = np.where(foreign <= _FOREIGN_COLUMNS, own, LINKING)
    by_columns = column_blocks(matrix.T.tocsr(), col_periods)
    rows = np.where(by_columns >= 0, by_columns, spanning)
    in_a_block = np.zeros(len(col_periods), bool)
    in_a_block[matrix.indices[rows[of_entry] >= 0]] = True
    return rows, np.where(in_a_block, UNSTATED, col_periods)
