"""A pipe that can be read more than once. What has come through it is kept in a temporary file."""

import io
import os
import tempfile
import weakref
from typing import Any

from arrowlp_core.errors import InputError
from arrowlp_core.files.limits import Limits, in_units

_STEP_BYTES = 2**20


class Spool:
    """Takes from the pipe only as far as a reader gets, so endless nonsense is refused at its first line."""

    def __init__(self, pipe: io.BufferedReader, name: str, most: int) -> None:
        self._pipe, self._name, self._most, self._size = pipe, name, most, 0
        weakref.finalize(self, pipe.close)
        self._kept = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._kept.close)

    def open(self) -> io.BufferedReader:
        return io.BufferedReader(_Reader(self))

    def fill(self, size: float) -> int:
        """Wait for so many bytes or the pipe's end, and say how many there are."""
        while self._size < size and not self._pipe.closed:
            if not (block := self._pipe.read1(_STEP_BYTES)):
                self._pipe.close()
            self._size += len(block)
            if self._size > self._most:
                message = f"it is larger than the limit of {in_units(self._most)}. {Limits.advice('size')}"
                raise InputError(f"{self._name}: {message}")
            self._kept.write(block)
        self._kept.flush()
        return self._size

    def read(self, start: int, count: int) -> bytes:
        self.fill(start + count)
        return os.pread(self._kept.fileno(), count, start)


class _Reader(io.RawIOBase):
    def __init__(self, spool: Spool) -> None:
        self._spool, self._at = spool, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origin = self._spool.fill(float("inf")) if whence == os.SEEK_END else self._at * (whence == os.SEEK_CUR)
        self._at = max(0, origin + offset)
        return self._at

    def readinto(self, buffer: Any) -> int:
        block = self._spool.read(self._at, len(buffer))
        buffer[: len(block)] = block
        self._at += len(block)
        return len(block)
