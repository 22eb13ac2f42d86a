"""Cutting what has no dense border, such as a chain of periods, with METIS."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Ints, Sparse
from arrowlp_core.model.labels import LINKING, column_blocks
from arrowlp_core.ordering import metis
from arrowlp_core.structure.grouping import runs

IMBALANCE_PER_MILLE = 200
"""Slack that lets a cut move to where the chain is thinnest."""


class RowGraph:
    """Deals a matrix's rows into parts that share few columns. Give it the transpose to deal the columns.

    A row with one entry follows its column and a column with one entry its row, so neither is a vertex. A column in
    two rows is an edge, and a longer one the centre of a star. That leaves a tenth of an energy model.
    """

    def __init__(self, matrix: Sparse, hub_rows: Ints, hub_cols: Ints) -> None:
        live_rows, live_cols = np.ones(matrix.shape[0], bool), np.ones(matrix.shape[1], bool)
        live_rows[hub_rows], live_cols[hub_cols] = False, False
        live = np.repeat(live_rows, np.diff(matrix.indptr)) & live_cols[matrix.indices]
        self._live = _selected(matrix, live)
        lengths = np.diff(self._live.indptr)
        self._rows = np.flatnonzero(lengths > 1)
        self._followers = np.flatnonzero(lengths == 1)
        self._followed = self._live.indices[self._live.indptr[self._followers]]
        by_column = self._live[self._rows].tocsc()
        counts, firsts = np.diff(by_column.indptr), by_column.indptr[:-1]
        self._anchor = np.full(matrix.shape[1], -1)
        self._anchor[counts > 0] = by_column.indices[firsts[counts > 0]]

        pairs, centres = firsts[counts == 2], np.flatnonzero(counts > 2)
        size = len(self._rows) + len(centres)
        tails = [by_column.indices[pairs], by_column.indices[np.repeat(counts > 2, counts)]]
        heads = [by_column.indices[pairs + 1], np.repeat(np.arange(len(self._rows), size), counts[centres])]
        ends = np.concatenate(tails + heads), np.concatenate(heads + tails)
        self._graph = sp.csr_array((np.ones(len(ends[0]), np.int32), ends), (size, size))
        anchors = self._anchor[self._followed]
        self._weights = 1 + np.bincount(anchors[anchors >= 0], minlength=size)
        self._weights[: len(self._rows)] += lengths[self._rows]

    def parts(self, count: int) -> Ints:
        """Each row's part, or LINKING for a hub and for a row of hubs alone."""
        of_vertex = _partition(self._graph, self._weights, count)
        parts = np.full(self._live.shape[0], LINKING, np.int32)
        parts[self._rows] = of_vertex[: len(self._rows)]
        anchors = self._anchor[self._followed]
        parts[self._followers] = self._followed % count
        parts[self._followers[anchors >= 0]] = of_vertex[anchors[anchors >= 0]]
        return parts

    def shared_columns(self, parts: Ints) -> Ints:
        return np.flatnonzero((column_blocks(self._live, parts) == LINKING) & (self._anchor >= 0))


def _selected(matrix: Sparse, entries: np.ndarray) -> Sparse:
    pattern = sp.csr_array((entries, matrix.indices.copy(), matrix.indptr.copy()), matrix.shape)
    pattern.eliminate_zeros()
    return pattern


def _partition(graph: Sparse, weights: Ints, count: int) -> Ints:
    size = len(weights)
    if size <= count:
        return np.arange(size)
    # METIS may leave a part empty, so it gets no tiny graph and no heavy vertex.
    capped = np.minimum(weights, max(1, weights.sum() // (8 * count)))
    parts = metis.partition(graph, capped, count, IMBALANCE_PER_MILLE) if size >= 8 * count else None
    return _along_band(graph, weights, count) if parts is None else parts


def _along_band(graph: Sparse, weights: Ints, count: int) -> Ints:
    """Equal stretches of an order that keeps neighbours close."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee  # slow to import

    order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    parts = np.empty(len(weights), np.int32)
    parts[order] = runs(weights[order], count)
    return parts
