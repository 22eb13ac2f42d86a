"""A group of blocks, whose answers the master sees only as their sum."""

import itertools
import time
from collections.abc import Mapping, Sequence

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.deadline import Deadline
from arrowlp_core.model.arrow import Block
from arrowlp_core.model.stacks import joined
from arrowlp_workers.messages import Answer, Query, Share
from arrowlp_workers.simplex.batch import Batch, Batches
from arrowlp_workers.subproblems.highs_block import HighsBlock
from arrowlp_workers.subproblems.scale_estimates import ScaleEstimates

# The compiled simplex may leave any block to HiGHS. So many of those stay warm in a group; the rest would cost memory.
WARM_FALLBACKS = 16


class Group:
    """Keeps the blocks' vectors of each round until the master lets it forget them."""

    def __init__(self, blocks: Mapping[int, Block]) -> None:
        self.indices, self.blocks = list(blocks), list(blocks.values())
        self.seconds = np.zeros(len(blocks))
        self._batch: Batch | None = None
        self._cols = joined([block.cols for block in self.blocks])
        self._rows = joined([block.rows for block in self.blocks])
        self._first_col = np.cumsum([0, *(len(block.cost) for block in self.blocks)])
        self._first_row = np.cumsum([0, *(len(block.row_lower) for block in self.blocks)])
        self._warm: dict[int, HighsBlock] = {}
        self._values: dict[int, Floats] = {}
        self._duals: dict[int, Floats] = {}

    def add_to(self, scales: ScaleEstimates) -> None:
        for matrices, alike in itertools.groupby(block.matrices for block in self.blocks):
            scales.count(matrices, len(list(alike)))
        scales.measure(self.blocks[0])

    def evaluate(self, point: int, query: Query, deadline: Deadline, batches: Batches | None) -> Answer:
        if batches and not self._batch:
            self._batch, self._warm = batches.make(self.blocks), {}
        total, x, y = Answer.zero(query), np.empty(self._first_col[-1]), np.empty(self._first_row[-1])
        left: Sequence[int] = range(len(self.blocks))
        if self._batch:
            left = self._batch.solve(query, deadline, total, x, y, self.seconds)
        for position in left:
            deadline.enforce()
            began = time.perf_counter()
            solver = self._warm.get(position) or HighsBlock(self.indices[position], self.blocks[position])
            if not (self._batch and self._batch.takes(position)) or len(self._warm) < WARM_FALLBACKS:
                self._warm[position] = solver
            cols, rows = (slice(*first[position : position + 2]) for first in (self._first_col, self._first_row))
            solver.solve(query, deadline, total, x[cols], y[rows])
            self.seconds[position] += time.perf_counter() - began
        self._values[point], self._duals[point], total.by_highs = x, y, len(left)
        return total

    def keep_only(self, primal_points: set[int], dual_points: set[int]) -> None:
        self._values = {point: x for point, x in self._values.items() if point in primal_points}
        self._duals = {point: y for point, y in self._duals.items() if point in dual_points}

    def average_values(self, weights: Mapping[int, float]) -> list[Share]:
        return _weighted_sum(self._cols, self._values, weights)

    def average_duals(self, weights: Mapping[int, float]) -> list[Share]:
        return _weighted_sum(self._rows, self._duals, weights)


def _weighted_sum(where: Ints | slice, vectors: Mapping[int, Floats], weights: Mapping[int, float]) -> list[Share]:
    """Over the points answered here. A group that has moved has the rest of its sum on another worker."""
    total = None
    for point in weights.keys() & vectors.keys():
        term = weights[point] * vectors[point]
        total = term if total is None else np.add(total, term, out=total)
    return [] if total is None else [Share(where, total)]
