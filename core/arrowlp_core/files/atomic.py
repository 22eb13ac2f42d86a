"""Writing a file so that a reader, or a crash, sees all of the old content or all of the new."""

import contextlib
import errno
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from arrowlp_core.errors import InputError


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` once the block ends without an error.

    A symbolic link is followed, and a file that exists keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    try:
        with _draft_beside(target) as (draft, file):
            yield file
            file.flush()
            os.fsync(file.fileno())
            file.close()
            os.replace(draft, target)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None  # the draft's name would only puzzle
    _sync_folder(target.parent)


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that `atomic_write` could not fill, before the work that would be lost."""
    try:
        with _draft_beside(Path(os.path.realpath(path))):
            pass
    except FileNotFoundError:
        raise InputError(f"cannot write {path}: the folder {Path(path).parent} does not exist") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextlib.contextmanager
def _draft_beside(target: Path) -> Iterator[tuple[Path, BinaryIO]]:
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        mode = None
    # A rename would replace a device or a read-only file without a word.
    if mode is not None and not stat.S_ISREG(mode):
        raise OSError(errno.EINVAL, "It is a folder" if stat.S_ISDIR(mode) else "It is not a regular file")
    if mode is not None and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    draft = target.with_name(f".arrowlp-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("x+b") as file:
            if mode is not None:
                draft.chmod(stat.S_IMODE(mode))
            yield draft, file
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _sync_folder(folder: Path) -> None:
    """Make the rename durable, on the file systems that allow it."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
