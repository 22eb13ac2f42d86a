"""The data of presolve's kernels."""

from arrowlp_core.native.library import Library
from arrowlp_core.native.rows import Rows
from arrowlp_core.native.structs import Codes, Doubles, Indices, Struct

PRESOLVE = Library("arrowlp_core.presolve.passes")

# Two numbers that differ by this share of their size are the same but for rounding.
ROUNDING = 1e-13
# What is left where two entries cancel, as a share of either, is rounding.
CANCELLED = 1e-14


class Sweep(Struct):
    """Over the rows from `begin` to `end`."""

    matrix: Rows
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
    matrix: Rows
    rows: int
    kept_rows: Codes
    new_columns: Indices
    """-1 for those that go."""
    result: Rows


class Addition(Struct):
    matrix: Rows
    added: Rows
    rows: int
    result: Rows
