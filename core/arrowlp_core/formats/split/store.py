"""Filling a split folder, part by part. The manifest comes last, so a folder that has one is whole."""

import contextlib
import hashlib
import itertools
import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from arrowlp_core.arrays import Ints, Sparse
from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.formats.split import files
from arrowlp_core.formats.split.names import PageWriter
from arrowlp_core.model.arrow import Block, Border


def require_vacant(folder: Path) -> None:
    with _writing(folder):
        if folder.exists() and os.listdir(folder):
            raise InputError(f"{folder} is not empty: name a new folder, or remove this one first")


class Store:
    def __init__(self, folder: Path) -> None:
        require_vacant(folder)
        self._folder, self._made_folder = folder, not folder.exists()
        with _writing(folder):
            for name in files.SUBFOLDERS:
                (folder / name).mkdir(parents=True)
        self.col_names, self.row_names = PageWriter(folder, "columns"), PageWriter(folder, "rows")
        self._border: dict[str, Any] = {}
        self._blocks: list[dict[str, Any]] = []
        self._matrices: list[dict[str, Any]] = []
        self._matrix_numbers: dict[bytes, int] = {}
        self._places: dict[str, list[Ints | range]] = {"columns": [], "rows": []}

    def add_border(self, border: Border) -> None:
        shape = {"linking_rows": border.linking_rows, "matrix": self._matrix(border.matrix)}
        self._border = self._part(files.BORDER, border, shape)

    def add_block(self, block: Block) -> None:
        uses = {name: self._matrix(matrix) for name, matrix in vars(block.matrices).items()}
        self._blocks.append(self._part(files.block_file(len(self._blocks)), block, uses))

    def finish(self, name: str, maximize: bool, offset: float, source: dict[str, Any] | None = None) -> None:
        from arrowlp_core.formats.split.manifest import Manifest

        self.col_names.flush()
        self.row_names.flush()
        order = {axis: sha256 for axis in self._places if (sha256 := self._order(axis))}
        if not order:
            (self._folder / "order").rmdir()
        parts = {"order": order, "border": self._border, "matrices": self._matrices, "blocks": self._blocks}
        manifest = Manifest.model_validate({"maximize": maximize, "offset": offset, "source": source or {}} | parts)
        manifest.name, manifest.source.content = name, manifest.content()
        with atomic_write(self._folder / files.MANIFEST) as file:
            file.write(json.dumps(manifest.model_dump(), indent=1).encode() + b"\n")

    def discard(self) -> None:
        for name in files.SUBFOLDERS:
            shutil.rmtree(self._folder / name, ignore_errors=True)
        with contextlib.suppress(OSError):
            (self._folder / files.BORDER).unlink(missing_ok=True)
            if self._made_folder:
                self._folder.rmdir()

    def _part(self, name: str, part: Block | Border, more: dict[str, int]) -> dict[str, Any]:
        for axis, where in (("columns", part.cols), ("rows", part.rows)):
            self._places[axis].append(range(where.start, where.stop) if isinstance(where, slice) else where)
        sizes = {"columns": len(part.cost), "rows": len(part.row_lower)}
        return sizes | more | {"sha256": self._write(name, files.encode_vectors(part))}

    def _matrix(self, matrix: Sparse) -> int:
        """Its number. Equal matrices are stored once."""
        sha = hashlib.sha256(np.array(matrix.shape).tobytes())
        for values, kind in ((matrix.indptr, "<i8"), (matrix.indices, "<i4"), (matrix.data, "<f8")):
            sha.update(np.ascontiguousarray(values, kind).data)
        number = self._matrix_numbers.setdefault(sha.digest(), len(self._matrices))
        if number == len(self._matrices):
            sha256 = self._write(files.matrix_file(number), files.encode_matrix(matrix))
            self._matrices.append({"nonzeros": int(matrix.nnz), "sha256": sha256})
        return number

    def _order(self, axis: str) -> str | None:
        """Written only where the LP's order is not the folder's."""
        places = self._places[axis]
        spans = itertools.pairwise(itertools.accumulate(map(len, places), initial=0))
        if all(_is_span(where, *span) for where, span in zip(places, spans, strict=True)):
            return None
        path = self._folder / files.order_file(axis)
        np.save(path, np.concatenate([np.asarray(where, "<i8") for where in places]), allow_pickle=False)
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def _write(self, name: str, content: bytes) -> str:
        (self._folder / name).write_bytes(content)
        return files.checksum(content)


def _is_span(where: Ints | range, first: int, end: int) -> bool:
    return where == range(first, end) if isinstance(where, range) else np.array_equal(where, np.arange(first, end))


@contextlib.contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write into {folder}: {error.strerror}") from None
