"""The files of a split folder: where each lies, and what its bytes mean. None holds a pickle."""

import hashlib
import io
import threading
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.errors import InputError
from arrowlp_core.model.arrow import Block, Border
from arrowlp_core.model.problem import INFINITE_BOUND

MANIFEST, BORDER = "manifest.json", "border.npy"
SUBFOLDERS = ("blocks", "matrices", "names", "order")
# NumPy reads a header with `ast`, which Python 3.11 can fail in two threads at once. That would look like damage.
PARSING = threading.Lock()


def block_file(number: int) -> str:
    return f"blocks/{number}.npy"


def matrix_file(number: int) -> str:
    return f"matrices/{number}.npz"


def order_file(axis: str) -> str:
    return f"order/{axis}.npy"


class Vectors(NamedTuple):
    cost: Floats
    col_lower: Floats
    col_upper: Floats
    row_lower: Floats
    row_upper: Floats


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def encode_vectors(part: Block | Border) -> bytes:
    buffer = io.BytesIO()
    joined = np.concatenate([getattr(part, name) for name in Vectors._fields]) + 0.0  # that turns -0.0 into 0.0
    np.save(buffer, joined.astype("<f8", copy=False), allow_pickle=False)
    return buffer.getvalue()


def encode_matrix(matrix: Sparse) -> bytes:
    buffer = io.BytesIO()
    sp.save_npz(buffer, matrix, compressed=False)
    return buffer.getvalue()


def read_vectors(path: Path, sha256: str, cols: int, rows: int) -> Vectors:
    content = read_checked(path, sha256)
    try:
        with PARSING:
            joined = np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # NumPy's header parser raises many kinds
        raise damaged(path, str(error)) from None
    if joined.shape != (3 * cols + 2 * rows,) or joined.dtype != np.float64:
        raise damaged(path, f"it must hold {3 * cols + 2 * rows:,} numbers of the type float64")
    ends = (0, cols, 2 * cols, 3 * cols, 3 * cols + rows, len(joined))
    vectors = Vectors(*(joined[ends[at] : ends[at + 1]] for at in range(5)))
    _require_finite(path, vectors.cost, "a cost")
    for lower, upper in (vectors[1:3], vectors[3:5]):
        if not ((lower <= upper) & (lower < INFINITE_BOUND) & (upper > -INFINITE_BOUND)).all():
            raise damaged(path, "a lower bound lies above its upper bound, or one of them is not a usable number")
    return vectors


def read_matrix(path: Path, sha256: str, rows: int, cols: int) -> Sparse:
    content = read_checked(path, sha256)
    try:
        with PARSING, np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            if arrays["format"].item() not in (b"csr", "csr") or arrays["shape"].tolist() != [rows, cols]:
                raise ValueError(f"it must hold a CSR matrix of {rows:,} by {cols:,}")
            data = arrays["data"].astype(np.float64, casting="same_kind")
            matrix = sp.csr_array((data, arrays["indices"], arrays["indptr"]), (rows, cols))
        matrix.check_format(full_check=True)
    except Exception as error:  # zipfile, NumPy and SciPy raise a dozen kinds between them
        raise damaged(path, str(error)) from None
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    _require_finite(path, matrix.data, "a coefficient")
    return matrix


def read_checked(path: Path, sha256: str) -> bytes:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None
    if checksum(content) != sha256:
        raise changed(path)
    return content


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot read {path}: {error.strerror}. Every node must see the whole split folder at this path")


def changed(path: Path) -> InputError:
    return damaged(path, "its checksum is not the one in the manifest")


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is damaged: {cause}. Write the split folder again")


def _require_finite(path: Path, values: Floats, noun: str) -> None:
    if not (np.abs(values) < INFINITE_BOUND).all():
        raise damaged(path, f"{noun} is not a finite number")
