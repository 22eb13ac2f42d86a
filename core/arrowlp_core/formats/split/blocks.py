"""The blocks of a split folder, each loaded from its file when it is asked for."""

from __future__ import annotations

from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

import numpy as np

from arrowlp_core.arrays import Ints, Sparse
from arrowlp_core.formats.split import files
from arrowlp_core.formats.split.files import Vectors
from arrowlp_core.model.arrow import Block, BlockMatrices, Border

if TYPE_CHECKING:
    from arrowlp_core.formats.split.manifest import Manifest

# Matrices stay loaded while a block uses them. So many of the latest stay in any case, within so many nonzeros.
KEPT_MATRICES, KEPT_NONZEROS = 64, 2_000_000


class Axis:
    """Where the columns, or the rows, of the border and of each block stand in the whole LP."""

    def __init__(self, sizes: list[int], order: Path | None) -> None:
        self.starts, self.order = np.cumsum([0, *sizes]), order

    def __len__(self) -> int:
        return int(self.starts[-1])

    def size(self, block: int) -> int:
        return int(self.starts[block + 2] - self.starts[block + 1])

    def of_blocks(self, first: int, end: int) -> Ints | slice:
        """The border counts as block -1."""
        stored = slice(int(self.starts[first + 1]), int(self.starts[end + 1]))
        if self.order is None:
            return stored
        try:
            return np.array(np.load(self.order, mmap_mode="r")[stored])
        except OSError as error:
            raise files.unreadable(self.order, error) from None

    def of_border(self) -> Ints:
        where = self.of_blocks(-1, 0)
        return np.arange(where.stop) if isinstance(where, slice) else where


class FolderBlocks:
    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder = folder
        parts: list[Any] = [manifest.border, *manifest.blocks]
        self.cols, self.rows = (
            Axis([getattr(part, axis) for part in parts], folder / files.order_file(axis) if ordered else None)
            for axis, ordered in (("columns", "columns" in manifest.order), ("rows", "rows" in manifest.order))
        )
        self._border = manifest.border.model_dump()
        self._uses = np.array([(block.own, block.linked, block.usage) for block in manifest.blocks]).reshape(-1, 3)
        self._block_sums = np.array([block.sha256 for block in manifest.blocks], "S64")
        self._matrix_sums = np.array([matrix.sha256 for matrix in manifest.matrices], "S64")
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
        places = self.cols.of_blocks(index, index + 1), self.rows.of_blocks(index, index + 1)
        return Block(self._triple(index, rows, cols), *vectors, *places)

    def border(self) -> Border:
        entry = self._border
        vectors = files.read_vectors(self.folder / files.BORDER, entry["sha256"], entry["columns"], entry["rows"])
        matrix = self._matrix(entry["matrix"], entry["rows"], entry["columns"])
        return Border(matrix, *vectors, self.cols.of_border(), self.rows.of_border(), entry["linking_rows"])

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
