"""A scenario tree in arrow form: the nodes before one stage are the border, and each subtree from there a block.

Columns and rows stand in that order: the border, then block after block. Within each, they go by stage, then by node.
"""

from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeAlias, TypeVar
from weakref import WeakValueDictionary

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.formats.smps.stages import Entries, Stage
from arrowlp_core.formats.smps.tree import Level, ancestors
from arrowlp_core.model.arrow import Block, BlockMatrices, Border
from arrowlp_core.model.bounds import uncross
from arrowlp_core.model.stacks import STACK_NONZEROS, TINY_BLOCK_NONZEROS, Stack
from arrowlp_core.model.stored import Axis

# A stage, with the first and the end of a range of its nodes.
Span: TypeAlias = tuple[int, int, int]
T = TypeVar("T")

_FEW_BLOCKS = 32
_LARGE_BLOCK = 50_000
_THIN_BORDER = 500
_KEPT_NONZEROS = 2_000_000
_KEPT_MATRICES = 256


def choose_cut(stages: list[Stage], levels: list[Level]) -> int:
    """The first stage that branches gives the thinnest border. A later one pays only for a few large subtrees."""
    cut = next((stage for stage, level in enumerate(levels) if len(level) > 1), 1)
    nonzeros = [len(level) * len(stage.entries.rows) for stage, level in zip(stages, levels, strict=True)]
    cols = [len(level) * stage.num_cols for stage, level in zip(stages, levels, strict=True)]
    for later in range(cut + 1, len(levels)):
        blocks = len(levels[cut])
        if blocks >= _FEW_BLOCKS or sum(nonzeros[cut:]) < _LARGE_BLOCK * blocks or sum(cols[:later]) > _THIN_BORDER:
            break
        if len(levels[later]) > blocks:
            cut = later
    return cut


class _Shared(Generic[T]):
    """One object for each key while anybody holds it. The latest few are held here."""

    def __init__(self, kept: int) -> None:
        self._alive: WeakValueDictionary[Hashable, T] = WeakValueDictionary()
        self._latest: list[T | None] = [None] * kept
        self._made = 0

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        found = self._alive.get(key)
        if found is None:
            found = self._alive[key] = self._latest[self._made % len(self._latest)] = make()
            self._made += 1
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (len(self._latest),)


class Subtrees:
    has_crossed_bounds = False
    """Whether a random bound crosses its partner by rounding."""

    def __init__(self, stages: list[Stage], levels: list[Level], cut: int) -> None:
        self.stages, self.levels, self.cut = stages, levels, cut
        self.border_spans: list[Span] = [(stage, 0, len(levels[stage])) for stage in range(cut)]
        # For each stage from the cut on, where each block's nodes begin.
        edges = [np.arange(len(levels[cut]) + 1)]
        for level in levels[cut + 1 :]:
            edges.append(np.searchsorted(level.parents, edges[-1]))
        self._edges = edges
        self.col_starts = self._starts([stage.num_cols for stage in stages])
        self.row_starts = self._starts([stage.num_rows for stage in stages])
        self.cols, self.rows = Axis(np.append(0, self.col_starts)), Axis(np.append(0, self.row_starts))
        self._own = {at: stages[at].entries.select(stages[at].entries.col_stages >= cut) for at in self._inside()}
        self._linked = {at: stages[at].entries.select(stages[at].entries.col_stages < cut) for at in self._inside()}
        nonzeros = sum(len(levels[at]) * len(stages[at].entries.rows) for at in self._inside()) / len(self)
        self.blocks_per_stack = int(STACK_NONZEROS / (1 + nonzeros)) if nonzeros < TINY_BLOCK_NONZEROS else 1
        kept = int(np.clip(_KEPT_NONZEROS / (1 + nonzeros), 1, _KEPT_MATRICES))
        self._matrices: _Shared[BlockMatrices] = _Shared(kept)
        self._parts: _Shared[Sparse] = _Shared(3 * kept)
        self._costs: _Shared[Floats] = _Shared(16)

    def __len__(self) -> int:
        return len(self.levels[self.cut])

    def __getitem__(self, index: int, /) -> Block:
        index = range(len(self))[index]
        spans = self.spans(index)
        return Block(
            self._block_matrices(spans),
            self._cost(spans),
            *self._bounds(spans, "col"),
            *self._bounds(spans, "row"),
            slice(self.col_starts.item(index), self.col_starts.item(index + 1)),
            slice(self.row_starts.item(index), self.row_starts.item(index + 1)),
        )

    def stacked(self, first: int, end: int) -> Stack:
        spans = self.spans(first, end - first)
        own, linked = self._matrix(spans, self._own, spans), self._matrix(spans, self._linked, self.border_spans)
        col_blocks, cols = self._places(first, end, self.col_starts, [stage.num_cols for stage in self.stages])
        row_blocks, rows = self._places(first, end, self.row_starts, [stage.num_rows for stage in self.stages])
        matrices = BlockMatrices(own, linked, sp.csr_array((0, own.shape[1])))
        bounds = *self._bounds(spans, "col"), *self._bounds(spans, "row")
        return Stack(Block(matrices, self._cost(spans), *bounds, cols, rows), row_blocks, col_blocks)

    def as_stored(self) -> "Subtrees":
        return self

    def spans(self, index: int, count: int = 1) -> list[Span]:
        return [(at, edges.item(index), edges.item(index + count)) for at, edges in enumerate(self._edges, self.cut)]

    def border(self) -> Border:
        spans = self.border_spans
        return Border(
            self._matrix(spans, {at: self.stages[at].entries for at in range(self.cut)}, spans),
            self._cost(spans),
            *self._bounds(spans, "col"),
            *self._bounds(spans, "row"),
            np.arange(self.col_starts[0]),
            np.arange(self.row_starts[0]),
            linking_rows=0,
        )

    def _inside(self) -> range:
        return range(self.cut, len(self.stages))

    def _starts(self, sizes: list[int]) -> Ints:
        border = sum(size * len(level) for size, level in zip(sizes[: self.cut], self.levels, strict=False))
        return np.asarray(border + np.array(sizes[self.cut :]) @ np.array(self._edges))

    def _places(self, first: int, end: int, starts: Ints, sizes: list[int]) -> tuple[Ints, Ints | slice]:
        """The block of each column or row of a stack, and its place in the LP. A stack goes stage by stage."""
        counts = np.diff([edges[first : end + 1] for edges in self._edges]) * np.array(sizes[self.cut :])[:, None]
        blocks = np.repeat(np.tile(np.arange(first, end), len(counts)), counts.ravel())
        if len(counts) == 1:
            return blocks, slice(starts.item(first), starts.item(end))
        places = np.empty(len(blocks), np.intp)
        places[np.argsort(blocks, kind="stable")] = np.arange(starts[first], starts[end])
        return blocks, places

    def _bounds(self, spans: list[Span], axis: str) -> tuple[Floats, Floats]:
        lower, upper = self._vector(spans, f"{axis}_lower"), self._vector(spans, f"{axis}_upper")
        if self.has_crossed_bounds:
            lower, upper = lower.copy(), upper.copy()
            uncross(lower, upper)
        return lower, upper

    def _vector(self, spans: list[Span], name: str) -> Floats:
        parts: list[Floats] = [
            getattr(self.stages[at], name).fill(self.levels[at].values[first:end]) for at, first, end in spans
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _cost(self, spans: list[Span]) -> Floats:
        at, node, end = spans[0]
        if len(spans) > 1 or end - node > 1:
            weights = [np.repeat(self.levels[at].probabilities[a:b], self.stages[at].num_cols) for at, a, b in spans]
            return np.asarray(self._vector(spans, "cost") * np.concatenate(weights))
        cost, weight = self.stages[at].cost, self.levels[at].probabilities.item(node)
        if len(cost.places):
            return np.asarray(weight * self._vector(spans, "cost"))
        return self._costs.get((at, weight), lambda: weight * cost.base)

    def _block_matrices(self, spans: list[Span]) -> BlockMatrices:
        shape = tuple((self.levels[at].parents[a:b] - above[1]).tobytes() for (at, a, b), above in _pairs(spans))
        own = ("own", shape, self._coefficients(spans, self._own))
        linked = ("linked", shape, self._coefficients(spans, self._linked), self._linked_nodes(spans[0][1]))

        def make() -> BlockMatrices:
            matrix = self._parts.get(own, lambda: self._matrix(spans, self._own, spans))
            return BlockMatrices(
                matrix,
                self._parts.get(linked, lambda: self._matrix(spans, self._linked, self.border_spans)),
                self._parts.get(("usage", matrix.shape[1]), lambda: sp.csr_array((0, matrix.shape[1]))),
            )

        return self._matrices.get((own, linked), make)

    def _coefficients(self, spans: list[Span], entries: dict[int, Entries]) -> tuple[bytes, ...]:
        return tuple(
            self.levels[at].values[first:end].take(sources, axis=1).tobytes()
            for at, first, end in spans
            if len(sources := entries[at].values.sources)
        )

    def _linked_nodes(self, node: int) -> int:
        return int(self.levels[self.cut].parents.item(node))

    def _matrix(self, spans: list[Span], entries: dict[int, Entries], col_spans: list[Span]) -> Sparse:
        """The rows of the nodes in `spans`, by the columns of those in `col_spans`."""
        widths = np.array([stage.num_cols for stage in self.stages])
        origins, width = np.zeros(len(widths), np.int64), 0
        for at, first, end in col_spans:
            origins[at] = width - first * widths[at]
            width += (end - first) * int(widths[at])
        values, columns, lengths = [], [], [np.zeros(1, np.intp)]
        for at, first, end in spans:
            part = entries[at]
            lineage = np.column_stack(ancestors(self.levels, at, np.arange(first, end)))
            starts = origins[: at + 1] + lineage * widths[: at + 1]
            values.append(part.values.fill(self.levels[at].values[first:end]))
            columns.append((starts[:, part.col_stages] + part.cols).ravel())
            lengths.append(np.tile(np.bincount(part.rows, minlength=self.stages[at].num_rows), end - first))
        indptr = np.cumsum(np.concatenate(lengths), dtype=np.int32)
        arrays = np.concatenate(values), np.concatenate(columns).astype(np.int32), indptr
        matrix = sp.csr_array(arrays, (len(indptr) - 1, width))
        matrix.sort_indices()  # now, or SciPy would do so in place on a worker's read-only copy
        if not matrix.data.all():
            matrix.eliminate_zeros()
        return matrix


def _pairs(spans: list[Span]) -> "zip[tuple[Span, Span]]":
    """Each span but the first, with the one above it."""
    return zip(spans[1:], spans, strict=False)
