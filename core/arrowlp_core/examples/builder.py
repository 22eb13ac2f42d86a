"""Assembling a model from named arrays of columns and rows."""

import itertools
from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.model.labels import LINKING
from arrowlp_core.model.problem import Problem


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{index + 1}" for index in range(count)]


class Builder:
    """Columns and rows come as arrays of indices, with an axis for each list of labels. Values broadcast over them."""

    def __init__(self) -> None:
        self._col_names: list[str] = []
        self._row_names: list[str] = []
        self._cols: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[Floats] = []

    def columns(self, name: str, *axes: Sequence[str], cost: ArrayLike = 0.0, upper: ArrayLike = np.inf) -> Ints:
        """Nonnegative columns."""
        indices = _extend(self._col_names, name, axes)
        self._cols.append(_table(indices, cost, upper)[1:])
        return indices

    def rows(
        self,
        name: str,
        *axes: Sequence[str],
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        linking: bool = False,
    ) -> Ints:
        """Unless the rows are linking, their first axis counts the blocks."""
        indices = _extend(self._row_names, name, axes)
        blocks = LINKING if linking else np.indices(indices.shape)[0]
        self._rows.append(_table(indices, lower, upper, blocks)[1:])
        return indices

    def add(self, rows: Ints, columns: Ints, coefficients: ArrayLike = 1.0) -> None:
        self._entries.append(_table(rows, columns, coefficients))

    def problem(self, name: str) -> Problem:
        rows, columns, coefficients = np.hstack(self._entries)
        shape = len(self._row_names), len(self._col_names)
        cost, col_upper = np.hstack(self._cols)
        row_lower, row_upper, blocks = np.hstack(self._rows)
        return Problem(
            cost,
            sp.csr_array((coefficients, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape),
            row_lower,
            row_upper,
            col_upper=col_upper,
            row_blocks=blocks.astype(np.int32),
            col_names=self._col_names,
            row_names=self._row_names,
            name=name,
        )


def _extend(names: list[str], name: str, axes: Sequence[Sequence[str]]) -> Ints:
    start = len(names)
    names.extend(map("_".join, itertools.product([name], *axes)))
    return np.arange(start, len(names)).reshape([len(axis) for axis in axes])


def _table(*arrays: ArrayLike) -> Floats:
    return np.array([array.ravel() for array in np.broadcast_arrays(*arrays)], dtype=np.float64)
