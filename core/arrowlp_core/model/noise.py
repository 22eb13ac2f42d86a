"""Numbers that are residues of rounding, such as 3e-15 for 0. They stay in the LP, but must not sway its units."""

from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Mask, Sparse, rows_of_entries
from arrowlp_core.model.problem import Problem

if TYPE_CHECKING:
    from arrowlp_core.highs import Lp

# A bound this large that zero satisfies may stand for infinity.
FAR = 1e7
# Noise is smaller than this share of the numbers around it.
NOISE = 1e-8
# An entry below this is noise also where its whole row or column is as small.
RESIDUE = 1e-12
# Beside a bound that zero satisfies, and which may thus be far from any solution, it must be smaller still.
NOISE_BESIDE_A_CAP = 1e-11


def without_noise(matrix: Sparse, row_sizes: Floats | float = 0.0) -> Sparse:
    """Less the entries that are tiny in both their row and their column, which no change of one unit explains."""
    sizes = np.abs(matrix.data)
    if not len(sizes) or sizes.min() >= NOISE * sizes.max():
        return matrix
    tiny, in_column = np.flatnonzero(sizes < NOISE * max(sizes.max(), np.max(row_sizes))), np.zeros(matrix.shape[1])
    np.maximum.at(in_column, matrix.indices, sizes)
    rows = rows_of_entries(matrix, tiny)
    distinct, of_tiny = np.unique(rows, return_inverse=True)
    in_row = _row_maxima(theirs := matrix[distinct], np.abs(theirs.data))[of_tiny]
    beside = np.maximum(in_row, np.broadcast_to(row_sizes, matrix.shape[:1])[rows]), in_column[matrix.indices[tiny]]
    is_noise = sizes[tiny] < NOISE * np.where(sizes[tiny] < RESIDUE, np.maximum(*beside), np.minimum(*beside))
    if not is_noise.any():
        return matrix
    kept, starts = np.ones(len(sizes), bool), matrix.indptr.copy()
    kept[tiny[is_noise]] = False
    starts[1:] -= np.cumsum(np.bincount(rows[is_noise], minlength=matrix.shape[0]), dtype=starts.dtype)
    return sp.csr_array((matrix.data[kept], matrix.indices[kept], starts), matrix.shape)


def bound_sizes(lower: Floats, upper: Floats, far: float = FAR) -> Floats:
    """Of the larger bound, or 0 where both are infinite or far."""
    return np.maximum(np.abs(np.where(lower > -far, lower, 0.0)), np.abs(np.where(upper < far, upper, 0.0)))


def noisy_bounds(lp: "Problem | Lp", matrix: Sparse, row_sizes: Floats, col_sizes: Floats) -> tuple[Mask, Mask]:
    """The rows and the columns whose bounds are residues for zero. `matrix` is the LP's, without its noise."""
    rows, cols = ((sizes > 0) & (sizes < NOISE) for sizes in (row_sizes, col_sizes))
    if not (rows.any() or cols.any()):
        return rows, cols
    demands = (lp.row_lower, -lp.row_upper, lp.col_lower, -lp.col_upper)
    largest_cap = max(row_sizes.max(initial=0.0), col_sizes.max(initial=0.0))
    least = max(NOISE * max(each.max(initial=0.0) for each in demands), NOISE_BESIDE_A_CAP * largest_cap)
    costs, entries = np.abs(lp.cost), np.abs(matrix.data)
    # A tiny bound may matter all the same, where a column that meets it is dear.
    dearness = np.maximum(costs / (np.median(costs[costs > 0]) if costs.any() else 1.0), 1.0)
    largest, in_column = _row_maxima(matrix, entries), np.zeros(len(cols))
    np.maximum.at(in_column, matrix.indices, entries)
    rows &= row_sizes * np.maximum(_row_maxima(matrix, dearness[matrix.indices]), 1.0) < least
    rows &= (row_sizes < NOISE * largest) | (largest == 0)
    return rows, cols & (col_sizes * np.maximum(in_column, dearness) < least)


def _row_maxima(matrix: Sparse, values: Floats) -> Floats:
    maxima, filled = np.zeros(matrix.shape[0]), np.flatnonzero(np.diff(matrix.indptr))
    if len(filled):
        maxima[filled] = np.maximum.reduceat(values, matrix.indptr[filled])
    return maxima
