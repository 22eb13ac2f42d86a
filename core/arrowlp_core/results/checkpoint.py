"""All that a solve needs to go on: the points that carry weight. Asking the blocks at them rebuilds both models."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import atomic_write, require_writable

FORMAT = 1
FILE_NAME = "checkpoint.npz"


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """It names no block, group or worker, so it serves any number of them."""

    cols: Ints
    """Where the linking variables stand among the LP's columns; `rows` likewise for the linking rows."""
    rows: Ints
    points: Floats
    """In each row the linking variables' values, then the linking rows' prices. The last is the best."""
    penalty_factor: float = 0.0
    """How far the guards had widened; `box` likewise."""
    box: float = 0.0


class CheckpointFolder:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        """Makes the folder. Refuses one that cannot be written to, or whose checkpoint cannot be read."""
        if not os.fspath(folder):
            raise InputError("the checkpoint folder's name is empty")
        self._path = Path(folder) / FILE_NAME
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
        except FileExistsError:
            raise InputError(f"the checkpoint must be a folder, and {folder} is a file") from None
        except OSError as error:
            raise InputError(f"cannot make the checkpoint folder {folder}: {error.strerror}") from None
        require_writable(self._path)
        self._found = self._load()

    def write(self, checkpoint: Checkpoint, digest: str) -> None:
        with atomic_write(self._path) as file:
            np.savez(file, format=FORMAT, digest=digest, **vars(checkpoint))

    def found_for(self, digest: str) -> Checkpoint | None:
        """What the folder held when it was opened, which must be of the model with this digest."""
        if self._found is None:
            return None
        owner, checkpoint = self._found
        if owner != digest:
            raise InputError(
                f"{self._path} is the checkpoint of another model: name another folder, "
                "or start from that model's result with a warm start"
            )
        return checkpoint

    def _load(self) -> tuple[str, Checkpoint] | None:
        try:
            file = self._path.open("rb")
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror}") from None
        try:
            with file, np.lib.npyio.NpzFile(file, allow_pickle=False) as fields:
                if (version := int(fields["format"])) <= FORMAT:
                    return str(fields["digest"]), _checked(fields)
        except Exception as error:  # zipfile and NumPy have a dozen ways to fail on stray bytes
            raise InputError(f"{self._path} is damaged ({error}): remove it to start afresh") from None
        raise InputError(f"{self._path} has format {version}, and this arrowlp reads {FORMAT}: upgrade arrowlp")


def _checked(fields: np.lib.npyio.NpzFile) -> Checkpoint:
    cols, rows = (fields[name].astype(np.int64, casting="same_kind") for name in ("cols", "rows"))
    points, guards = fields["points"].astype(float), [float(fields[name]) for name in ("penalty_factor", "box")]
    if cols.ndim != 1 or rows.ndim != 1 or points.shape[1:] != (len(cols) + len(rows),) or not len(points):
        raise ValueError("its points do not fit its border")
    if not (np.isfinite(points).all() and np.isfinite(guards).all()):
        raise ValueError("it holds a number that is not finite")
    return Checkpoint(cols, rows, points, *guards)
