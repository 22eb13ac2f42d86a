"""The data of presolve's kernels."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Sparse
from arrowlp_core.native.library import Library
from arrowlp_core.native.structs import Codes, Doubles, Indices, Struct

PRESOLVE = Library("arrowlp_core.presolve.passes")

# Two numbers that differ by this share of their size are the same but for rounding.
ROUNDING = 1e-13
# What is left where two entries cancel, as a share of either, is rounding.
CANCELLED = 1e-14


class Matrix(Struct):
    """By rows."""

    start: Indices
    index: Indices
    value: Doubles

    @staticmethod
    def of(matrix: Sparse) -> "Matrix":
        return Matrix(start=matrix.indptr, index=matrix.indices, value=matrix.data)

    @staticmethod
    def with_room(rows: int, entries: int) -> "Matrix":
        return Matrix(start=np.zeros(rows + 1, np.int32), index=np.empty(entries, np.int32), value=np.empty(entries))

    def filled(self, cols: int) -> Sparse:
        start = self["start"]
        return sp.csr_array((self["value"][: start[-1]], self["index"][: start[-1]], start), (len(start) - 1, cols))


class Sweep(Struct):
    """Over the rows from `begin` to `end`."""

    matrix: Matrix
    begin: int
    end: int
    row_lower: Doubles
    row_upper: Doubles
    col_lower: Doubles
    col_upper: Doubles
    falls: Codes
    """By column: whether no row keeps it from falling. `rises` likewise."""
    rises: Codes
    implied: Codes
    """By row. It holds only at the most, or at the least, that the columns' bounds allow it."""
    at_most: Codes
    at_least: Codes


class Counting(Struct):
    index: Indices
    entries: int
    counts: Indices


class Restriction(Struct):
    matrix: Matrix
    rows: int
    kept_rows: Codes
    new_columns: Indices
    """-1 for those that go."""
    result: Matrix


class Addition(Struct):
    matrix: Matrix
    added: Matrix
    rows: int
    result: Matrix
