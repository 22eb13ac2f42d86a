"""A worker's part of the solution of a split folder: written to shared storage and verified here, never sent."""

import contextlib
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.errors import InputError
from arrowlp_core.formats.split.blocks import FolderBlocks
from arrowlp_core.model.arrow import Border
from arrowlp_core.model.units import Units
from arrowlp_core.verify.tally import Tally
from arrowlp_core.verify.verifier import BorderSums, Coupling
from arrowlp_workers.messages import Share

SCRATCH_VARIABLE = "ARROWLP_SCRATCH"


class ShareFile(NamedTuple):
    """Holds a share's values, and then their places unless these are all from `first` to before `end`."""

    path: Path
    first: int
    end: int
    placed: bool


class Addends(NamedTuple):
    """A vector of the whole LP: its border's entries, and files that add up to the blocks' entries times `factor`."""

    border: Floats
    files: Sequence[ShareFile] = ()
    factor: float = 1.0


class Findings(NamedTuple):
    tally: Tally
    border_sums: BorderSums


def write_shares(folder: Path, shares: Sequence[Share]) -> list[ShareFile]:
    written = []
    for where, values in shares:
        if len(values):
            path, placed = folder / uuid.uuid4().hex, not isinstance(where, slice)
            with shared_storage(folder), path.open("wb") as file:
                np.save(file, values)
                if not isinstance(where, slice):
                    np.save(file, where)
            written.append(ShareFile(path, *_span(where), placed))
    return written


def check_blocks(
    blocks: FolderBlocks, run: range, border: Border, units: Units, tally: Tally, x: Addends, y: Addends, output: Path
) -> Findings:
    """Verify a run of blocks, as their files state them. `output` gets each one's x, reduced costs, y and Ax."""
    coupling = Coupling(border, units, x.border, y.border, tally.claim)
    values = _Window(blocks.cols.of_blocks(run.start, run.stop), x)
    duals = _Window(blocks.rows.of_blocks(run.start, run.stop), y)
    with shared_storage(output), output.open("wb") as file, np.errstate(all="ignore"):
        for index in run:
            block = blocks[index]
            part = coupling.block_part(block, values.at(block.cols), duals.at(block.rows))
            tally.add(part)
            file.write(np.concatenate([part.x, block.cost - part.aty, part.y, part.ax]).data)
    return Findings(tally, coupling.sums())


@contextlib.contextmanager
def shared_storage(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot keep a part of the solution in {path}: {error.strerror}. "
            f"Set {SCRATCH_VARIABLE} to a folder with room, in which every node can write"
        ) from None


class _Window:
    """The stretch of a vector that covers some places."""

    def __init__(self, places: Ints | slice, vector: Addends) -> None:
        self._first, end = _span(places)
        self._values = np.zeros(end - self._first)
        for share in vector.files:
            if share.first < end and self._first < share.end:
                with shared_storage(share.path), share.path.open("rb") as file:
                    values = np.load(file)
                    where = np.load(file) if share.placed else np.arange(share.first, share.end)
                inside = (self._first <= where) & (where < end)
                self._values[where[inside] - self._first] += vector.factor * values[inside]

    def at(self, where: Ints | slice) -> Floats:
        if isinstance(where, slice):
            return self._values[where.start - self._first : where.stop - self._first]
        return self._values[where - self._first]


def _span(where: Ints | slice) -> tuple[int, int]:
    if isinstance(where, slice):
        return where.start, where.stop
    return (int(where.min()), int(where.max()) + 1) if len(where) else (0, 0)
