"""Vectors of a split folder's LP that no process holds: the workers leave their parts in a scratch folder."""

import contextlib
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.files import spill
from arrowlp_core.formats.split.problem import SplitProblem
from arrowlp_core.model.base import Model
from arrowlp_core.results.result import Result
from arrowlp_master.task import Task
from arrowlp_workers.subproblems.part_files import SCRATCH_VARIABLE, Addends, ShareFile, shared_storage

COLUMNS_BETWEEN_RELEASES = 1 << 20


class Lease:
    """A folder that is removed with this object. Pickling hands that duty to the copy."""

    def __init__(self, scratch: Path) -> None:
        with shared_storage(scratch):
            self.__setstate__(_new_folder(scratch, "vectors-"))

    def __getstate__(self) -> Path:
        self._removal.detach()
        return self.path

    def __setstate__(self, path: Path) -> None:
        self.path, self._removal = path, weakref.finalize(self, shutil.rmtree, path, ignore_errors=True)


class Scattered:
    """Starts as zeros. The master sets the border's entries, and `Oracle.recover` has the workers add the rest."""

    def __init__(self, scratch: Path, border_places: Ints) -> None:
        self.lease, self._places = Lease(scratch), border_places
        self._border = np.zeros(len(border_places))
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


@contextlib.contextmanager
def scratch_for(task: Task) -> Iterator[None]:
    """Give a split folder's task a scratch folder, by default inside it: that is one place which all nodes see."""
    model = task.model
    if task.plan or not isinstance(model, SplitProblem) or (model.scratch and model.scratch.exists()):
        yield
        return
    folder = model.blocks.folder
    parent = Path(os.environ.get(SCRATCH_VARIABLE) or (folder if os.access(folder, os.W_OK) else tempfile.gettempdir()))
    with shared_storage(parent):
        scratch = model.scratch = _new_folder(parent.absolute(), ".arrowlp-scratch-")
    try:
        yield
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def gathered(result: Result, model: Model) -> Result:
    """With its vectors joined, a block at a time, into arrays that live on disk."""
    if not isinstance(result, ScatteredResult):
        return result
    assert isinstance(model, SplitProblem)
    whole = Result(**{entry.name: getattr(result, entry.name) for entry in fields(Result)})
    sizes = (model.num_cols, model.num_cols, model.num_rows, model.num_rows)
    for checked, attributes in result.parts:
        vectors = {at: spill.long_vector(sizes[at]) for at, attribute in enumerate(attributes) if attribute}
        unreleased = 0
        for places, values in _pieces(checked, model):
            for at, vector in vectors.items():
                vector[places[at // 2]] = values[at]
            unreleased += len(values[0]) + len(values[2])
            if unreleased >= COLUMNS_BETWEEN_RELEASES:
                unreleased = 0
                spill.release(*vectors.values())
        for at, vector in vectors.items():
            setattr(whole, attributes[at], vector)
    return whole


def _pieces(checked: Checked, model: SplitProblem) -> Iterator[tuple[tuple[Any, Any], tuple[Floats, ...]]]:
    border = model.border
    yield (border.cols, border.rows), checked.border
    cols, rows = model.blocks.cols, model.blocks.rows
    for path, run in checked.runs.items():
        with shared_storage(path), path.open("rb") as file:
            for index in run:
                sizes = (cols.size(index), cols.size(index), rows.size(index), rows.size(index))
                values = tuple(np.frombuffer(file.read(8 * size), np.float64, size) for size in sizes)
                yield (cols.of_blocks(index, index + 1), rows.of_blocks(index, index + 1)), values


def _new_folder(parent: Path, prefix: str) -> Path:
    """With the usual permissions, unlike `mkdtemp`: the nodes may run as another user of the same group."""
    path = parent / f"{prefix}{os.urandom(8).hex()}"
    path.mkdir()
    return path
