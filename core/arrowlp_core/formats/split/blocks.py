"""The blocks of a split folder, each loaded from its file when it is asked for."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

import numpy as np

from arrowlp_core.arrays import Ints, Sparse
from arrowlp_core.formats.split import files
from arrowlp_core.formats.split.files import Vectors
from arrowlp_core.model.arrow import Block, BlockMatrices, Border
from arrowlp_core.model.stacks import STACK_NONZEROS, TINY_BLOCK_NONZEROS, Stack, as_one
from arrowlp_core.model.stored import Axis

if TYPE_CHECKING:
    from arrowlp_core.formats.split.manifest import Manifest

# Matrices stay loaded while a block uses them. So many of the latest stay in any case, within so many nonzeros.
KEPT_MATRICES, KEPT_NONZEROS = 64, 2_000_000


class _OrderedAxis(Axis):
    def __init__(self, starts: Ints, order: Path) -> None:
        super().__init__(starts)
        self._order = order

    def placed(self, stored: slice) -> Ints:
        try:
            with files.PARSING:
                order = np.load(self._order, mmap_mode="r")
            return np.array(order[stored])
        except OSError as error:
            raise files.unreadable(self._order, error) from None


def _axis(folder: Path, manifest: Manifest, name: str) -> Axis:
    starts = np.cumsum([0, *(getattr(part, name) for part in (manifest.border, *manifest.blocks))])
    return _OrderedAxis(starts, folder / files.order_file(name)) if name in manifest.order else Axis(starts)


class FolderBlocks:
    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder = folder
        self.cols, self.rows = _axis(folder, manifest, "columns"), _axis(folder, manifest, "rows")
        self._border = manifest.border.model_dump()
        self._uses = np.array([(block.own, block.linked, block.usage) for block in manifest.blocks]).reshape(-1, 3)
        self._block_sums = np.array([block.sha256 for block in manifest.blocks], "S64")
        self._matrix_sums = np.array([matrix.sha256 for matrix in manifest.matrices], "S64")
        counts = np.array([matrix.nonzeros for matrix in manifest.matrices], np.int64)
        self.nonzeros = int(counts[manifest.border.matrix] + counts[self._uses.astype(int)].sum())
        # A block also costs time for each linking variable. The verifier sums linking rows block by block.
        typical, border = self.nonzeros / max(len(self), 1), manifest.border
        is_tiny = typical < max(TINY_BLOCK_NONZEROS, border.columns) and not border.linking_rows
        self.blocks_per_stack = int(STACK_NONZEROS / (1 + typical)) if is_tiny else 1
        self.__setstate__({})

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_matrices": None, "_triples": None, "_latest": None, "_previous": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._matrices: WeakValueDictionary[tuple[int, int, int], Sparse] = WeakValueDictionary()
        self._triples: WeakValueDictionary[tuple[int, ...], BlockMatrices] = WeakValueDictionary()
        self._latest: deque[BlockMatrices] = deque(maxlen=KEPT_MATRICES)
        self._previous: Vectors | None = None

    def __len__(self) -> int:
        return len(self._uses)

    def __getitem__(self, index: int, /) -> Block:
        index = range(len(self))[index]
        cols, rows = self.cols.size(index), self.rows.size(index)
        path = self.folder / files.block_file(index)
        vectors = self._sharing_previous(files.read_vectors(path, self._block_sums[index].decode(), cols, rows))
        return Block(self._triple(index, rows, cols), *vectors, *self._places(range(index, index + 1)))

    def stacked(self, first: int, end: int) -> Stack:
        stored, run = self.as_stored(), range(first, end)
        cols, rows = self._places(run)
        labels = (np.repeat(run, np.diff(axis.starts[first + 1 : end + 2])) for axis in (self.rows, self.cols))
        return Stack(replace(as_one([stored[index] for index in run]), cols=cols, rows=rows), *labels)

    def as_stored(self) -> FolderBlocks:
        view = object.__new__(type(self))  # unlike a copy, it shares the matrices that are loaded
        vars(view).update(vars(self), cols=Axis(self.cols.starts), rows=Axis(self.rows.starts))
        return view

    def border(self) -> Border:
        entry = self._border
        vectors = files.read_vectors(self.folder / files.BORDER, entry["sha256"], entry["columns"], entry["rows"])
        matrix = self._matrix(entry["matrix"], entry["rows"], entry["columns"])
        cols, rows = (np.r_[where] for where in self._places(range(-1, 0)))
        return Border(matrix, *vectors, cols, rows, entry["linking_rows"])

    def _places(self, run: range) -> tuple[Ints | slice, Ints | slice]:
        return self.cols.placed(self.cols.stored(run)), self.rows.placed(self.rows.stored(run))

    def _sharing_previous(self, vectors: Vectors) -> Vectors:
        """Scenarios mostly differ in one vector, so the others are held once."""
        pairs = zip(vectors, self._previous or vectors, strict=True)
        self._previous = Vectors(
            *(old if old is not new and np.array_equal(new, old) else new.copy() for new, old in pairs)
        )
        return self._previous

    def _triple(self, index: int, rows: int, cols: int) -> BlockMatrices:
        own, linked, usage = self._uses[index].tolist()
        key = own, linked, usage, rows, cols
        triple = self._triples.get(key)
        if triple is None:
            triple = self._triples[key] = BlockMatrices(
                self._matrix(own, rows, cols),
                self._matrix(linked, rows, self._border["columns"]),
                self._matrix(usage, self._border["linking_rows"], cols),
            )
            self._latest.append(triple)
            while len(self._latest) > 1 and sum(held.own.nnz for held in self._latest) > KEPT_NONZEROS:
                self._latest.popleft()
        return triple

    def _matrix(self, number: int, rows: int, cols: int) -> Sparse:
        matrix = self._matrices.get((number, rows, cols))
        if matrix is None:
            path, sha256 = self.folder / files.matrix_file(number), self._matrix_sums[number].decode()
            matrix = self._matrices[number, rows, cols] = files.read_matrix(path, sha256, rows, cols)
        return matrix
