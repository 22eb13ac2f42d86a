"""Names for the array types in use."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Words: TypeAlias = NDArray[np.str_]
# A scipy.sparse.csr_array. SciPy ships no types.
Sparse: TypeAlias = Any

SLAB_ENTRIES = 2**18


def entry_rows(matrix: Sparse) -> Ints:
    """The row of each entry of a CSR matrix."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def rows_of_entries(matrix: Sparse, places: Ints) -> Ints:
    """For a few of them. In another type than the starts', those would be copied."""
    return np.asarray(np.searchsorted(matrix.indptr, places.astype(matrix.indptr.dtype), "right") - 1)


def row_slabs(matrix: Sparse) -> list[slice]:
    """Runs of rows, whose entries mostly fit a core's cache."""
    height = matrix.shape[0]
    step = max(1, height * SLAB_ENTRIES // max(matrix.nnz, 1))
    return [slice(start, min(start + step, height)) for start in range(0, height, step)]


def slab_of(matrix: Sparse, rows: slice) -> Sparse:
    if rows.stop - rows.start == matrix.shape[0]:
        return matrix
    starts = matrix.indptr[rows.start : rows.stop + 1]
    entries, shape = slice(starts[0], starts[-1]), (len(starts) - 1, matrix.shape[1])
    return type(matrix)((matrix.data[entries], matrix.indices[entries], starts - starts[0]), shape)
