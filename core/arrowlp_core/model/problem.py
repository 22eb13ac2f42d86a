"""A linear program held as one sparse matrix."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.errors import InputError
from arrowlp_core.model.base import Model
from arrowlp_core.model.bounds import uncross
from arrowlp_core.model.labels import numbered_blocks
from arrowlp_core.model.names import LazyNames, NumberedNames

INFINITE_BOUND = 1e20
_NO_BOUND = {"row_lower": -np.inf, "row_upper": np.inf, "col_lower": -np.inf, "col_upper": np.inf}


class Problem(Model):
    """min or max `cost @ x + offset` subject to `row_lower <= matrix @ x <= row_upper`, `col_lower <= x <= col_upper`.

    A bound is an array or one number for all; 1e20 and beyond is infinite. `row_blocks` labels each row with its
    block (any integers or strings), or with -1 or None for a linking row. A column whose rows lie in one block belongs
    to it; any other is a linking variable. `col_blocks` overrides that for a column that should link (-1) or that
    stands in linking rows alone; None leaves a column to the rule. Given alone, it decides the rows' blocks.

    Costs, matrix, bounds and blocks may be assigned later, in the same forms.
    """

    cost: Floats
    matrix: Sparse
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    row_blocks: Ints | None
    """Each row's block, counted from 0, or -1."""
    col_blocks: Ints | None
    """Each column's block, -1, or `labels.UNSTATED`. None where the rows decide them all."""

    def __init__(
        self,
        cost: ArrayLike,
        matrix: Any,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        col_lower: ArrayLike | None = 0.0,
        col_upper: ArrayLike | None = None,
        *,
        row_blocks: ArrayLike | Sequence[Any] | None = None,
        col_blocks: ArrayLike | Sequence[Any] | None = None,
        maximize: bool = False,
        offset: float = 0.0,
        col_names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None,
        name: str = "",
    ) -> None:
        if isinstance(maximize, str):  # "min" would count as true
            raise InputError(f"maximize must be True or False, not {maximize!r}")
        self.matrix = matrix
        rows, cols = self.matrix.shape
        self.name, self.maximize, self.read_options = str(name or ""), bool(maximize), {}
        self.row_names = _names(row_names, "row_names", "r", rows, "rows")
        self.col_names = _names(col_names, "col_names", "c", cols, "columns")
        self.offset = float(_vector(offset, "offset", 1, "constant")[0])
        for field, given in zip(("cost", *_NO_BOUND), (cost, row_lower, row_upper, col_lower, col_upper), strict=True):
            setattr(self, field, given)
        self.check()
        self.set_blocks(row_blocks, col_blocks)

    def __setattr__(self, field: str, value: Any) -> None:
        if field == "row_blocks":
            self.set_blocks(value)
        elif field == "col_blocks":
            self.set_blocks(self.row_blocks, value)
        elif field == "matrix":
            matrix = canonical_matrix(value)
            if hasattr(self, field) and matrix.shape != self.matrix.shape:
                raise InputError(f"matrix has shape {matrix.shape}, not {self.matrix.shape}: make a new Problem")
            vars(self)[field] = matrix
        elif field == "cost":
            vars(self)[field] = _vector(value, field, self.num_cols, "columns").copy()
        elif field in _NO_BOUND:
            size, counted = (self.num_rows, "rows") if field.startswith("row") else (self.num_cols, "columns")
            values = _vector(_filled(value, _NO_BOUND[field]), field, size, counted)
            vars(self)[field] = with_infinities(values)
        else:
            super().__setattr__(field, value)

    def set_blocks(
        self, row_blocks: ArrayLike | Sequence[Any] | None, col_blocks: ArrayLike | Sequence[Any] | None = None
    ) -> None:
        """Label the blocks anew, as the constructor does."""
        self.take_labels(*numbered_blocks(self.matrix, row_blocks, col_blocks, self.row_names, self.col_names))

    def take_labels(self, row_blocks: Ints | None, col_blocks: Ints | None) -> None:
        """Labels that are numbered already, and are not checked."""
        vars(self).update(row_blocks=row_blocks, col_blocks=col_blocks)

    @property
    def nonzeros(self) -> int:
        return int(self.matrix.nnz)

    def digest(self) -> str:
        sha = hashlib.sha256(repr((self.num_rows, self.num_cols, self.maximize, self.offset + 0.0)).encode())
        for values in (self.cost, self.col_lower, self.col_upper, self.row_lower, self.row_upper):
            sha.update((values + 0.0).astype("<f8", copy=False).data)  # adding zero turns -0.0 into 0.0
        for values, kind in ((self.matrix.indptr, "<i8"), (self.matrix.indices, "<i4"), (self.matrix.data, "<f8")):
            sha.update(np.ascontiguousarray(values, kind).data)
        return f"sha256:{sha.hexdigest()}"

    def check(self) -> None:
        """Refuse numbers that make no LP. They may have been changed in place."""
        uncross(self.row_lower, self.row_upper)
        uncross(self.col_lower, self.col_upper)
        _check_bounds(self.row_lower, self.row_upper, "row", self.row_names)
        _check_bounds(self.col_lower, self.col_upper, "column", self.col_names)
        if not np.isfinite(self.offset):
            raise InputError(f"the objective's constant is {self.offset}: it must be a finite number")
        for j in np.flatnonzero(~(np.abs(self.cost) < INFINITE_BOUND))[:1]:
            raise InputError(f'the cost of column "{self.col_names[j]}" is {self.cost[j]}: it must be a finite number')
        for at in np.flatnonzero(~(np.abs(self.matrix.data) < INFINITE_BOUND))[:1]:
            row = self.row_names[int(np.searchsorted(self.matrix.indptr, at, side="right")) - 1]
            raise InputError(
                f'the coefficient of column "{self.col_names[self.matrix.indices[at]]}" in row "{row}" '
                f"is {self.matrix.data[at]}: it must be a finite number"
            )


def with_infinities(values: Floats) -> Floats:
    """A copy in which 1e20 and beyond is infinite."""
    values = np.array(values, float)
    np.copyto(values, np.inf, where=values >= INFINITE_BOUND)
    np.copyto(values, -np.inf, where=values <= -INFINITE_BOUND)
    return values


def canonical_matrix(matrix: Any) -> Sparse:
    """CSR with sorted indices and no stored zero. The caller's matrix is never changed."""
    try:
        given = matrix if sp.issparse(matrix) else np.asarray(matrix)
        if given.ndim != 2 or given.dtype.kind == "c":
            raise ValueError(f"it has shape {given.shape} and type {given.dtype}")
        result = sp.csr_array(given if sp.issparse(given) else given.astype(float), dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"matrix must be a two-dimensional array of real numbers: {error}") from None
    if not result.has_canonical_format or not result.data.all():
        result = result.copy()
        result.sum_duplicates()
        result.eliminate_zeros()
    return result


def _vector(values: ArrayLike, argument: str, size: int, counted: str) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise ValueError("they must be real")
        vector = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{argument} must hold numbers: {error}") from None
    if vector.ndim == 0:
        return np.full(size, vector)
    if vector.shape != (size,):
        advice = ". Flatten it" if vector.size == size else ""
        raise InputError(f"{argument} has shape {vector.shape}, but the matrix has {size} {counted}{advice}")
    return np.ascontiguousarray(vector)


def _check_bounds(low: Floats, high: Floats, noun: str, names: Sequence[str]) -> None:
    for side, values, missing in (("lower", low, -np.inf), ("upper", high, np.inf)):
        for i in np.flatnonzero(np.isnan(values) | (values == -missing))[:1]:
            raise InputError(f'the {side} bound of {noun} "{names[i]}" is {values[i]}: give a number or {missing}')
    # No ray over the rows can prove this kind of infeasibility, so it is an error rather than a status.
    for i in np.flatnonzero(low > high)[:1]:
        raise InputError(
            f'{noun} "{names[i]}" has the lower bound {low[i]:.15g} above its upper bound {high[i]:.15g}, '
            "so the model is infeasible as written"
        )


def _filled(bounds: Any, missing: float) -> Any:
    """None is no bound, also as an entry. NumPy would make it NaN."""
    if isinstance(bounds, list | tuple) or (getattr(bounds, "dtype", None) == np.object_ and np.ndim(bounds) == 1):
        return [missing if bound is None else bound for bound in bounds]
    return missing if bounds is None else bounds


def _names(names: Sequence[str] | None, argument: str, prefix: str, size: int, counted: str) -> Sequence[str]:
    if names is None:
        return NumberedNames(prefix, size)
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"{argument} must be a list of names, not {type(names).__name__}")
    names = names if isinstance(names, LazyNames) else [str(name) for name in names]
    if len(names) != size:
        raise InputError(f"{argument} has {len(names)} names, but the matrix has {size} {counted}")
    return names
