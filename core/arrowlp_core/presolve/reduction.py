"""What a reduction is: it shrinks a minimisation, and gives the postsolve step that undoes that."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse, row_slabs
from arrowlp_core.files.cores import on_all_cores
from arrowlp_core.highs import Lp
from arrowlp_core.native.rows import Rows
from arrowlp_core.presolve.layout import PRESOLVE, ROUNDING, Counting, Sweep


@dataclass
class Vectors:
    x: Floats
    y: Floats
    reduced_costs: Floats
    constants: float
    """1 for a pair. 0 for rays, which know neither costs nor the values of bounds."""


class Postsolve(Protocol):
    def undo(self, vectors: Vectors) -> None:
        """Complete the vectors in place. They have the unreduced LP's size, with zeros for what was removed."""


@runtime_checkable
class MovesDuals(Protocol):
    """A postsolve whose reduction has given the remaining rows other duals."""

    def redo(self, y: Floats) -> None: ...


class Reduced(NamedTuple):
    lp: Lp
    """Still with the rows and columns that are to go."""
    rows: Ints
    cols: Ints
    postsolve: Postsolve | None
    offset: float = 0.0


NONE: Ints = np.zeros(0, np.intp)


class Held(NamedTuple):
    """Rows and columns that have entries elsewhere too. They stay, and no reduction may give them other bounds.

    A constant that leaves such a row still moves its bounds, and such a column may gain a cost.
    """

    rows: Ints = NONE
    cols: Ints = NONE

    def spares(self, rows: Ints, *cols: Ints) -> Mask:
        """Whether it has neither the row nor any of the columns that go with it."""
        is_held = np.isin(rows, self.rows)
        for each in cols:
            is_held |= np.isin(each, self.cols)
        return ~is_held


Reduction: TypeAlias = Callable[[Lp, Held], Reduced]


def sweep(entry: str, lp: Lp, **flags: Mask) -> None:
    given = {name: getattr(lp, name) for name in ("row_lower", "row_upper", "col_lower", "col_upper")}
    given |= {name: each.view(np.int8) for name, each in flags.items()} | {"matrix": Rows.of(lp.matrix)}
    on_all_cores(lambda rows: PRESOLVE(entry, Sweep(begin=rows.start, end=rows.stop, **given)), row_slabs(lp.matrix))


def column_lengths(matrix: Sparse) -> Ints:
    counts = np.zeros(matrix.shape[1], np.int32)
    PRESOLVE("count_entries", Counting(index=matrix.indices, entries=matrix.nnz, counts=counts))
    return counts


def scaled_range(lower: Floats, upper: Floats, factor: Floats) -> tuple[Floats, Floats]:
    ends = lower * factor, upper * factor
    return np.minimum(*ends), np.maximum(*ends)


class Tightening(NamedTuple):
    """Bounds that several sources offer to columns, and which source has given each column its new ones."""

    lower: Floats
    upper: Floats
    accepted: Mask
    """By source. Those of a column whose bounds would cross are refused."""
    sets_lower: Mask
    sets_upper: Mask

    @staticmethod
    def of(old_lower: Floats, old_upper: Floats, at: Ints, low: Floats, high: Floats) -> "Tightening":
        lower, upper = old_lower.copy(), old_upper.copy()
        np.maximum.at(lower, at, low)
        np.minimum.at(upper, at, high)
        crossed = np.flatnonzero(lower > upper)
        conflict = crossed[lower[crossed] - upper[crossed] > ROUNDING * np.abs(lower[crossed])]
        lower[conflict], upper[conflict] = old_lower[conflict], old_upper[conflict]
        accepted = ~np.isin(at, conflict, kind="table") if len(conflict) else np.ones(len(at), bool)
        sets_lower = _one_each(at, accepted & (low == lower[at]) & (low > old_lower[at]), len(lower))
        sets_upper = _one_each(at, accepted & (high == upper[at]) & (high < old_upper[at]), len(lower))
        lower[crossed] = np.minimum(lower[crossed], upper[crossed])
        return Tightening(lower, upper, accepted, sets_lower, sets_upper)


def take_over(multipliers: Floats, at: Ints, sets_lower: Mask, sets_upper: Mask) -> Floats:
    """Move each multiplier to the source of the bound that it points at. Returns the sources' shares."""
    own = multipliers[at]
    shares = np.where(np.where(own > 0, sets_lower, sets_upper), own, 0.0)
    multipliers[at[shares != 0]] = 0
    return shares


def _one_each(at: Ints, eligible: Mask, size: int) -> Mask:
    sources, chosen = np.flatnonzero(eligible), np.full(size, -1)
    chosen[at[sources]] = sources
    return np.asarray(chosen[at] == np.arange(len(at)))
