"""What every linear program offers, whether it is held whole or block by block."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from arrowlp_core.model.names import NumberedNames

if TYPE_CHECKING:  # naming a public function must not load NumPy
    from arrowlp_core.arrays import Floats


class Weights(NamedTuple):
    """By which the LP's figures exceed the modeller's own: each column's cost, and each row's price."""

    cols: "Floats"
    rows: "Floats"


class Model(ABC):
    """min or max c'x + offset subject to row_lower <= Ax <= row_upper and col_lower <= x <= col_upper.

    Signs are HiGHS's: a dual is the objective's derivative by the active bound, and reduced costs are c - A'y.
    """

    name: str
    maximize: bool
    offset: float
    col_names: Sequence[str]
    row_names: Sequence[str]
    read_options: dict[str, Any]
    """The arguments of `read` that decide which LP a file stands for: relax, scenarios, seed."""
    read_seconds: float = 0.0
    changes: tuple[dict[str, Any], ...] = ()
    """Those that made it of the model as it was read. Its results record them."""
    weights: Weights | None = None
    """Of a PyPSA network. A change takes a cost as the modeller has it, and weighs it."""

    @property
    def num_rows(self) -> int:
        return len(self.row_names)

    @property
    def num_cols(self) -> int:
        return len(self.col_names)

    @property
    @abstractmethod
    def nonzeros(self) -> int: ...

    @abstractmethod
    def digest(self) -> str:
        """A hash of the LP's numbers. Names and blocks are no part of it."""

    def unnamed(self) -> Self:
        """The same LP with numbered names, which is cheap to send to another process."""
        other = copy.copy(self)
        other.col_names, other.row_names = NumberedNames("c", self.num_cols), NumberedNames("r", self.num_rows)
        other.weights = None
        return other

    def __repr__(self) -> str:
        sizes = f"{self.num_rows:,} rows, {self.num_cols:,} columns, {self.nonzeros:,} nonzeros"
        return f"<{type(self).__name__} {self.name!r}: {sizes}>"
