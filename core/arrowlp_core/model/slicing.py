"""Cutting a `Problem` with block labels into its arrow form."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Ints, Sparse
from arrowlp_core.model.arrow import Block, BlockMatrices, Border
from arrowlp_core.model.labels import LINKING, column_blocks
from arrowlp_core.model.problem import Problem


def arrow_form(problem: Problem) -> tuple[Border, "SlicedBlocks"]:
    """Rows that touch no block's column go to the border, whatever their label; a block without columns is dropped."""
    assert problem.row_blocks is not None
    matrix = problem.matrix
    col_blocks = column_blocks(matrix, problem.row_blocks, problem.col_blocks)
    own_entries = np.concatenate([[0], np.cumsum((col_blocks >= 0)[matrix.indices])])
    touches_block = np.diff(own_entries[matrix.indptr]) > 0
    row_blocks = np.where(touches_block, problem.row_blocks, LINKING)
    cols, linking = np.flatnonzero(col_blocks < 0), np.flatnonzero(touches_block & (row_blocks < 0))
    rows = np.concatenate([linking, np.flatnonzero(~touches_block)])
    border = Border(
        matrix[rows][:, cols],
        problem.cost[cols],
        problem.col_lower[cols],
        problem.col_upper[cols],
        problem.row_lower[rows],
        problem.row_upper[rows],
        cols,
        rows,
        len(linking),
    )
    return border, SlicedBlocks(problem.unnamed(), border, row_blocks, col_blocks)


class SlicedBlocks:
    """Cuts each block out when asked, so that the workers share that work."""

    def __init__(self, problem: Problem, border: Border, row_blocks: Ints, col_blocks: Ints) -> None:
        self._problem, self._linking_variables = problem, len(border.cols)
        self._row_order, self._col_order = np.argsort(row_blocks, kind="stable"), np.argsort(col_blocks, kind="stable")
        sorted_cols = col_blocks[self._col_order]
        edges = np.append(np.flatnonzero(np.bincount(col_blocks + 1)[1:]), np.iinfo(np.int32).max)
        self._row_start = np.searchsorted(row_blocks[self._row_order], edges)
        self._col_start = np.searchsorted(sorted_cols, edges)
        # A block's column is coded by its place in the block, a linking variable by -1 minus its place in the border.
        self._place = np.empty(len(col_blocks), np.int32)
        firsts = np.repeat(self._col_start[:-1], np.diff(self._col_start))
        self._place[self._col_order[self._col_start[0] :]] = np.arange(self._col_start[0], len(col_blocks)) - firsts
        self._place[border.cols] = -1 - np.arange(len(border.cols))
        self._usage_by_column = problem.matrix[border.rows[: border.linking_rows]].T.tocsr()
        self._recent: dict[bytes, BlockMatrices] = {}

    def __len__(self) -> int:
        return len(self._col_start) - 1

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_recent": {}}

    def __getitem__(self, index: int, /) -> Block:
        rows = self._row_order[self._row_start[index] : self._row_start[index + 1]]
        cols = self._col_order[self._col_start[index] : self._col_start[index + 1]]
        lp = self._problem
        return Block(
            self._matrices(rows, cols),
            lp.cost[cols],
            lp.col_lower[cols],
            lp.col_upper[cols],
            lp.row_lower[rows],
            lp.row_upper[rows],
            cols,
            rows,
        )

    def _matrices(self, rows: Ints, cols: Ints) -> BlockMatrices:
        values, columns, starts = _take_rows(self._problem.matrix, rows)
        places, usage = self._place[columns], _take_rows(self._usage_by_column, cols)
        sizes = np.array([len(rows), len(cols), len(values)])
        key = b"".join(part.tobytes() for part in (sizes, values, places, starts, *usage))
        if key not in self._recent:
            if len(self._recent) >= 16:
                del self._recent[next(iter(self._recent))]
            own = places >= 0
            own_starts = np.concatenate([[0], np.cumsum(own)])[starts].astype(np.int32)
            self._recent[key] = BlockMatrices(
                sp.csr_array((values[own], places[own], own_starts), (len(rows), len(cols))),
                sp.csr_array(
                    (values[~own], -1 - places[~own], starts - own_starts), (len(rows), self._linking_variables)
                ),
                sp.csc_array(usage, (self._usage_by_column.shape[1], len(cols))).tocsr(),
            )
        return self._recent[key]


def _take_rows(matrix: Sparse, rows: Ints) -> tuple[Any, Ints, Ints]:
    """Values, columns and row starts of some rows. SciPy's indexing costs several times as much on a small block."""
    first = matrix.indptr[rows]
    lengths = matrix.indptr[rows + 1] - first
    starts = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
    entries: Any
    if len(rows) and rows[-1] - rows[0] == len(rows) - 1:
        entries = slice(first[0], first[0] + starts[-1])
    else:
        entries = np.repeat(first - starts[:-1], lengths) + np.arange(starts[-1])
    return matrix.data[entries], matrix.indices[entries], starts
