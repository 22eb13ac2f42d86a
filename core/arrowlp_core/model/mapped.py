"""A model in blocks with other costs or bounds, which each block gets when it is asked for."""

from dataclasses import dataclass
from typing import Protocol, TypeVar

from arrowlp_core.model.arrow import Block, BlockProblem, Blocks, Border

Part = TypeVar("Part", Block, Border)


class Change(Protocol):
    def __call__(self, part: Part) -> Part: ...


class MappedBlockProblem(BlockProblem):
    def __init__(self, model: BlockProblem, change: Change, objective_unit: float = 1.0) -> None:
        self._model, self.name, self.read_options = model, model.name, model.read_options
        self.maximize, self.offset = model.maximize, model.offset / objective_unit
        self.col_names, self.row_names = model.col_names, model.row_names
        self.border, self.blocks = change(model.border), _MappedBlocks(model.blocks, change)

    @property
    def nonzeros(self) -> int:
        return self._model.nonzeros

    def unchanged_digest(self) -> str:
        return f"{self._model.digest()}, changed"


@dataclass(frozen=True)
class _MappedBlocks:
    blocks: Blocks
    change: Change

    def __len__(self) -> int:
        return len(self.blocks)

    def __getitem__(self, index: int, /) -> Block:
        return self.change(self.blocks[index])
