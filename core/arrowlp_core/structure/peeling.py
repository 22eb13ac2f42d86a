"""Finding a border among the densest rows and columns."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Ints, Mask, Sparse
from arrowlp_core.structure.graph import LARGEST_SHARE, Cut, Quotient, degrees
from arrowlp_core.structure.thinning import thinned

MOST_CANDIDATES = 5000
"""Of the rows, and of the columns. That is well past a border that the master could carry."""


class _Trial(NamedTuple):
    cost: float
    squares: float
    largest: int


def peel(matrix: Sparse, largest_share: float = 1.0) -> Cut | None:
    """Try pairs of thresholds on the entries in a row and in a column; thin the best border that they give.

    None as soon as it is plain that a piece will hold more than the `largest_share` of the vertices.
    """
    row_degrees, col_degrees = degrees(matrix)
    row_order, row_counts = _densest(row_degrees)
    col_order, col_counts = _densest(col_degrees)
    graph = Quotient(matrix, np.concatenate([row_order, len(row_degrees) + col_order]))
    if graph.weights.max() > (largest := largest_share * graph.model.size):
        return None
    rank = np.concatenate([np.arange(len(row_order)), np.arange(len(col_order))])

    def taken(rows: int, cols: int) -> Mask:
        return np.asarray(rank < np.where(graph.is_row, rows, cols))

    @functools.cache
    def tried(rows: int, cols: int) -> _Trial:
        weights = np.bincount(graph.pieces(taken(rows, cols)), graph.weights).astype(np.int64)
        squares = float(np.square(weights[weights > 1], dtype=float).sum())
        return _Trial(graph.model.cost(rows, cols, weights), squares, int(weights.max()))

    def may_beat(best: float, rows: int, cols: int, finer: _Trial) -> bool:
        """A smaller border leaves no smaller pieces."""
        is_split = finer.largest <= LARGEST_SHARE * graph.model.size
        return is_split and graph.model.cost_of_squares(rows, cols, finer.squares) < best

    best, best_pair = math.inf, None
    for pair in sorted(itertools.product(row_counts, col_counts), key=lambda pair: graph.model.rounds(*pair)):
        if graph.model.cost_of_squares(*pair, 0.0) >= best:
            break
        finer = (pair[0], col_counts[-1]), (row_counts[-1], pair[1])
        if all(may_beat(best, *pair, tried(*each)) for each in finer) and tried(*pair).cost < best:
            best, best_pair = tried(*pair).cost, pair
    return None if best_pair is None or tried(*best_pair).largest > largest else thinned(graph, taken(*best_pair))


def hubs(matrix: Sparse) -> Ints:
    """The vertices so much denser than the rest that a partitioner had better not see them."""
    found = []
    for first, degree in zip((0, matrix.shape[0]), degrees(matrix), strict=True):
        counts, lowest, gaps = _thresholds(degree)
        outlying = (lowest >= 20 * degree.mean()) | ((gaps >= 2.5) & (lowest >= 3 * degree.mean()))
        if outlying.any():
            found.append(first + np.flatnonzero(degree >= lowest[outlying & (counts > 0)].min()))
    return np.concatenate(found) if found else np.empty(0, np.int64)


def _densest(degree: Ints) -> tuple[Ints, list[int]]:
    """The candidates, densest first, and the numbers of them worth trying: at wide gaps, and at each scale."""
    counts, lowest, gaps = _thresholds(degree)
    if not len(counts):
        return np.empty(0, np.int64), [0]
    at_scales = np.searchsorted(counts, [8, 32, 128, 512, 2048, MOST_CANDIDATES], side="right") - 1
    chosen = np.concatenate([np.argsort(-gaps, kind="stable")[:3], at_scales[at_scales >= 0]])
    candidates = np.flatnonzero(degree >= lowest[-1])
    return candidates[np.argsort(-degree[candidates], kind="stable")], sorted({0, *counts[chosen].tolist()})


def _thresholds(degree: Ints) -> tuple[Ints, Ints, np.ndarray]:
    """For each threshold, from the top: how many reach it, its degree, and its ratio to the next degree below.

    Vertices of equal degree are never told apart, so their order in the file does not matter.
    """
    histogram = np.bincount(degree)
    present = np.flatnonzero(histogram)[::-1]
    counts, lowest, gaps = np.cumsum(histogram[present])[:-1], present[:-1], present[:-1] / np.maximum(present[1:], 1)
    usable = (counts <= min(MOST_CANDIDATES, len(degree) // 2)) & (lowest > 1)
    return counts[usable], lowest[usable], gaps[usable]
