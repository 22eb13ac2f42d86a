"""The state from which a method can go on, and the folder that keeps it."""

import os
import shutil
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import atomic_write, require_writable

# Format 1 names no method: it is version 1 of the level method's state. Format 3 has a folder of pieces beside it.
FORMAT, FORMAT_WITHOUT_PIECES = 3, 2
FILE_NAME, PIECES = "checkpoint.npz", "checkpoint-pieces-"


@dataclass(frozen=True, eq=False)
class Checkpoint:
    method: str
    version: int
    """Of the method's state."""
    state: Mapping[str, Any]
    """Arrays and numbers."""
    source: str = "the checkpoint"
    pieces: os.PathLike[str] | None = None
    """A folder with the rest of the state, in files that workers have written."""

    def with_pieces_in(self, folder: os.PathLike[str]) -> "Checkpoint":
        """The folder must be empty."""
        assert self.pieces is not None
        with _damage_reported(self.source):
            pieces = list(Path(self.pieces).iterdir())
        for piece in pieces:
            _link_or_copy(piece, Path(folder, piece.name))
        return replace(self, pieces=folder)

    @contextmanager
    def opened(self, newest_version: int) -> Iterator[Mapping[str, Any]]:
        """Gives the state. What goes wrong in reading it is reported as damage."""
        if self.version > newest_version:
            raise InputError(f"{self.source} has version {self.version} of the {self.method} method: upgrade arrowlp")
        with _damage_reported(self.source):
            yield self.state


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
        header = {"format": FORMAT_WITHOUT_PIECES, "digest": digest}
        header |= {"method": checkpoint.method, "version": checkpoint.version, "checksum": _checksum(checkpoint.state)}
        earlier, number = list(self._path.parent.glob(f"{PIECES}*")), int.from_bytes(os.urandom(7))
        try:
            if checkpoint.pieces is not None:
                header |= {"format": FORMAT, "folder": number}
                self._pieces(number).mkdir()
                checkpoint.with_pieces_in(self._pieces(number))
            with atomic_write(self._path) as file:
                np.savez(file, **header, **checkpoint.state)  # type: ignore[arg-type]
        except BaseException:
            earlier = [self._pieces(number)]
            raise
        finally:
            for folder in earlier:
                shutil.rmtree(folder, ignore_errors=True)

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

    def _pieces(self, number: int) -> Path:
        return self._path.with_name(f"{PIECES}{number:x}")

    def _load(self) -> tuple[str, Checkpoint] | None:
        try:
            file = self._path.open("rb")
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror}") from None
        with _damage_reported(self._path), file, np.lib.npyio.NpzFile(file, allow_pickle=False) as fields:
            if (format := int(fields["format"])) <= FORMAT:
                state = {name: fields[name] for name in fields if name != "format"}
                method, version = (str(state.pop("method")), int(state.pop("version"))) if format > 1 else ("level", 1)
                digest, checksum = str(state.pop("digest")), state.pop("checksum", None)
                pieces = self._pieces(int(state.pop("folder"))) if format > FORMAT_WITHOUT_PIECES else None
                if not all(np.isfinite(array).all() for array in state.values()):
                    raise ValueError("it holds a number that is not finite")
                if checksum is not None and int(checksum) != _checksum(state):  # earlier releases wrote none
                    raise ValueError("its arrays have been changed since it was written")
                return digest, Checkpoint(method, version, state, str(self._path), pieces)
        raise InputError(f"{self._path} has format {format}, and this arrowlp reads {FORMAT}: upgrade arrowlp")


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
    with target.open("rb") as file:
        os.fsync(file.fileno())


def _checksum(state: Mapping[str, Any]) -> int:
    checksum = 0
    for name in sorted(state):
        array = np.asarray(state[name])
        checksum = zlib.crc32(f"{name} {array.dtype.str} {array.shape}".encode(), checksum)
        checksum = zlib.crc32(np.ascontiguousarray(array).ravel().data, checksum)
    return checksum


@contextmanager
def _damage_reported(source: object) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # zipfile and NumPy have a dozen ways to fail on stray bytes
        raise InputError(f"{source} is damaged ({error}): remove it to start afresh") from None
