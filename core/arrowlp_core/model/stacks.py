"""Going through a model's blocks. Tiny ones come many at a time, which spreads Python's cost for each."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol, runtime_checkable

from arrowlp_core.arrays import Ints
from arrowlp_core.model.arrow import Block, Blocks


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
