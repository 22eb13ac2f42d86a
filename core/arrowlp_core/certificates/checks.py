"""Checks on arguments and on what oracles return."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.errors import InputError


def finite_array(value: Any, what: str, copy: bool = True) -> Floats:
    """A copy by default, so that an oracle may use its buffer again."""
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError
        array = np.array(value, dtype=float, copy=copy or None)
    except (TypeError, ValueError):
        raise InputError(f"{what} must hold real numbers, not {value!r:.60}") from None
    if not np.isfinite(array).all():
        place = int(np.argmin(np.isfinite(array)))
        found = "NaN" if np.isnan(array.flat[place]) else "an infinite value"
        raise InputError(f"{what} must be finite, but has {found} at position {place}")
    return array


def finite_vector(value: Any, what: str, size: int | None = None) -> Floats:
    vector = finite_array(value, what)
    if vector.ndim != 1 or size not in (None, len(vector)):
        expected = "a vector" if size is None else f"a vector of shape ({size},)"
        raise InputError(f"{what} must be {expected}, but has the shape {vector.shape}")
    return vector


def finite_matrix(value: Any, what: str, rows: int, columns: int | None = None) -> Sparse:
    matrix = value if sp.issparse(value) else finite_array(value, what)
    if matrix.ndim != 2 or matrix.shape[0] != rows or columns not in (None, matrix.shape[1]):
        expected = f"{rows} rows" + ("" if columns is None else f" and {columns} columns")
        raise InputError(f"{what} must be a matrix of {expected}, but has the shape {matrix.shape}")
    matrix = sp.csr_array(matrix)
    matrix.data = finite_array(matrix.data, what)
    return matrix


def positive(value: Any, what: str, below: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) < below:
        expected = "a positive finite number" if below == math.inf else f"a number between 0 and {below:g}"
        raise InputError(f"{what} must be {expected}, not {value!r}")
    return float(value)


def whole(value: Any, what: str) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 1:
        raise InputError(f"{what} must be a whole number of at least 1, not {value!r}")
    return int(value)


def require_callable(value: Any, what: str) -> None:
    if not callable(value):
        raise InputError(f"{what} must be a function, not {type(value).__name__}")


def listed(values: Any, what: str) -> list[Any]:
    """Taken once, because a generator would be empty the second time."""
    if not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list, not {type(values).__name__}")
    return list(values)


def unpacked(answer: Any, count: int, oracle: str) -> list[Any]:
    try:
        parts = list(answer)
    except TypeError:
        parts = [answer]
    if len(parts) != count:
        raise InputError(f"{oracle} must return {count} values, not {len(parts)}")
    return parts
