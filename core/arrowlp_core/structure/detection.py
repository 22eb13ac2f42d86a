"""Finding blocks from the pattern of the matrix alone."""

import math

import numpy as np

from arrowlp_core.arrays import Ints, Sparse
from arrowlp_core.model.labels import LINKING, column_blocks
from arrowlp_core.structure.graph import CostModel, Cut, Quotient
from arrowlp_core.structure.grouping import SMALL_BLOCK_ROWS, blocks_of_pieces
from arrowlp_core.structure.partitioning import RowGraph
from arrowlp_core.structure.peeling import MOST_CANDIDATES, hubs, peel
from arrowlp_core.structure.shape import COMFORTABLE_BORDER, FEW_LINKING_ROWS
from arrowlp_core.structure.thinning import thinned

FIRST_COUNT = 32
"""A first partition into so many parts tells what a cut costs."""
LARGE_PIECE = 1 / 16
CLEARLY_BETTER = 0.75
"""What a partition must cost beside the model's own blocks, and linking rows beside linking variables."""


def detect(matrix: Sparse, count: int | None = None) -> Ints | None:
    """Each row's block or LINKING; None if nothing splits the matrix. With a `count`, as near to it as can be."""
    rows = matrix.shape[0]
    if rows < 2 or matrix.nnz < 2:
        return None
    cut = peel(matrix)
    if count is not None:
        labels = None if cut is None else blocks_of_pieces(cut.pieces, rows, count)
        fits = labels is not None and labels.max() + 1 == count and _is_even(labels, count)
        if fits and len(_hub_choices(matrix)) == 1:
            return labels
        return _into_count(matrix, min(count, rows), labels)
    if cut is None or _may_split_further(cut):
        for dense in _hub_choices(matrix):
            cut = _partitioned(matrix, dense, cut)
    return None if cut is None else blocks_of_pieces(cut.pieces, rows)


def detect_evident(matrix: Sparse) -> Ints | None:
    """Without the partitioner, and so only where the pieces are many and even."""
    cut = peel(matrix, LARGE_PIECE)
    return None if cut is None or _has_large_piece(cut) else blocks_of_pieces(cut.pieces, matrix.shape[0])


def _may_split_further(cut: Cut) -> bool:
    """Not where the pieces are already many and even: the partitioner is much the dearer step."""
    return len(cut.border) > COMFORTABLE_BORDER or _has_large_piece(cut)


def _has_large_piece(cut: Cut) -> bool:
    return bool(np.bincount(cut.pieces).max() > LARGE_PIECE * len(cut.pieces))


def _is_even(labels: Ints, count: int) -> bool:
    sizes = np.bincount(labels[labels >= 0])
    return bool(sizes.max() <= min(0.9, 3 / count) * sizes.sum())


def _hub_choices(matrix: Sparse) -> list[Ints]:
    """Very many dense rows, such as a balance for each hour, may each lie within a block: try without them too."""
    dense, lengths = hubs(matrix), np.diff(matrix.indptr)
    rows = dense[dense < matrix.shape[0]]
    local = rows[lengths[rows] < len(rows)]
    return [dense, np.setdiff1d(dense, local)] if len(local) > COMFORTABLE_BORDER else [dense]


def _partitioned(matrix: Sparse, dense: Ints, best: Cut | None) -> Cut | None:
    """The best of `best` and some partitions. Cuts through columns come first: chains need linking variables."""
    rows = matrix.shape[0]
    model, most = CostModel(sum(matrix.shape)), max(2, rows // SMALL_BLOCK_ROWS)
    if best is not None and CLEARLY_BETTER * best.cost <= model.cost_of_squares(0, len(dense), 0.0):
        return best
    to_beat = math.inf if best is None else CLEARLY_BETTER * best.cost
    for through_rows in (False, True):
        graph, count = _row_graph(matrix, dense, through_rows), min(FIRST_COUNT, most)
        shared = graph.shared_columns(graph.parts(count))
        cuts = [shared]
        better = int(np.clip(model.best_count(len(dense), len(shared) / count), min(8, most), most))
        hopeless = len(shared) * better / count > MOST_CANDIDATES
        if not hopeless and not 0.8 < better / count < 1.25:
            cuts.append(graph.shared_columns(graph.parts(better)))
        # A thin cut is of a chain, and the count is then right. A thick one may yet thin down to hidden blocks.
        for shared in cuts[-1:] if better > count else cuts:
            border = np.concatenate([dense, shared + (0 if through_rows else rows)])
            quotient, taken = Quotient(matrix, border), np.ones(len(border), bool)
            cut = thinned(quotient, taken) if len(border) <= 2 * MOST_CANDIDATES else quotient.cut(taken)
            if (cost := cut.cost / (CLEARLY_BETTER if through_rows else 1)) < to_beat:
                best, to_beat = cut, cost
        if len(cuts[0]) <= FEW_LINKING_ROWS * count and best is not None:
            break
    return best


def _into_count(matrix: Sparse, count: int, peeled: Ints | None) -> Ints | None:
    """Of the partitions through columns and through rows, the one with most blocks, then with the thinner border."""
    choices = _hub_choices(matrix)
    by_rows = [_row_graph(matrix, dense, through_rows=False).parts(count) for dense in choices]
    col_parts = _row_graph(matrix, choices[0], through_rows=True).parts(count)
    options = [*by_rows, column_blocks(matrix.T.tocsr(), col_parts), *([] if peeled is None else [peeled])]

    def rank(labels: Ints) -> tuple[int, int]:
        of_column = column_blocks(matrix, labels)
        blocks = len(np.unique(of_column[of_column >= 0]))
        linking_rows = (labels == LINKING) & (abs(matrix) @ (of_column >= 0) > 0)
        return -blocks, int((of_column == LINKING).sum() + 2 * linking_rows.sum())

    (fewest, _), best = min((rank(labels), at) for at, labels in enumerate(options))
    return options[best] if -fewest > 1 else None


def _row_graph(matrix: Sparse, dense: Ints, through_rows: bool) -> RowGraph:
    rows = matrix.shape[0]
    hub_rows, hub_cols = dense[dense < rows], dense[dense >= rows] - rows
    return RowGraph(matrix.T.tocsr(), hub_cols, hub_rows) if through_rows else RowGraph(matrix, hub_rows, hub_cols)
