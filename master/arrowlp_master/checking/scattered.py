"""Vectors of an LP in blocks that no process holds: the workers leave their parts in a scratch folder."""

import contextlib
import fcntl
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TypeAlias

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.files import spill
from arrowlp_core.files.cores import on_all_cores
from arrowlp_core.formats.split.problem import SplitProblem
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_core.model.stored import StoredBlocks, stored_blocks
from arrowlp_core.results.result import Result
from arrowlp_workers.subproblems.part_files import SCRATCH_VARIABLE, Addends, ShareFile, shared_storage

# For each column and row: a few pairs with their products, and two of Newton's iterates.
SCRATCH_BYTES = 150
SCRATCH_PREFIX = ".arrowlp-scratch-"


class Lease:
    """A folder that is removed with this object. Pickling hands that duty to the copy."""

    def __init__(self, scratch: Path) -> None:
        with shared_storage(scratch):
            self.__setstate__(_new_folder(scratch, "vectors-"))

    def __fspath__(self) -> str:
        return str(self.path)

    def __getstate__(self) -> Path:
        self._removal.detach()
        return self.path

    def __setstate__(self, path: Path) -> None:
        self.path, self._removal = path, weakref.finalize(self, shutil.rmtree, path, ignore_errors=True)


class Scattered:
    """Starts as zeros. The master sets the border's entries, and has the workers add the rest."""

    def __init__(self, scratch: Path, border_places: Ints, border: Floats | None = None) -> None:
        self.lease, self._places = Lease(scratch), border_places
        self._border = np.zeros(len(border_places)) if border is None else border
        self.files: list[ShareFile] = []

    def __setitem__(self, where: Ints, values: Floats) -> None:
        order = np.argsort(self._places)
        positions = order[np.searchsorted(self._places, where, sorter=order)]
        assert np.array_equal(self._places[positions], where)
        self._border[positions] = values

    def addends(self, factor: float = 1.0) -> Addends:
        return Addends(factor * self._border + 0.0, self.files, factor)


Vector: TypeAlias = Floats | Scattered


@dataclass(frozen=True)
class Checked:
    """x, reduced costs, y and Ax as the verifier saw them: the border's here, and a file for each run of blocks."""

    lease: Lease
    runs: dict[Path, range]
    border: tuple[Floats, Floats, Floats, Floats]


@dataclass(eq=False, repr=False)
class ScatteredResult(Result):
    parts: list[tuple[Checked, tuple[str, str, str, str]]] = field(default_factory=list)
    """With the attribute that each of the four vectors is to fill, or "" for none."""


def scratch_parent(model: Model, is_on_one_machine: bool) -> Path | None:
    """A folder that all workers see, if one is known. They must all see a split folder."""
    if not (isinstance(model, BlockProblem) and isinstance(model.blocks, StoredBlocks)):
        return None
    if named := os.environ.get(SCRATCH_VARIABLE):
        return Path(named)
    temporary = Path(tempfile.gettempdir())
    if isinstance(model, SplitProblem):
        return model.blocks.folder if os.access(model.blocks.folder, os.W_OK) else temporary
    has_room = shutil.disk_usage(temporary).free > SCRATCH_BYTES * (model.num_cols + model.num_rows)
    return temporary if is_on_one_machine and has_room else None


@contextlib.contextmanager
def scratch_for(model: BlockProblem, parent: Path | None) -> Iterator[None]:
    """Give a task's model a scratch folder, unless it has one."""
    if parent is None or (model.scratch and model.scratch.exists()):
        yield
        return
    if parent == Path(tempfile.gettempdir()):  # elsewhere, another machine's lock may not show
        _remove_abandoned(parent)
    with shared_storage(parent):
        scratch = model.scratch = _new_folder(parent.absolute(), SCRATCH_PREFIX)
        held = os.open(scratch, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):
            fcntl.flock(held, fcntl.LOCK_SH)
        yield
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        os.close(held)


def _remove_abandoned(parent: Path) -> None:
    """Those of solves that were killed. An empty one may be about to be locked."""
    for folder in parent.glob(f"{SCRATCH_PREFIX}*"):
        with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
            stack.callback(os.close, held := os.open(folder, os.O_RDONLY | os.O_DIRECTORY))
            if os.listdir(held):
                fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(folder)


def gathered(result: Result, model: Model) -> Result:
    """With its vectors joined, a stretch at a time, into arrays that live on disk."""
    if not isinstance(result, ScatteredResult):
        return result
    assert isinstance(model, BlockProblem)
    whole = Result(**{entry.name: getattr(result, entry.name) for entry in fields(Result)})
    wanted = {name: (checked, at) for checked, names in result.parts for at, name in enumerate(names) if name}
    for name, vector in zip(wanted, on_all_cores(lambda each: _joined(model, *each), wanted.values()), strict=True):
        setattr(whole, name, vector)
    return whole


def _joined(model: BlockProblem, checked: Checked, at: int) -> Floats:
    """The first, second, third or fourth vector."""
    blocks = stored_blocks(model)
    axes = blocks.cols, blocks.cols, blocks.rows, blocks.rows
    vector = spill.long_vector(len(axis := axes[at]))
    vector[model.border.cols if axis is blocks.cols else model.border.rows] = checked.border[at]
    for path, run in checked.runs.items():
        *before, own = (each.stored(run) for each in axes[: at + 1])
        with shared_storage(path), path.open("rb") as file:
            file.seek(8 * sum(each.stop - each.start for each in before))
            for first in range(own.start, own.stop, spill.SPAN):
                count = min(spill.SPAN, own.stop - first)
                vector[axis.placed(slice(first, first + count))] = np.frombuffer(file.read(8 * count), count=count)
                spill.release(vector)
    return vector


def _new_folder(parent: Path, prefix: str) -> Path:
    """With the usual permissions, unlike `mkdtemp`: the nodes may run as another user of the same group."""
    path = parent / f"{prefix}{os.urandom(8).hex()}"
    path.mkdir()
    return path
