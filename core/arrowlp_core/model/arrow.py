"""A linear program in arrow form: a border and its blocks.

min or max  border.cost'u + Σ block.cost'x
block.matrices.linked u + block.matrices.own x               within the block's row bounds
border.matrix[:linking_rows] u + Σ block.matrices.usage x    the linking rows
border.matrix[linking_rows:] u                               rows on linking variables alone
"""

import hashlib
from abc import abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.errors import InputError
from arrowlp_core.model.base import Model

VECTORS = "cost", "col_lower", "col_upper", "row_lower", "row_upper"
_OF_A_PROBLEM = (*VECTORS, "matrix", "row_blocks", "col_blocks")
_NO_ARRAYS = (
    "this model makes its blocks on demand, and holds no whole arrays. "
    'Change it by name, as in arrowlp.changed(model, {"col_upper": {"NAME": 10}})'
)


@dataclass(frozen=True, eq=False)
class BlockMatrices:
    """Three CSR arrays. Blocks with equal matrices hold the same object, and the solver makes use of that."""

    own: Sparse
    """The block's rows by its columns."""
    linked: Sparse
    """The block's rows by all linking variables."""
    usage: Sparse
    """All linking rows by the block's columns."""


@dataclass(frozen=True, eq=False)
class Block:
    """Its arrays may be shared or read-only: never write to them."""

    matrices: BlockMatrices
    cost: Floats
    col_lower: Floats
    col_upper: Floats
    row_lower: Floats
    row_upper: Floats
    cols: Ints | slice
    """Where its columns stand in the whole LP; `rows` likewise."""
    rows: Ints | slice


@dataclass(frozen=True, eq=False)
class Border:
    """The linking variables, and every row outside the blocks. Blocks take part in the first `linking_rows` only."""

    matrix: Sparse
    cost: Floats
    col_lower: Floats
    col_upper: Floats
    row_lower: Floats
    row_upper: Floats
    cols: Ints
    rows: Ints
    linking_rows: int

    def rows_bearing_on(self, columns: Sparse) -> Ints:
        """The linking rows, and the others that have an entry in these `columns` of the matrix."""
        return np.flatnonzero((np.arange(len(self.row_lower)) < self.linking_rows) | (np.diff(columns.indptr) > 0))


class Blocks(Protocol):
    """Makes blocks on demand. It is pickled to reach the workers, so it holds a few large arrays and no names."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Block: ...


class BlockProblem(Model):
    """A model whose whole matrix is never built, such as a stochastic program."""

    border: Border
    blocks: Blocks
    scratch: Path | None = None
    """During a solve, where its workers leave their parts of the solution, if they all see one folder."""

    def take_border(self, border: Border) -> None:
        """A change in place would escape the digest, and so a checkpoint's or a result's test of the model."""
        for name in VECTORS:
            getattr(border, name).flags.writeable = False
        self.border = border

    @abstractmethod
    def unchanged_digest(self) -> str: ...

    def digest(self) -> str:
        if not self.changes:
            return self.unchanged_digest()
        sha = hashlib.sha256(self.unchanged_digest().encode())
        for name in VECTORS:
            sha.update((getattr(self.border, name) + 0.0).astype("<f8").data)
        return f"sha256:{sha.hexdigest()}"

    if not TYPE_CHECKING:  # hidden, so that a type checker still catches a misspelt name

        def __getattr__(self, name: str) -> Any:
            advice = f": {_NO_ARRAYS}" if name in _OF_A_PROBLEM else ""
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{advice}")

        def __setattr__(self, name: str, value: Any) -> None:
            if name in _OF_A_PROBLEM:
                raise InputError(f"{name} cannot be set: {_NO_ARRAYS}")
            super().__setattr__(name, value)
