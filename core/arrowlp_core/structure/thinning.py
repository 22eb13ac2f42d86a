"""Putting back the rows and columns of a border that need not link."""

import heapq

import numpy as np

from arrowlp_core.arrays import Ints, Mask
from arrowlp_core.structure.graph import LARGEST_SHARE, Cut, Quotient
from arrowlp_core.structure.shape import THICKEST_BORDER

CLEAR_GAIN = 0.93


def thinned(graph: Quotient, taken: Mask) -> Cut:
    """Put vertices back one by one, always the one that makes the smallest piece, and stop where it cost least."""
    pieces = _Pieces(graph, taken)
    queue = [(pieces.reach(candidate), candidate) for candidate in np.flatnonzero(taken).tolist()]
    heapq.heapify(queue)
    rows = int((taken & graph.is_row).sum())
    cols = len(queue) - rows
    slack = 1.1 if len(queue) <= THICKEST_BORDER else 3.0  # a strict order takes long among thousands
    returned: list[int] = []
    joins_nothing = np.zeros(len(taken), bool)
    best, best_count = graph.model.cost_of_squares(rows, cols, pieces.squares), 0
    while queue:
        _, candidate = heapq.heappop(queue)
        reach = pieces.reach(candidate)  # it only grows, so a stale key is a lower bound
        if queue and reach > slack * queue[0][0]:
            heapq.heappush(queue, (reach, candidate))
            continue
        before = pieces.blocks
        if pieces.put_back(candidate) > LARGEST_SHARE * graph.model.size or pieces.blocks < 2:
            break
        returned.append(candidate)
        joins_nothing[candidate] = pieces.blocks == before
        rows, cols = (rows - 1, cols) if graph.is_row[candidate] else (rows, cols - 1)
        cost = graph.model.cost_of_squares(rows, cols, pieces.squares)
        if cost <= best:
            best, best_count = cost, len(returned)
    kept = taken.copy()
    kept[returned[:best_count]] = False
    # Joining pieces spoils the likeness of a model's repeated parts, so it must gain more than a little.
    cautious = taken & (kept | ~joins_nothing)
    return graph.cut(kept if best < CLEAR_GAIN * graph.cost(cautious, graph.pieces(cautious)) else cautious)


class _Pieces:
    """Union-find over the pieces that a border leaves, with the sums that the cost needs."""

    def __init__(self, graph: Quotient, taken: Mask) -> None:
        self._size = graph.model.size
        piece_of_node = graph.pieces(taken)
        self._neighbours = (graph.edges + graph.edges.T).tocsr()[graph.nodes]
        self._neighbour_pieces = piece_of_node[self._neighbours.indices]
        self._own = piece_of_node[graph.nodes]
        self._weights = np.bincount(piece_of_node, graph.weights)
        self._parent = np.arange(len(self._weights))
        self._out = np.zeros(len(self._weights), bool)
        self._out[self._own[taken]] = True
        self.blocks, self._block_weight, self._block_squares = 0, 0.0, 0.0
        self._count(self._weights, 1)

    @property
    def squares(self) -> float:
        return self._block_squares + (self._size - self._block_weight) ** 2

    def reach(self, candidate: int) -> float:
        return float(self._weights[self._roots(candidate)].sum())

    def put_back(self, candidate: int) -> float:
        """Returns the weight of the piece that it makes."""
        roots = self._roots(candidate)
        roots = np.append(roots[~self._out[roots]], self._own[candidate])
        self._out[self._own[candidate]] = False
        weights = self._weights[roots]
        root = roots[weights.argmax()]
        self._parent[roots], self._weights[root] = root, weights.sum()
        self._count(weights, -1)
        self._count(self._weights[[root]], 1)
        return float(self._weights[root])

    def _count(self, weights: np.ndarray, sign: int) -> None:
        blocks = weights[weights > 1]
        self.blocks += sign * len(blocks)
        self._block_weight += sign * float(blocks.sum())
        self._block_squares += sign * float(np.square(blocks).sum())

    def _roots(self, candidate: int) -> Ints:
        start, end = self._neighbours.indptr[candidate : candidate + 2]
        roots = self._neighbour_pieces[start:end]
        while ((above := self._parent[roots]) != roots).any():
            roots = above
        roots = np.sort(roots)
        distinct: Ints = np.concatenate([roots[:1], roots[1:][roots[1:] != roots[:-1]]])
        return distinct
