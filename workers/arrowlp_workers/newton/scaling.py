"""Powers of two that bring an LP's typical numbers near to 1. Rounding noise and far bounds have no say in them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Lp
from arrowlp_core.model.noise import FAR, bound_sizes, noisy_bounds, without_noise
from arrowlp_workers.newton import parameters


class Factors(NamedTuple):
    rows: Floats
    """They multiply the matrix's rows; `cols` likewise."""
    cols: Floats
    price: float
    """The typical cost after that, and `amount` the typical bound."""
    amount: float

    def of_points(self) -> Floats:
        """They take a point of the system, its x and then its y, to the LP."""
        return np.concatenate([self.cols * self.amount, self.rows * self.price])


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


class Gauge:
    """Sums of an LP's logarithms, which add up over its pieces. Each row and column is to get a geometric mean of 1.

    Here `rows` and `cols` are the logarithms of the factors.
    """

    def __init__(self, lp: Lp, heeds_all: bool = False) -> None:
        """With `heeds_all`, noise and far bounds count as they did for version 1 of the checkpoints."""
        sizes = bound_sizes(lp.row_lower, lp.row_upper), bound_sizes(lp.col_lower, lp.col_upper)
        self._lp, self._sizes = lp, None if heeds_all or not any(each.any() for each in sizes) else sizes
        self._matrix = matrix = lp.matrix if heeds_all else without_noise(lp.matrix, sizes[0])
        logs, self._pattern = (
            sp.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
            for data in (np.log2(np.abs(matrix.data)), np.ones(matrix.nnz))
        )
        rows, cols = np.ones(matrix.shape[0]), np.ones(matrix.shape[1])
        self._row_sums, self._col_sums = logs @ cols, logs.T @ rows
        self.row_counts, self.col_counts = self._pattern @ cols, self._pattern.T @ rows

    def row_sums(self, cols: Floats) -> Floats:
        return np.asarray(self._row_sums + self._pattern @ cols)

    def col_sums(self, rows: Floats) -> Floats:
        return np.asarray(self._col_sums + self._pattern.T @ rows)

    def magnitudes(self, rows: Floats, cols: Floats) -> Floats:
        """Of the scaled costs, and then of the scaled bounds: the sum of their logarithms, and their count."""
        lp, rows, cols = self._lp, factors_of(rows), factors_of(cols)
        lower, upper = np.r_[lp.col_lower, lp.row_lower], np.r_[lp.col_upper, lp.row_upper]
        if self._sizes:
            is_noise = np.concatenate(noisy_bounds(lp, self._matrix, *self._sizes)[::-1])
            lower[is_noise | (lower <= -FAR)] = upper[is_noise | (upper >= FAR)] = 0
        factors = np.r_[1 / cols, rows]
        sizes = (
            each[np.isfinite(each) & (each != 0)] for each in (lp.cost * cols, np.r_[lower * factors, upper * factors])
        )
        return np.array([(np.log(np.abs(each)).sum(), len(each)) for each in sizes])


def evening(sums: Floats, counts: Floats) -> Floats:
    return -sums / np.maximum(counts, 1)


def factors_of(logs: Floats) -> Floats:
    return np.exp2(np.round(logs))


def price_and_amount(magnitudes: Iterable[Floats]) -> tuple[float, float]:
    """The typical cost and the typical bound, from those of all pieces."""
    price, amount = (2.0 ** round(np.log2(np.exp(logs / max(count, 1)))) for logs, count in np.sum(list(magnitudes), 0))
    return price, amount


def factors_for(lp: Lp, heeds_all: bool = False) -> Factors:
    gauge = Gauge(lp, heeds_all)
    cols = np.zeros(len(lp.cost))
    for _ in range(parameters.SCALING_SWEEPS):
        rows = evening(gauge.row_sums(cols), gauge.row_counts)
        cols = evening(gauge.col_sums(rows), gauge.col_counts)
    return Factors(factors_of(rows), factors_of(cols), *price_and_amount([gauge.magnitudes(rows, cols)]))
