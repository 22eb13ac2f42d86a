"""The compiled simplex as a group of blocks sees it: allocating its structs, and calling it."""

import itertools
import time
import weakref
from collections.abc import Sequence

import numpy as np

from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.deadline import Deadline
from arrowlp_core.model.arrow import Block, BlockMatrices
from arrowlp_core.native.rows import Rows
from arrowlp_workers.messages import Answer, Query
from arrowlp_workers.simplex.layout import (
    INDEX_MASK,
    LARGEST_NUCLEUS,
    MOST_FAILURES,
    MOST_UPDATES,
    SIMPLEX,
    Basis,
    BlockData,
    Call,
    Form,
    Nucleus,
    Work,
)

# A pivot here takes time in proportion to the rows. Beyond so many, HiGHS's hypersparse solves are the faster.
MOST_ROWS = 10_000

_numbers = itertools.count(1)


class Shape:
    """A form, with the sizes that its blocks and the work space need."""

    def __init__(self, matrices: BlockMatrices) -> None:
        own, linked = _without_zeros(matrices.own), _without_zeros(matrices.linked)
        given_rows, cols = map(int, own.shape)
        rows = self.rows = given_rows - int(np.count_nonzero(np.diff(own.indptr) == 1))
        slacks = rows * (3 if linked.nnz else 1)
        self.variables, self.entries = cols + slacks, int(own.nnz) + slacks
        self.suits = rows <= MOST_ROWS and self.variables <= INDEX_MASK
        self.saved_entries = 8 * rows * int(own.nnz) // max(cols, 1) + 4 * rows
        """Room for a block's factors between rounds. Larger ones are made anew."""
        self.form = Form(
            number=next(_numbers),
            own=Rows.of(own),
            linked=Rows.of(linked),
            usage=Rows.of(matrices.usage),
            given_rows=given_rows,
            linking_rows=matrices.usage.shape[0],
            cols=cols,
            rows=rows,
            plain_variables=cols + rows,
            row_order=given_rows,
            col_scale=self.variables,
            col_start=self.variables + 1,
            **dict.fromkeys(("row_scale", "row_start", "plain_end", "elastic_end"), rows + 1),
            **dict.fromkeys(("row_index", "row_value", "col_index", "col_value"), max(self.entries, cols)),
        )


class Batches:
    """Makes the batches of one worker, which share forms and one work space."""

    def __init__(self) -> None:
        self._shapes: weakref.WeakKeyDictionary[BlockMatrices, Shape] = weakref.WeakKeyDictionary()
        self._sizes = (0, 0, 0)
        self.work = _work_space(*self._sizes)

    def make(self, blocks: Sequence[Block]) -> "Batch":
        data, first_col, first_row = [], 0, 0
        for block in blocks:
            shape = self._shape(block.matrices)
            data.append(_block_data(block, shape, first_col, first_row) if shape.suits else None)
            first_col, first_row = first_col + len(block.cost), first_row + len(block.row_lower)
        return Batch(self, data)

    def _shape(self, matrices: BlockMatrices) -> Shape:
        if matrices not in self._shapes:
            shape = self._shapes[matrices] = Shape(matrices)
            SIMPLEX("build_form", shape.form)
            pairs = list(zip((shape.rows, shape.variables, shape.entries), self._sizes, strict=True))
            if shape.suits and any(needed > size for needed, size in pairs):
                rows, variables, entries = (max(needed + needed // 4, size) for needed, size in pairs)
                self._sizes, self.work = (rows, variables, entries), _work_space(rows, variables, entries)
        return self._shapes[matrices]


class Batch:
    def __init__(self, owner: Batches, data: Sequence[BlockData | None]) -> None:
        self._owner, self._data, self._effort = owner, data, np.zeros(len(data))
        addresses = np.array([block.address if block else 0 for block in data], np.int64)
        self._call = Call(blocks=addresses, block_count=len(data), effort=self._effort)

    @property
    def pivots(self) -> int:
        return int(self._call.get("pivots"))

    def takes(self, position: int) -> bool:
        block = self._data[position]
        return block is not None and block.get("failures") < MOST_FAILURES

    def solve(
        self, query: Query, deadline: Deadline, total: Answer, x: Floats, y: Floats, seconds: Floats
    ) -> list[int]:
        """Add the blocks' answers to `total` and their time to `seconds`. Returns those that are left to HiGHS."""
        call, began = self._call, time.perf_counter()
        call.set(work=self._owner.work, next_block=0, cost=0.0, slack=0.0, dual_value=0.0)
        call.set(linking_values=query.linking_values, prices=query.prices, penalties=query.penalties)
        call.set(penalty_factor=query.penalty_factor, x=x, y=y, usage=total.usage, slope=total.slope)
        while call.get("next_block") < len(self._data):
            deadline.enforce()
            SIMPLEX("solve_blocks", call)
        total.cost += call.get("cost")
        total.slack += call.get("slack")
        total.dual_value += call.get("dual_value")
        effort = np.maximum(self._effort, 0)
        total.effort += float(effort.sum())
        seconds += effort * ((time.perf_counter() - began) / max(effort.sum(), 1))
        return list(np.flatnonzero(self._effort < 0).tolist())


def _without_zeros(matrix: Sparse) -> Sparse:
    if not (matrix.has_canonical_format and matrix.data.all()):
        matrix = matrix.copy()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    return matrix


def _basis(rows: int, variables: int, capacity: int) -> Basis:
    etas = dict.fromkeys(("eta_row", "eta_scale", "eta_start"), 2 * rows + MOST_UPDATES + 2)
    return Basis(
        head=rows, weight=rows, state=variables, capacity=capacity, eta_index=capacity, eta_value=capacity, **etas
    )


def _block_data(block: Block, shape: Shape, first_col: int, first_row: int) -> BlockData:
    return BlockData(
        form=shape.form,
        basis=_basis(shape.rows, shape.variables, shape.saved_entries),
        cost=block.cost,
        col_lower=block.col_lower,
        col_upper=block.col_upper,
        row_lower=block.row_lower,
        row_upper=block.row_upper,
        first_col=first_col,
        first_row=first_row,
    )


def _work_space(rows: int, variables: int, entries: int) -> Work:
    """Sized for the worst case, so that no kernel needs to check. Pages that are never used cost no memory."""
    limit = min(rows, LARGEST_NUCLEUS)
    lists = ("row", "variable", "place", "row_length", "col_length", "row_count", "col_count", "pivot_row", "pivot_col")
    nucleus = Nucleus(
        limit=limit, value=np.zeros(limit**2), in_row=limit**2, in_col=limit**2, **dict.fromkeys(lists, rows + 1)
    )
    by_variable = ("cost", "lower", "upper", "value", "reduced", "spare", "lower_row", "upper_row", "count")
    packed = ("packed_index", "packed_value", "candidate", "candidate_size", "candidate_room")
    by_row = ("right_side", "basic_value", "basic_lower", "basic_upper", "dual", "rho", "column")
    return Work(
        basis=_basis(rows, variables, entries + limit**2 + (MOST_UPDATES + 2) * rows + 1),
        nucleus=nucleus,
        alpha=np.zeros(variables),
        noise=np.random.default_rng(0).uniform(1, 2, variables),
        **dict.fromkeys(by_variable, variables),
        **dict.fromkeys(packed, max(variables, entries) + 1),
        **dict.fromkeys((*by_row, "row_list", "row_count", "row_mix", "new_head"), rows + 1),
    )
