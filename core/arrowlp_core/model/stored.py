"""Blocks that are stored one after another, so that a run of them has a stretch of every vector."""

from typing import Protocol, runtime_checkable

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.model.arrow import BlockProblem, Blocks


class Axis:
    """Where the columns, or the rows, of the border and of each block are stored. The border counts as block -1."""

    def __init__(self, starts: Ints) -> None:
        self.starts = starts

    def __len__(self) -> int:
        return int(self.starts[-1])

    def size(self, block: int) -> int:
        return int(self.starts[block + 2] - self.starts[block + 1])

    def sizes(self) -> Ints:
        return np.diff(self.starts[1:])

    def stored(self, run: range) -> slice:
        return slice(int(self.starts[run.start + 1]), int(self.starts[run.stop + 1]))

    def placed(self, stored: slice) -> Ints | slice:
        """Where they stand in the whole LP."""
        return stored


@runtime_checkable
class StoredBlocks(Blocks, Protocol):
    cols: Axis
    rows: Axis

    def as_stored(self) -> Blocks:
        """The same blocks, whose `cols` and `rows` say where they are stored."""


def stored_blocks(model: BlockProblem) -> StoredBlocks:
    assert isinstance(model.blocks, StoredBlocks)
    return model.blocks
