"""Long vectors that live in a nameless temporary file, and take memory only while they are in use."""

import mmap
import os
import tempfile
from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats

LEAST_SPILLED = 1 << 20


class _SharedMap(mmap.mmap):
    """Only such a map keeps its content when its pages are dropped."""


def long_vector(size: int) -> Floats:
    """Zeros, in an array like any other."""
    if size < LEAST_SPILLED:
        return np.zeros(size)
    with tempfile.TemporaryFile(prefix="arrowlp-") as file:
        file.truncate(8 * size)
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(file.fileno(), 0, 8 * size)  # a full disk is then an error here, not a crash later
        return np.ndarray(size, np.float64, _SharedMap(file.fileno(), 8 * size))


def release(vector: Any) -> None:
    """Give back the memory of a `long_vector`. Any other array is left alone."""
    if isinstance(vector.base, _SharedMap) and hasattr(mmap, "MADV_DONTNEED"):
        vector.base.madvise(mmap.MADV_DONTNEED)
