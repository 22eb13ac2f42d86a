"""An LP's own units: the size to expect of each column, of a term of each row, and of a term of the objective.

They come from the data alone. The bounds give the first sizes, and geometric means carry them across the matrix, which
also evens out a lone tiny or huge number. So multiplying rows, columns, costs or bounds multiplies the units alike.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem

SWEEPS = 3
# A bound this large that zero satisfies may stand for infinity. It counts only in an LP that has no other.
FAR = 1e7
SAMPLED_BLOCKS = 3
LARGEST_LOG = 200.0  # of a unit, to base 2: products of a few must not overflow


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
    with np.errstate(all="ignore"):  # all sizes are logarithms here, and NaN while they are not known
        means, costs = _Means(lp.matrix), _logs(lp.cost)
        for far in (FAR, np.inf):
            rows, cols = _bound_logs(lp.row_lower, lp.row_upper, far), _bound_logs(lp.col_lower, lp.col_upper, far)
            if not (np.isnan(rows).all() and np.isnan(cols).all()):
                break
        rows -= np.log2(np.maximum(np.diff(lp.matrix.indptr), 1))
        cols, rows = means.swept(np.fmin(cols, means.of_cols(rows)), rows)
        # What no bound has reached takes its size from its cost, or else from the others.
        amount = _median(cols, 0.0)
        for guess in (_median(costs + cols, _median(costs, 0.0) + amount) - costs, amount):
            if (np.isnan(cols) & ~np.isnan(guess)).any():
                cols, rows = means.swept(_or_else(cols, guess), rows)
        rows = _or_else(rows, _median(rows, 0.0))
        objective, amount = float(_sizes(_median(costs + cols, 0.0))), float(_sizes(_median(cols, 0.0)))
    return Units(_sizes(cols), _sizes(rows), amount, objective, objective * max(lp.num_cols, 1))


class _Means:
    def __init__(self, matrix: Sparse) -> None:
        pattern, logs = (
            sp.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
            for data in (np.ones(matrix.nnz), np.log2(np.abs(matrix.data)))
        )
        self.of_rows, self.of_cols = _Mean(pattern, logs, 1.0), _Mean(pattern.T, logs.T, -1.0)

    def swept(self, cols: Floats, rows: Floats) -> tuple[Floats, Floats]:
        for _ in range(SWEEPS):
            rows = _or_else(self.of_rows(cols), rows)
            cols = _or_else(self.of_cols(rows), cols)
        return cols, rows


class _Mean:
    """For each row, the mean size of its terms among the columns whose size is known. Or the transpose of that."""

    def __init__(self, pattern: Sparse, logs: Sparse, sign: float) -> None:
        self._pattern, self._logs, self._sign = pattern, logs, sign
        self._unknown = np.zeros(0, bool)
        self._sums = self._counts = np.zeros(pattern.shape[0])

    def __call__(self, sizes: Floats) -> Floats:
        if not np.array_equal(unknown := np.isnan(sizes), self._unknown):
            self._unknown, known = unknown, 1.0 - unknown
            self._sums, self._counts = self._sign * (self._logs @ known), self._pattern @ known
        return np.asarray((self._pattern @ np.where(unknown, 0.0, sizes) + self._sums) / self._counts)


def _bound_logs(lower: Floats, upper: Floats, far: float) -> Floats:
    below, above = np.where(lower > -far, np.abs(lower), 0.0), np.where(upper < far, np.abs(upper), 0.0)
    return _logs(np.maximum(below, above))


def _logs(values: Floats) -> Floats:
    return np.log2(np.abs(values), out=np.full(len(values), np.nan), where=values != 0)


def _sizes(logs: Floats | float) -> Floats:
    return np.asarray(np.exp2(np.clip(logs, -LARGEST_LOG, LARGEST_LOG)))


def _or_else(logs: Floats, default: Floats | float) -> Floats:
    return np.where(np.isnan(logs), default, logs)


def _median(logs: Floats, default: float) -> float:
    known = logs[~np.isnan(logs)]
    return float(np.median(known)) if len(known) else default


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
