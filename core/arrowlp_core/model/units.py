"""An LP's own units: the size to expect of each column, of a term of each row, and of a term of the objective.

They come from the data alone. The bounds give the first sizes, and geometric means carry them across the matrix, which
also evens out a lone tiny or huge number. So multiplying rows, columns, costs or bounds multiplies the units alike.
Rounding noise plays no part, and a far bound counts only in an LP that has no other.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_core.model.noise import bound_sizes, noisy_bounds, without_noise
from arrowlp_core.model.problem import Problem

SWEEPS = 3
SAMPLED_BLOCKS = 3
MEDIAN_SAMPLE = 50_000
LEAST_LOG = -150.0  # of a coefficient that single precision takes for zero

Logs: TypeAlias = NDArray[np.float32]
"""Of sizes, to base 2, and NaN where a size is not known. Single precision is plenty, and halves the time."""


@dataclass(frozen=True, eq=False)
class Units:
    """Of a `BlockProblem`, `cols` and `rows` are the border's, and `of_block` gives the others."""

    cols: Floats
    rows: Floats
    amount: float
    """The median of the columns' units."""
    objective: float
    """The median of cost times unit. Of a `BlockProblem`, that much for each block: costs may carry probabilities."""
    all_terms: float
    """That median for each column."""

    def objective_scale(self, objective: float) -> float:
        """What a gap is relative to."""
        return max(min(1.0, self.objective), abs(objective))

    def of_block(self, own: Sparse) -> "Units":
        """From the matrix alone, so that blocks which share it share their units."""
        own = without_noise(own)
        lengths, logs = np.diff(own.indptr), np.log2(np.abs(own.data), out=np.zeros(own.nnz), where=own.data != 0)
        of_entry, width = np.repeat(np.arange(len(lengths)), lengths), own.shape[1]
        rows = np.bincount(of_entry, logs, len(lengths)) / np.maximum(lengths, 1)
        sums = np.bincount(own.indices, rows[of_entry] - logs, width)
        cols = sums / np.maximum(np.bincount(own.indices, minlength=width), 1)
        return Units(
            self.amount * np.exp2(cols), self.amount * np.exp2(rows), self.amount, self.objective, self.all_terms
        )


def units_of(model: Model) -> Units:
    if isinstance(model, Problem):
        return _units(model)
    assert isinstance(model, BlockProblem)
    units, (rows, cols) = _units(_sample(model)), model.border.matrix.shape
    totals = units.objective * max(len(model.blocks), 1), units.objective * max(model.num_cols, 1)
    return Units(units.cols[:cols], units.rows[:rows], units.amount, *totals)


def _units(lp: Problem) -> Units:
    with np.errstate(all="ignore"):
        bounds = (lp.row_lower, lp.row_upper), (lp.col_lower, lp.col_upper)
        sizes = [bound_sizes(*each) for each in bounds]
        if not any(each.any() for each in sizes):
            sizes = [bound_sizes(*each, far=np.inf) for each in bounds]
        matrix = without_noise(lp.matrix, sizes[0])
        for each, is_noise in zip(sizes, noisy_bounds(lp, matrix, *sizes), strict=True):
            each[is_noise] = 0
        means, costs, (rows, cols) = _Means(matrix), _logs(lp.cost), map(_logs, sizes)
        rows -= _logs(np.maximum(np.diff(matrix.indptr), 1))
        cols, rows = means.swept(np.fmin(cols, means.of_cols(rows)), rows)
        # What no bound has reached takes its size from its cost, or else from the others.
        amount = _median(cols, 0.0)
        for guess in (_median(costs + cols, _median(costs, 0.0) + amount) - costs, amount):
            guessed = np.isnan(cols) & ~np.isnan(guess)
            cols = _or_else(cols, guess)
            if guessed.any() and guessed[matrix.indices].any():
                cols, rows = means.swept(cols, rows)
        rows = _or_else(rows, _median(rows, 0.0))
        objective, amount = 2.0 ** _median(costs + cols, 0.0), 2.0 ** _median(cols, 0.0)
    return Units(
        np.exp2(cols, dtype=float), np.exp2(rows, dtype=float), amount, objective, objective * max(len(cols), 1)
    )


class _Means:
    def __init__(self, matrix: Sparse) -> None:
        pattern, logs = (
            sp.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
            for data in (np.ones(matrix.nnz, np.float32), _or_else(_logs(matrix.data), LEAST_LOG))
        )
        self.of_rows, self.of_cols = _Mean(pattern, logs, 1.0), _Mean(pattern.T, logs.T, -1.0)

    def swept(self, cols: Logs, rows: Logs) -> tuple[Logs, Logs]:
        for _ in range(SWEEPS):
            rows = _or_else(self.of_rows(cols), rows)
            cols = _or_else(self.of_cols(rows), cols)
        return cols, rows


class _Mean:
    """For each row, the mean size of its terms among the columns whose size is known. Or the transpose of that."""

    def __init__(self, pattern: Sparse, logs: Sparse, sign: float) -> None:
        self._pattern, self._logs, self._sign = pattern, logs, sign
        self._unknown = np.zeros(0, bool)
        self._sums = self._counts = np.zeros(pattern.shape[0], np.float32)

    def __call__(self, sizes: Logs) -> Logs:
        if not np.array_equal(unknown := np.isnan(sizes), self._unknown):
            self._unknown, known = unknown, (~unknown).astype(np.float32)
            self._sums, self._counts = self._sign * (self._logs @ known), self._pattern @ known
        means: Logs = self._pattern @ (np.where(unknown, 0, sizes) if unknown.any() else sizes)
        means += self._sums
        means /= self._counts
        return means


def _logs(values: NDArray[Any]) -> Logs:
    sizes: Logs = np.abs(values, dtype=np.float32)
    sizes[sizes == 0] = np.nan
    return np.log2(sizes, out=sizes)


def _or_else(logs: Logs, default: Logs | float) -> Logs:
    np.copyto(logs, default, where=np.isnan(logs))
    return logs


def _median(logs: Logs, default: float) -> float:
    known = logs[~np.isnan(logs)]
    return float(np.median(known[:: 1 + len(known) // MEDIAN_SAMPLE])) if len(known) else default


def _sample(model: BlockProblem) -> Problem:
    """The border, followed by a few of the blocks."""
    border, count = model.border, len(model.blocks)
    chosen = {count * (2 * k + 1) // (2 * SAMPLED_BLOCKS) for k in range(min(count, 1) * SAMPLED_BLOCKS)}
    blocks = [model.blocks[index] for index in sorted(chosen)]
    into_border = sp.eye_array(len(border.row_lower), border.linking_rows, format="csr")
    grid = [[border.matrix, *(into_border @ block.matrices.usage for block in blocks)]]
    for at, block in enumerate(blocks):
        grid.append([block.matrices.linked, *(block.matrices.own if k == at else None for k in range(len(blocks)))])
    cost, *bounds = (
        np.concatenate([getattr(part, name) for part in (border, *blocks)])
        for name in ("cost", "row_lower", "row_upper", "col_lower", "col_upper")
    )
    return Problem(cost, sp.block_array(grid, format="csr"), *bounds)
