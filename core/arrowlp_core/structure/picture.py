"""A small picture of the matrix, reordered into its arrow: blocks on the diagonal, borders below and on the right."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from arrowlp_core.arrays import Ints, Sparse
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.structure.shape import settled_labels

BORDER_SHARE = 0.06
"""A border gets at least this much of its axis. To scale it would often be thinner than a cell."""
SAMPLED_BLOCKS_PER_CELL = 4


@dataclass(frozen=True, eq=False)
class Picture:
    counts: Ints
    """Nonzeros in each cell. Of a `BlockProblem` with many blocks to a cell, they are estimated from a sample."""
    border_rows: int
    """How many of the grid's last rows show the rows outside the blocks; `border_cols` likewise."""
    border_cols: int

    def as_dict(self) -> dict[str, Any]:
        """For JSON: the cells that hold something, each as [row, column, nonzeros]."""
        rows, cols = np.nonzero(self.counts)
        return {
            "height": self.counts.shape[0],
            "width": self.counts.shape[1],
            "border_rows": self.border_rows,
            "border_cols": self.border_cols,
            "cells": np.column_stack([rows, cols, self.counts[rows, cols]]).tolist(),
        }


def arrow_picture(model: Model, size: int = 96) -> Picture:
    """At most `size` cells each way. A `Problem` without blocks is shown in its own order."""
    if isinstance(model, Problem):
        return _of_problem(model, size)
    assert isinstance(model, BlockProblem)
    return _of_blocks(model, size)


class _Axis:
    """Maps places in the arrow order to cells."""

    def __init__(self, inner: int, border: int, size: int) -> None:
        self.inner, self.border = inner, border
        wanted = max(1, round(size * max(BORDER_SHARE, border / max(1, inner + border))))
        if inner + border <= size:
            self.inner_cells, self.border_cells = inner, border
        else:
            self.border_cells = min(border, wanted, size - (inner > 0))
            self.inner_cells = min(inner, size - self.border_cells)
        self.cells = max(1, self.inner_cells + self.border_cells)

    def of_inner(self, places: Ints) -> Ints:
        return places.astype(np.int64) * self.inner_cells // max(1, self.inner)

    def of_border(self, places: Ints) -> Ints:
        return self.inner_cells + places.astype(np.int64) * self.border_cells // max(1, self.border)


def _of_problem(problem: Problem, size: int) -> Picture:
    row_blocks, col_blocks, _ = settled_labels(problem)
    (down, row_cells), (across, col_cells) = _placed(row_blocks, size), _placed(col_blocks, size)
    cells = np.repeat(row_cells * across.cells, np.diff(problem.matrix.indptr)) + col_cells[problem.matrix.indices]
    counts = np.bincount(cells, minlength=down.cells * across.cells).reshape(down.cells, across.cells)
    return Picture(counts, down.border_cells, across.border_cells)


def _placed(labels: Ints, size: int) -> tuple[_Axis, Ints]:
    order, border = np.argsort(labels, kind="stable"), int((labels < 0).sum())
    axis, cells = _Axis(len(labels) - border, border, size), np.empty(len(labels), np.int32)
    cells[order[:border]] = axis.of_border(np.arange(border))
    cells[order[border:]] = axis.of_inner(np.arange(axis.inner))
    return axis, cells


def _of_blocks(model: BlockProblem, size: int) -> Picture:
    border = model.border
    down = _Axis(model.num_rows - len(border.rows), len(border.rows), size)
    across = _Axis(model.num_cols - len(border.cols), len(border.cols), size)
    counts = np.zeros((down.cells, across.cells), np.int64)

    def add(matrix: Sparse, top: int | None, left: int | None, weight: int) -> None:
        """None stands for the border."""
        entries = matrix.tocoo()
        rows = down.of_border(entries.row) if top is None else down.of_inner(entries.row + np.int64(top))
        cols = across.of_border(entries.col) if left is None else across.of_inner(entries.col + np.int64(left))
        # Where blocks differ in size, a sample's places may overshoot.
        rows = rows if top is None else np.minimum(rows, down.inner_cells - 1)
        cols = cols if left is None else np.minimum(cols, across.inner_cells - 1)
        np.add.at(counts, (rows, cols), weight)

    add(border.matrix, None, None, 1)
    top = left = 0
    for index, weight in _sample(len(model.blocks), SAMPLED_BLOCKS_PER_CELL * size):
        matrices = model.blocks[index].matrices
        add(matrices.own, top, left, weight)
        add(matrices.linked, top, None, weight)
        add(matrices.usage, None, left, weight)
        top, left = top + weight * matrices.own.shape[0], left + weight * matrices.own.shape[1]
    return Picture(counts, down.border_cells, across.border_cells)


def _sample(count: int, most: int) -> Iterator[tuple[int, int]]:
    """Evenly spaced blocks, each with the number that it stands for."""
    step = max(1, count // most)
    return ((index, min(step, count - index)) for index in range(0, count, step))
