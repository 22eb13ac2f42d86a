"""Long vectors that live in a nameless temporary file, and take memory only while they are in use."""

import mmap
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats

LEAST_SPILLED = 1 << 20
SPAN = 1 << 18


class _SharedMap(mmap.mmap):
    """Only such a map keeps its content when its pages are dropped."""


def long_vector(size: int) -> Floats:
    """Zeros, in an array like any other. Where the disk has no room for them, they are in memory."""
    if size >= LEAST_SPILLED:
        with suppress(OSError), tempfile.TemporaryFile(prefix="arrowlp-") as file:
            file.truncate(8 * size)
            if hasattr(os, "posix_fallocate"):
                os.posix_fallocate(file.fileno(), 0, 8 * size)  # a full disk is then an error here, not a crash later
            return np.ndarray(size, np.float64, _SharedMap(file.fileno(), 8 * size))
    return np.zeros(size)


def is_spilled(vector: Any) -> bool:
    return isinstance(getattr(vector, "base", None), _SharedMap)


def release(*vectors: Any) -> None:
    """Give back the memory of each `long_vector`. Any other array is left alone."""
    for vector in filter(is_spilled, vectors):
        if hasattr(mmap, "MADV_DONTNEED"):
            vector.base.madvise(mmap.MADV_DONTNEED)


def spans(*vectors: Floats) -> Iterator[slice]:
    """Through vectors of one length, a stretch at a time. Their memory is released after each."""
    for start in range(0, size := len(vectors[0]), SPAN):
        yield slice(start, min(start + SPAN, size))
        release(*vectors)
