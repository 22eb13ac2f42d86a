"""A worker's part of the solution of a model in blocks: written to shared storage and verified here, never sent."""

import contextlib
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.errors import InputError
from arrowlp_core.model.arrow import Blocks, Border
from arrowlp_core.model.stacks import stacks
from arrowlp_core.model.stored import StoredBlocks
from arrowlp_core.model.units import Units
from arrowlp_core.verify.tally import Tally
from arrowlp_core.verify.verifier import BorderSums, Coupling

SCRATCH_VARIABLE = "ARROWLP_SCRATCH"


class ShareFile(NamedTuple):
    """Holds a stretch of a vector, in the order in which the blocks are stored."""

    path: Path
    stretch: slice


class Addends(NamedTuple):
    """A vector of the whole LP: its border's entries, and files that add up to the blocks' entries times `factor`."""

    border: Floats
    files: Sequence[ShareFile] = ()
    factor: float = 1.0


class Findings(NamedTuple):
    tally: Tally
    border_sums: BorderSums


class HoldsBlocks(Protocol):
    @property
    def blocks(self) -> Blocks: ...


def write_share(folder: Path, stretch: slice, values: Floats) -> ShareFile:
    with shared_storage(folder):
        (path := folder / uuid.uuid4().hex).write_bytes(values.data)
    return ShareFile(path, stretch)


def check_blocks(
    worker: HoldsBlocks, run: range, border: Border, units: Units, tally: Tally, x: Addends, y: Addends, output: Path
) -> Findings:
    """Verify a run of blocks, as the user gave them. `output` gets their x, then reduced costs, y and Ax."""
    blocks, coupling = worker.blocks, Coupling(border, units, x.border, y.border, tally.claim)
    assert isinstance(blocks, StoredBlocks)
    cols, rows = blocks.cols.stored(run), blocks.rows.stored(run)
    with shared_storage(output), output.open("wb") as file, np.errstate(all="ignore"):
        values, duals = _stretch_of(x, cols), _stretch_of(y, rows)
        reduced_costs, activities = np.empty(len(values)), np.empty(len(duals))
        for block, _, _ in stacks(blocks.as_stored(), run):
            own_cols, own_rows = within(cols, block.cols), within(rows, block.rows)
            tally.add(part := coupling.block_part(block, values[own_cols], duals[own_rows]))
            values[own_cols], reduced_costs[own_cols] = part.x, block.cost - part.aty
            duals[own_rows], activities[own_rows] = part.y, part.ax
        file.writelines(each.data for each in (values, reduced_costs, duals, activities))
    if worst := tally.worst:
        axis = blocks.rows if worst.kind == "row" else blocks.cols
        tally.worst = worst._replace(position=int(np.r_[axis.placed(slice(worst.position, worst.position + 1))][0]))
    return Findings(tally, coupling.sums())


def within(stretch: slice, where: Ints | slice) -> Ints | slice:
    """Counted from the stretch's start."""
    if isinstance(where, slice):
        return slice(where.start - stretch.start, where.stop - stretch.start)
    return np.asarray(where - stretch.start)


@contextlib.contextmanager
def shared_storage(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot keep a part of the solution in {path}: {error.strerror}. "
            f"Set {SCRATCH_VARIABLE} to a folder with room, in which every node can write"
        ) from None


def _stretch_of(vector: Addends, wanted: slice) -> Floats:
    values = np.zeros(wanted.stop - wanted.start)
    for path, stretch in vector.files:
        first, end = max(wanted.start, stretch.start), min(wanted.stop, stretch.stop)
        if first < end:
            with shared_storage(path):
                share = np.fromfile(path, count=end - first, offset=8 * (first - stretch.start))
            values[first - wanted.start : end - wanted.start] += vector.factor * share
    return values
