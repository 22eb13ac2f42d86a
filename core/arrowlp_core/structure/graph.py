"""A matrix as a graph whose vertices are its rows, then its columns. A border is a set of vertices taken out."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Ints, Mask, Sparse
from arrowlp_core.ordering.layout import ORDERING, Components, Graph
from arrowlp_core.structure.shape import FEW_LINKING_ROWS

COMPILED_FROM_VERTICES = 50_000
"""Below this, SciPy is done before the compiled code has loaded."""
LARGEST_SHARE = 0.9
"""A border that leaves more than this of the graph in one piece has split nothing."""


@dataclass(frozen=True, eq=False)
class Cut:
    border: Ints
    pieces: Ints
    """Each vertex's connected piece. A vertex of the border is a piece by itself."""
    cost: float


class CostModel:
    """Ranks borders by (rounds, which grow with the border) times (work in a round, which falls with the pieces)."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.fixed_rounds = min(100.0, 1 + size / 200)
        # Splitting gains little beyond some dozens of pieces, or below a few hundred vertices each.
        self.fixed_work = min(0.02, max(0.005, 10_000 / size)) + 200 / size

    def rounds(self, rows: int, cols: int) -> float:
        return (self.fixed_rounds + rows + cols) * (2 if cols and rows > FEW_LINKING_ROWS else 1)

    def cost(self, rows: int, cols: int, weights: Ints) -> float:
        """Of a border of so many rows and columns, given each piece's number of vertices."""
        blocks = weights[weights > 1].astype(float)
        master = self.size - blocks.sum()  # a row or column left alone falls to the master
        if len(blocks) < 2 or max(blocks.max(), master) > LARGEST_SHARE * self.size:
            return math.inf
        return self.cost_of_squares(rows, cols, float(np.square(blocks).sum() + master**2))

    def cost_of_squares(self, rows: int, cols: int, squares: float) -> float:
        return self.rounds(rows, cols) * (self.fixed_work + squares / self.size**2)

    def best_count(self, fixed_border: int, border_per_piece: float) -> float:
        """The number of equal pieces that costs least."""
        return math.sqrt((self.fixed_rounds + fixed_border) / (self.fixed_work * max(border_per_piece, 0.5)))


class Quotient:
    """The graph with all but some candidates for the border merged into their connected pieces.

    It takes one pass over the matrix to build. Any border among the candidates is then tried on this small graph.
    """

    def __init__(self, matrix: Sparse, candidates: Ints) -> None:
        rows, size = matrix.shape[0], sum(matrix.shape)
        self.candidates, self.is_row, self.model = candidates, candidates < rows, CostModel(size)
        chosen = np.zeros(size, bool)
        chosen[candidates] = True
        heads = np.add(matrix.indices, rows, dtype=np.int32)
        starts = np.concatenate([matrix.indptr, np.full(size - rows, matrix.nnz, np.int32)], dtype=np.int32)
        self.node_of_vertex = components(starts, heads, chosen)
        loose = np.flatnonzero(np.repeat(chosen[:rows], np.diff(matrix.indptr)) | chosen.take(heads))
        loose_tails, loose_heads = np.searchsorted(starts[1:], loose.astype(np.int32), "right"), heads[loose]
        self.weights = np.bincount(self.node_of_vertex)
        self.nodes = self.node_of_vertex[candidates]
        ends = self.node_of_vertex[loose_tails], self.node_of_vertex[loose_heads]
        self.edges = sp.csr_array((np.ones(len(loose), bool), ends), (len(self.weights),) * 2)

    def pieces(self, taken: Mask) -> Ints:
        """Each node's piece when these candidates are taken out."""
        out = np.zeros(len(self.weights), bool)
        out[self.nodes[taken]] = True
        return components(self.edges.indptr, self.edges.indices, out)

    def cost(self, taken: Mask, pieces: Ints) -> float:
        rows = int((taken & self.is_row).sum())
        return self.model.cost(rows, int(taken.sum()) - rows, np.bincount(pieces, self.weights).astype(np.int64))

    def cut(self, taken: Mask) -> Cut:
        pieces = self.pieces(taken)
        return Cut(self.candidates[taken], pieces[self.node_of_vertex], self.cost(taken, pieces))


def degrees(matrix: Sparse) -> tuple[Ints, Ints]:
    """The number of entries in each row, and in each column."""
    return np.diff(matrix.indptr), np.bincount(matrix.indices, minlength=matrix.shape[1])


def components(starts: Ints, heads: Ints, out: Mask | None = None) -> Ints:
    """Each vertex's connected component. Vertex i has edges to `heads[starts[i] : starts[i + 1]]`.

    Those that are `out` have none.
    """
    labels: Ints = np.empty(len(starts) - 1, np.int32)
    out = np.zeros(len(labels), bool) if out is None else out
    if ORDERING.is_loaded or (len(labels) > COMPILED_FROM_VERTICES and ORDERING.is_ready()):
        graph = Graph(size=len(labels), start=starts, index=heads)
        ORDERING("label_components", Components(graph=graph, out=out.view(np.int8), label=labels))
        return labels
    from scipy.sparse.csgraph import connected_components  # slow to import

    tails = np.repeat(np.arange(len(labels), dtype=np.int32), np.diff(starts))
    heads = np.where(out[tails] | out[heads], tails, heads)  # a loop joins nothing, and keeps the starts valid
    graph = sp.csr_array((np.ones(len(heads)), heads, starts), (len(labels),) * 2)
    return np.asarray(connected_components(graph, connection="weak")[1])
