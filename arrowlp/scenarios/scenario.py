"""One scenario of a two-stage program, not weighted by its probability, and blocks that are made of scenarios."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import NamedTuple, Protocol, Self

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.model.arrow import Block, BlockMatrices
from arrowlp_core.model.stacks import STACK_NONZEROS, TINY_BLOCK_NONZEROS, Stack, as_one
from arrowlp_core.model.stored import Axis


class Scenario(NamedTuple):
    matrices: BlockMatrices
    cost: Floats
    col_lower: Floats
    col_upper: Floats
    row_lower: Floats
    row_upper: Floats
    first_cost: Floats
    """Of the first-stage variables, as this scenario has it. So are their bounds."""
    first_lower: Floats
    first_upper: Floats
    shared_rows: Ints
    """The border's rows that are this scenario's too."""
    offset: float


class Scenarios(Protocol):
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Scenario: ...


class ScenarioBlocks(ABC):
    """A block for each scenario, one after another."""

    def __init__(self, cols: Ints, rows: Ints, nonzeros: int) -> None:
        """The counts of columns and rows are the border's, and then each block's."""
        self.cols, self.rows = (Axis(np.append(0, np.cumsum(counts))) for counts in (cols, rows))
        self.nonzeros, typical = nonzeros, nonzeros / len(self)
        self.blocks_per_stack = int(STACK_NONZEROS / (1 + typical)) if typical < TINY_BLOCK_NONZEROS else 1

    @abstractmethod
    def block(self, index: int, cols: slice, rows: slice) -> Block: ...

    def __len__(self) -> int:
        return len(self.cols.starts) - 2

    def __getitem__(self, index: int, /) -> Block:
        run = range(len(self))[index : index + 1 or None]
        return self.block(run[0], self.cols.stored(run), self.rows.stored(run))

    def stacked(self, first: int, end: int) -> Stack:
        run = range(first, end)
        labels = (np.repeat(run, np.diff(axis.starts[first + 1 : end + 2])) for axis in (self.rows, self.cols))
        block = replace(as_one([self[index] for index in run]), cols=self.cols.stored(run), rows=self.rows.stored(run))
        return Stack(block, *labels)

    def as_stored(self) -> Self:
        return self
