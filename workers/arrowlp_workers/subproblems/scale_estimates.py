"""Rough magnitudes read off the blocks' data, from which the master takes its first boxes and penalties."""

from dataclasses import dataclass

import numpy as np

from arrowlp_core.arrays import Floats, Ints, entry_rows
from arrowlp_core.model.arrow import Block, BlockMatrices


class Typical:
    """Geometric means, one for each of `size` things. Zeros and infinities say nothing of scale and are left out."""

    def __init__(self, size: int) -> None:
        self.logs, self.counts = np.zeros(size), np.zeros(size)

    def add(self, index: Ints, values: Floats) -> "Typical":
        telling = np.isfinite(values) & (values != 0)
        self.logs += np.bincount(index[telling], np.log(np.abs(values[telling])), len(self.logs))
        self.counts += np.bincount(index[telling], minlength=len(self.logs))
        return self

    def merge(self, other: "Typical") -> None:
        self.logs, self.counts = self.logs + other.logs, self.counts + other.counts

    def means(self, default: float | Floats | None = None) -> Floats:
        """Where nothing was added: `default`, or else the mean of the others."""
        known = self.counts > 0
        means = np.exp(self.logs / np.maximum(self.counts, 1))
        return np.where(known, means, typical(means[known]) if default is None else default)


def typical(values: Floats, default: float = 1.0) -> float:
    telling = values[np.isfinite(values) & (values != 0)]
    return float(np.exp(np.log(np.abs(telling)).mean())) if len(telling) else default


def bound_sizes(lower: Floats, upper: Floats) -> Floats:
    """The larger finite bound in magnitude, or 0."""
    return np.maximum(np.where(np.isinf(lower), 0.0, np.abs(lower)), np.where(np.isinf(upper), 0.0, np.abs(upper)))


@dataclass
class ScaleEstimates:
    variable_blocks: Floats
    """How many blocks touch each linking variable; `row_blocks` likewise for each linking row."""
    row_blocks: Floats
    values: Typical
    """Of each linking variable."""
    slopes: Typical
    """Of a block's cost by each linking variable."""
    usage: Typical
    """Of each linking row by one column."""
    prices: Typical
    columns: Typical
    """Of a block's column: one mean for all."""

    @staticmethod
    def empty(variables: int, rows: int) -> "ScaleEstimates":
        means = (Typical(size) for size in (variables, variables, rows, rows, 1))
        return ScaleEstimates(np.zeros(variables), np.zeros(rows), *means)

    def merge(self, other: "ScaleEstimates") -> None:
        """Not in place: arrays from Ray's object store are read-only."""
        self.variable_blocks = self.variable_blocks + other.variable_blocks
        self.row_blocks = self.row_blocks + other.row_blocks
        for name in ("values", "slopes", "usage", "prices", "columns"):
            getattr(self, name).merge(getattr(other, name))

    def count(self, matrices: BlockMatrices, blocks: int) -> None:
        self.variable_blocks[matrices.linked.indices] += blocks
        self.row_blocks += blocks * (np.diff(matrices.usage.indptr) > 0)

    def measure(self, block: Block) -> None:
        own, linked, usage = block.matrices.own, block.matrices.linked, block.matrices.usage
        coefficient = Typical(own.shape[0]).add(entry_rows(own), own.data).means()
        row_size = bound_sizes(block.row_lower, block.row_upper)
        column = typical(row_size / coefficient, typical(bound_sizes(block.col_lower, block.col_upper), 0.0))
        cost = typical(block.cost, 0.0)
        self.columns.add(np.zeros(1, int), np.array([column]))
        rows = entry_rows(linked)
        self.values.add(linked.indices, np.where(row_size > 0, row_size, coefficient * column)[rows] / linked.data)
        self.slopes.add(linked.indices, cost / coefficient[rows] * linked.data)
        rows = entry_rows(usage)
        self.usage.add(rows, usage.data * column)
        self.prices.add(rows, np.where(block.cost != 0, block.cost, cost)[usage.indices] / usage.data)
