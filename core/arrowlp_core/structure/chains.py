"""Turning linking rows that join neighbouring blocks, such as storage between periods, into linking variables.

Prices on such rows converge badly: a block's answer jumps between its bounds as the price moves. The row moves into
one of its blocks instead, and what it needs from the others becomes a linking variable. It keeps its dual.
"""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.model.labels import LINKING, UNSTATED, column_blocks
from arrowlp_core.model.problem import Problem
from arrowlp_core.structure.shape import FEW_LINKING_ROWS, relabelled

MOST_SHARED_COLUMNS = 2
"""Where a row has more entries in another block, their sum is the linking variable."""


def with_chains_as_variables(problem: Problem) -> Problem:
    """An equivalent problem, or the same one where converting would leave many linking rows."""
    assert problem.row_blocks is not None
    border = np.flatnonzero(problem.row_blocks < 0)
    if len(border) <= FEW_LINKING_ROWS:
        return problem
    of_column = column_blocks(problem.matrix, problem.row_blocks, problem.col_blocks)
    blocks = np.count_nonzero(np.bincount(of_column + 1, minlength=1)[1:])
    if blocks < 3:
        return problem
    rows = problem.matrix[border]
    # Entry (i, k + 1) counts the columns of block k in row i of the border.
    counts = sp.csr_array(
        (np.ones(rows.nnz, np.int32), of_column[rows.indices] + 1, rows.indptr.copy()),
        (len(border), of_column.max() + 2),
    )[:, 1:]
    counts.sum_duplicates()
    spans = np.diff(counts.indptr)
    chained = (spans > 0) & (spans <= (3 if blocks >= 8 else 2))
    linking, left = np.count_nonzero(spans), np.count_nonzero(spans) - np.count_nonzero(chained)
    if linking <= FEW_LINKING_ROWS or 2 * left >= linking:
        return problem
    if left > FEW_LINKING_ROWS and not _has_coupling_variables(problem, of_column):
        return problem  # one border of rows is better than two borders
    return _converted(problem, of_column, border[chained], counts[np.flatnonzero(chained)].tocoo())


def _has_coupling_variables(problem: Problem, of_column: Ints) -> bool:
    assert problem.row_blocks is not None
    in_blocks = np.repeat(problem.row_blocks >= 0, np.diff(problem.matrix.indptr))
    return bool((of_column[problem.matrix.indices[in_blocks]] == LINKING).any())


def _converted(problem: Problem, of_column: Ints, rows: Ints, counts: Sparse) -> Problem:
    assert problem.row_blocks is not None
    by_size = np.lexsort((counts.data, counts.row))
    homes = counts.col[by_size[np.cumsum(np.bincount(counts.row)) - 1]]
    row_blocks = problem.row_blocks.copy()
    row_blocks[rows] = homes
    summed = (counts.col != homes[counts.row]) & (counts.data > MOST_SHARED_COLUMNS)
    result = relabelled(problem, row_blocks, problem.col_blocks)
    if summed.any():
        result = _with_sums(result, of_column, rows[counts.row[summed]], counts.col[summed])
    if result.col_blocks is not None:
        assert result.row_blocks is not None
        moved = result.matrix[rows].tocoo()
        stated = result.col_blocks[moved.col]
        col_blocks = result.col_blocks.copy()
        col_blocks[moved.col[(stated >= 0) & (stated != homes[moved.row])]] = LINKING
        result.take_labels(result.row_blocks, col_blocks)
    return result


def _with_sums(problem: Problem, of_column: Ints, rows: Ints, blocks: Ints) -> Problem:
    """For each (row, block), in ascending order: a new column z replaces the row's terms a'x of that block.

    The block gets the new row a'x - z = 0. The bounds on z follow from those on x, so dropping the new rows' duals
    leaves a dual solution of the user's LP that is at least as good.
    """
    assert problem.row_blocks is not None
    entries, added, (num_rows, num_cols) = problem.matrix.tocoo(), len(rows), problem.matrix.shape
    width = int(of_column.max()) + 2
    keys = rows.astype(np.int64) * width + blocks + 1
    near = np.flatnonzero(np.isin(entries.row, rows))
    entry_keys = entries.row[near].astype(np.int64) * width + of_column[entries.col[near]] + 1
    moved = near[np.isin(entry_keys, keys)]
    sums = np.searchsorted(keys, entry_keys[np.isin(entry_keys, keys)])
    entry_rows, new = entries.row.copy(), np.arange(added)
    entry_rows[moved] = num_rows + sums
    values = np.concatenate([entries.data, np.ones(added), -np.ones(added)])
    places = (
        np.concatenate([entry_rows, rows, num_rows + new]),
        np.concatenate([entries.col, num_cols + new, num_cols + new]),
    )
    ends = entries.data[moved] * np.stack([problem.col_lower, problem.col_upper])[:, entries.col[moved]]

    def extended(given: Floats, more: Floats | float = 0.0) -> Floats:
        return np.concatenate([given, np.broadcast_to(more, added)])

    def implied(terms: Floats, otherwise: float) -> Floats:
        total = np.bincount(sums, terms, added)
        return np.where(np.abs(total) < 1e15, total, otherwise)

    result = Problem(
        extended(problem.cost),
        sp.csr_array((values, places), (num_rows + added, num_cols + added)),
        extended(problem.row_lower),
        extended(problem.row_upper),
        extended(problem.col_lower, implied(ends.min(axis=0), -np.inf)),
        extended(problem.col_upper, implied(ends.max(axis=0), np.inf)),
        maximize=problem.maximize,
        offset=problem.offset,
        name=problem.name,
    )
    stated = None if problem.col_blocks is None else np.concatenate([problem.col_blocks, np.full(added, UNSTATED)])
    result.take_labels(np.concatenate([problem.row_blocks, blocks]), stated)
    return result
