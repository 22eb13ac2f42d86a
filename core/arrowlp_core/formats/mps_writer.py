"""Writing a problem as free MPS, with every number in full."""

import gzip
import itertools
import os
from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats
from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.formats.writable_names import unused, writable_names
from arrowlp_core.model.problem import Problem

_BATCH = 2**16


def write_mps(problem: Problem, path: str | os.PathLike[str]) -> None:
    """A path that ends in .gz is packed. A name that MPS cannot hold is changed as `writable_names` says.

    MPS gives a row with two bounds as one bound and a width, so the other bound may come back rounded.
    """
    lines = _lines(problem)
    with atomic_write(path) as file:
        while text := "".join(itertools.islice(lines, _BATCH)).encode():
            file.write(gzip.compress(text, 6, mtime=0) if os.fspath(path).lower().endswith(".gz") else text)


def _lines(problem: Problem) -> Iterator[str]:
    rows, columns = writable_names(problem.row_names, "r"), writable_names(problem.col_names, "c")
    objective = unused("objective", set(rows))
    lower, upper = problem.row_lower, problem.row_upper
    ranged = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper) & (lower < upper))
    widths = upper[ranged] - lower[ranged]
    # A row with no bound is an L row at infinity, since a reader would drop an N row.
    from_above = np.isinf(lower)
    from_above[ranged] = np.abs(upper[ranged]) < np.abs(lower[ranged])  # the bound nearer to 0 would lose more digits
    types = np.where(lower == upper, "E", np.where(from_above, "L", "G")).tolist()
    rhs = np.append(np.where(from_above, np.minimum(upper, 1e30), lower), -problem.offset)

    yield f"NAME {writable_names([problem.name], '')[0] if problem.name else ''}".rstrip() + "\n"
    if problem.maximize:
        yield "OBJSENSE\n    MAX\n"
    yield f"ROWS\n N {objective}\n"
    yield from (f" {kind} {name}\n" for kind, name in zip(types, rows, strict=True))
    rows.append(objective)
    yield "COLUMNS\n"
    yield from _entries(problem, rows, columns)
    # HiGHS takes a set that is named like a row or column for that row or column.
    rhs_set, bound_set = unused("RHS", set(rows)), unused("BOUND", set(columns))
    yield "RHS\n"
    given = np.flatnonzero(rhs)
    yield from (f" {rhs_set} {rows[i]} {text}\n" for i, text in zip(given.tolist(), _texts(rhs[given]), strict=True))
    if len(ranged):
        yield "RANGES\n"
        yield from (f" RANGE {rows[i]} {text}\n" for i, text in zip(ranged.tolist(), _texts(widths), strict=True))
    yield "BOUNDS\n"
    yield from _bounds(problem.col_lower, problem.col_upper, columns, bound_set)
    yield "ENDATA\n"


def _entries(problem: Problem, rows: list[str], columns: list[str]) -> Iterator[str]:
    empty = np.bincount(problem.matrix.indices, minlength=len(columns)) == 0
    costed = np.flatnonzero((problem.cost != 0) | empty)  # a column exists only through its entries
    costs = sp.csr_array((problem.cost[costed], costed, [0, len(costed)]), shape=(1, len(columns)))
    entries = sp.vstack([problem.matrix, costs], format="csr").tocsc().tocoo()
    for start in range(0, entries.nnz, _BATCH):
        part = slice(start, start + _BATCH)
        triples = zip(entries.col[part].tolist(), entries.row[part].tolist(), _texts(entries.data[part]), strict=True)
        yield from [f" {columns[j]} {rows[i]} {text}\n" for j, i, text in triples]


def _bounds(lower: Floats, upper: Floats, columns: list[str], set_name: str) -> Iterator[str]:
    bounded = np.flatnonzero((lower != 0) | (upper != np.inf))
    for j, low, high in zip(bounded.tolist(), _texts(lower[bounded]), _texts(upper[bounded]), strict=True):
        column = f"{set_name} {columns[j]}"
        if low == high:
            yield f" FX {column} {low}\n"
        elif (low, high) == ("-inf", "inf"):
            yield f" FR {column}\n"
        else:
            if low != "0":
                yield f" MI {column}\n" if low == "-inf" else f" LO {column} {low}\n"
            if high != "inf":
                yield f" UP {column} {high}\n"


def _texts(values: Floats) -> list[str]:
    distinct, places = np.unique(values + 0.0, return_inverse=True)
    texts: list[str] = np.array([repr(value).removesuffix(".0") for value in distinct.tolist()], object)[
        places
    ].tolist()
    return texts
