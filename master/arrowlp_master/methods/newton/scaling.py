"""Powers of two that bring an LP's typical numbers near to 1. Rounding noise and far bounds have no say in them."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.highs import Lp
from arrowlp_core.model.noise import FAR, bound_sizes, noisy_bounds, without_noise
from arrowlp_master.methods.newton import parameters
from arrowlp_workers.subproblems.scale_estimates import typical


class Factors(NamedTuple):
    rows: Floats
    """They multiply the matrix's rows; `cols` likewise."""
    cols: Floats
    price: float
    """The typical cost after that, and `amount` the typical bound."""
    amount: float


def without_residues(lp: Lp) -> Lp:
    """With zero for the bounds that are its residues. They would hide from presolve what is forced, or conflict."""
    sizes = bound_sizes(lp.row_lower, lp.row_upper), bound_sizes(lp.col_lower, lp.col_upper)
    rows, cols = noisy_bounds(lp, lp.matrix, *sizes)
    if not (rows.any() or cols.any()):
        return lp
    noisy = {"row_lower": rows, "row_upper": rows, "col_lower": cols, "col_upper": cols}
    bounds: dict[str, Any] = {name: getattr(lp, name).copy() for name in noisy}
    for name, values in bounds.items():
        values[noisy[name] & (np.abs(values) < parameters.LARGEST_RESIDUE)] = 0
    return lp._replace(**bounds)


def factors_for(lp: Lp, heeds_all: bool) -> Factors:
    """With `heeds_all`, noise and far bounds count as they did for version 1 of the checkpoints."""
    sizes = bound_sizes(lp.row_lower, lp.row_upper), bound_sizes(lp.col_lower, lp.col_upper)
    matrix = lp.matrix if heeds_all else without_noise(lp.matrix, sizes[0])
    rows, cols = _equilibrated(matrix)
    lower, upper, factors = np.r_[lp.col_lower, lp.row_lower], np.r_[lp.col_upper, lp.row_upper], np.r_[1 / cols, rows]
    if not heeds_all and any(each.any() for each in sizes):
        is_noise = np.concatenate(noisy_bounds(lp, matrix, *sizes)[::-1])
        lower[is_noise | (lower <= -FAR)] = upper[is_noise | (upper >= FAR)] = 0
    price, amount = (typical(each) for each in (lp.cost * cols, np.r_[lower * factors, upper * factors]))
    return Factors(rows, cols, 2.0 ** round(np.log2(price)), 2.0 ** round(np.log2(amount)))


def _equilibrated(matrix: Sparse) -> tuple[Floats, Floats]:
    """For the rows and the columns, so that each one's geometric mean is near to 1."""
    logs, pattern = (
        sp.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
        for data in (np.log2(np.abs(matrix.data)), np.ones(matrix.nnz))
    )
    rows, cols = np.ones(matrix.shape[0]), np.ones(matrix.shape[1])
    row_sums, col_sums = logs @ cols, logs.T @ rows
    row_counts, col_counts, cols = np.maximum(pattern @ cols, 1), np.maximum(pattern.T @ rows, 1), 0 * cols
    for _ in range(parameters.SCALING_SWEEPS):
        rows = -(row_sums + pattern @ cols) / row_counts
        cols = -(col_sums + pattern.T @ rows) / col_counts
    return np.exp2(np.round(rows)), np.exp2(np.round(cols))
