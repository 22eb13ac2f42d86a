"""Going through a model's blocks. Tiny ones come many at a time, which spreads Python's cost for each."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Ints, Sparse, entry_rows
from arrowlp_core.model.arrow import VECTORS, Block, BlockMatrices, Blocks

# Blocks with fewer nonzeros are quicker to go through in stacks of about this many.
TINY_BLOCK_NONZEROS, STACK_NONZEROS = 1000, 100_000


class Stack(NamedTuple):
    block: Block
    """One block, or several in a row as if they were one."""
    row_blocks: Ints | int
    """The block of each of its rows; `col_blocks` likewise."""
    col_blocks: Ints | int


@runtime_checkable
class Stackable(Protocol):
    @property
    def blocks_per_stack(self) -> int: ...
    def stacked(self, first: int, end: int) -> Stack: ...


def stacks(blocks: Blocks, run: range | None = None) -> Iterator[Stack]:
    """Each block of the run once, in their order."""
    run = range(len(blocks)) if run is None else run
    if isinstance(blocks, Stackable) and (step := blocks.blocks_per_stack) > 1:
        return (blocks.stacked(first, min(first + step, run.stop)) for first in run[::step])
    return (Stack(blocks[index], index, index) for index in run)


def as_one(blocks: Sequence[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    matrices, lefts = [block.matrices for block in blocks], np.cumsum([0, *(len(block.cost) for block in blocks)])
    usage = sp.csr_array((matrices[0].usage.shape[0], lefts[-1]))
    if used := [(each.usage, left) for each, left in zip(matrices, lefts, strict=False) if each.usage.nnz]:
        entries = ((each.data, entry_rows(each), each.indices + left) for each, left in used)
        values, *places = map(np.concatenate, zip(*entries, strict=True))
        usage = sp.csr_array((values, tuple(each.astype(np.int32) for each in places)), usage.shape)
    own = _one_below_another([each.own for each in matrices], lefts.tolist(), lefts[-1])
    linked = _one_below_another([each.linked for each in matrices], [0] * len(blocks), matrices[0].linked.shape[1])
    cost, col_lower, col_upper, row_lower, row_upper = (
        np.concatenate([getattr(block, name) for block in blocks]) for name in VECTORS
    )
    cols, rows = joined([block.cols for block in blocks]), joined([block.rows for block in blocks])
    return Block(BlockMatrices(own, linked, usage), cost, col_lower, col_upper, row_lower, row_upper, cols, rows)


def joined(parts: Sequence[Ints | slice]) -> Ints | slice:
    """As a slice where the parts follow each other."""
    slices = [part for part in parts if isinstance(part, slice)]
    if len(slices) == len(parts) and all(left.stop == right.start for left, right in itertools.pairwise(slices)):
        return slice(slices[0].start, slices[-1].stop)
    indices = np.concatenate([np.arange(part.start, part.stop) if isinstance(part, slice) else part for part in parts])
    if len(indices) and (np.diff(indices) == 1).all():
        return slice(int(indices[0]), int(indices[-1]) + 1)
    return indices


def _one_below_another(matrices: Sequence[Sparse], lefts: Sequence[int], width: int) -> Sparse:
    """Each moved to the right by so many columns."""
    befores = itertools.accumulate((each.nnz for each in matrices), initial=0)
    starts = np.concatenate([[0], *(each.indptr[1:] + at for each, at in zip(matrices, befores, strict=False))])
    cols = np.concatenate([each.indices + left for each, left in zip(matrices, lefts, strict=False)])
    arrays = np.concatenate([each.data for each in matrices]), cols.astype(np.int32), starts.astype(np.int32)
    return sp.csr_array(arrays, (len(starts) - 1, width))
