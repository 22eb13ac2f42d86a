"""A split folder as a model. Only the manifest and the border are read at once."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from arrowlp_core.errors import InputError
from arrowlp_core.files import spill
from arrowlp_core.formats.split import files
from arrowlp_core.formats.split.blocks import FolderBlocks
from arrowlp_core.formats.split.names import PagedNames
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.names import NumberedNames
from arrowlp_core.model.stored import Axis


class SplitProblem(BlockProblem):
    blocks: FolderBlocks

    def __init__(self, folder: Path) -> None:
        from arrowlp_core.formats.split.manifest import read_manifest  # a worker need not load pydantic

        manifest = read_manifest(folder)
        self.name, self.maximize, self.offset = manifest.name, manifest.maximize, manifest.offset
        self.read_options = dict(manifest.source.read_options)
        self.blocks = FolderBlocks(folder.absolute(), manifest)
        _require_files([folder / files.block_file(number) for number in range(len(manifest.blocks))])
        _require_files([folder / files.matrix_file(number) for number in range(len(manifest.matrices))])
        for name, axis in (("columns", self.blocks.cols), ("rows", self.blocks.rows)):
            if name in manifest.order:
                _require_permutation(self.blocks.folder / files.order_file(name), manifest.order[name], len(axis))
        self.take_border(self.blocks.border())
        self.col_names = _names(self.blocks.folder, "columns", self.blocks.cols)
        self.row_names = _names(self.blocks.folder, "rows", self.blocks.rows)
        self._digest = manifest.digest()

    @property
    def nonzeros(self) -> int:
        return self.blocks.nonzeros

    def unchanged_digest(self) -> str:
        return self._digest


def read_split(
    path: str | os.PathLike[str], *, relax: bool = False, scenarios: int | None = None, seed: int = 0
) -> SplitProblem:
    """A folder holds one fixed LP, so `scenarios` and `seed` may only repeat how it was made. It needs no `relax`."""
    model = SplitProblem(Path(path))
    made_with = model.read_options
    if scenarios not in (None, made_with.get("scenarios")) or seed not in (0, made_with.get("seed")):
        raise InputError(f"{path} is a split folder, whose scenarios are fixed: sample them when you split the model")
    return model


def _names(folder: Path, name: str, axis: Axis) -> Sequence[str]:
    if not (folder / "names").is_dir():
        return NumberedNames(name[0], len(axis))
    names = PagedNames(folder, name, len(axis))
    _require_files(names.paths())
    return names


def _require_files(paths: list[Path]) -> None:
    """An incomplete copy is refused now, and not deep into a solve."""
    try:
        present = set(os.listdir(paths[0].parent)) if paths else set()
    except OSError as error:
        raise files.unreadable(paths[0].parent, error) from None
    for path in paths:
        if path.name not in present:
            raise InputError(f"{path} is missing: the split folder is incomplete")


def _require_permutation(path: Path, sha256: str, size: int) -> None:
    """Else two blocks could share a column, or a row could escape the verifier."""
    try:
        with path.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise files.unreadable(path, error) from None
    if found != sha256:
        raise files.changed(path)
    try:
        order = np.load(path, mmap_mode="r", allow_pickle=False)
        valid, seen = order.shape == (size,) and order.dtype == np.int64, np.zeros(size, bool)
        for first in range(0, size if valid else 0, spill.SPAN):
            places = np.fromfile(path, np.int64, min(spill.SPAN, size - first), offset=order.offset + 8 * first)
            valid, seen[places] = valid and places.min() >= 0, True
        valid = valid and seen.all()
    except Exception:  # NumPy's header parser raises many kinds
        valid = False
    if not valid:
        raise files.damaged(path, f"it must hold each of the numbers from 0 to {size - 1} once, as int64")
