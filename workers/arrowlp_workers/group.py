"""A group of blocks, whose answers the master sees only as their sum."""

import itertools
import time
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.arrow import Block
from arrowlp_workers.deadline import Deadline
from arrowlp_workers.highs_block import HighsBlock
from arrowlp_workers.messages import Answer, Interrupted, Query, Share
from arrowlp_workers.survey import Survey

# The compiled simplex may leave any block to HiGHS. So many of those stay warm in a group; the rest would cost memory.
WARM_FALLBACKS = 16


class FastSolver(Protocol):
    def solve(self, query: Query, total: Answer, x: Floats, y: Floats) -> Sequence[int]:
        """Answer for the blocks of a run, a row of `x` and `y` each. Returns the positions of those left to HiGHS."""
        ...


class FastSolvers(Protocol):
    def make(self, blocks: Sequence[Block]) -> FastSolver | None: ...


class Run:
    """Neighbouring blocks that share their matrices."""

    def __init__(self, indices: Sequence[int], blocks: Sequence[Block], fast: FastSolvers | None) -> None:
        self.indices, self.blocks = indices, blocks
        self.rows, self.cols = blocks[0].matrices.own.shape
        self.fast = fast.make(blocks) if fast else None
        self.seconds = np.zeros(len(blocks))


class Group:
    """Keeps the blocks' vectors of each round until the master lets it forget them."""

    def __init__(self, blocks: Mapping[int, Block], fast: FastSolvers | None) -> None:
        self.runs = []
        for _, members in itertools.groupby(blocks, key=lambda index: blocks[index].matrices):
            indices = list(members)
            self.runs.append(Run(indices, [blocks[index] for index in indices], fast))
        self._cols = _joined([block.cols for block in blocks.values()])
        self._rows = _joined([block.rows for block in blocks.values()])
        self._num_cols = sum(len(block.cost) for block in blocks.values())
        self._num_rows = sum(len(block.row_lower) for block in blocks.values())
        self._warm: dict[int, HighsBlock] = {}
        self._values: dict[int, Floats] = {}
        self._duals: dict[int, Floats] = {}

    def survey(self, survey: Survey) -> None:
        for run in self.runs:
            survey.count(run.blocks[0].matrices, len(run.blocks))
        survey.measure(self.runs[0].blocks[0])

    def evaluate(self, point: int, query: Query, deadline: Deadline) -> Answer:
        total, x, y = Answer.zero(query), np.empty(self._num_cols), np.empty(self._num_rows)
        col = row = 0
        for run in self.runs:
            count = len(run.blocks)
            xs = x[col : col + count * run.cols].reshape(count, run.cols)
            ys = y[row : row + count * run.rows].reshape(count, run.rows)
            self._solve_run(run, query, deadline, total, xs, ys)
            col, row = col + xs.size, row + ys.size
        self._values[point], self._duals[point] = x, y
        return total

    def _solve_run(self, run: Run, query: Query, deadline: Deadline, total: Answer, xs: Floats, ys: Floats) -> None:
        if deadline.passed():
            raise Interrupted
        left: Sequence[int] = range(len(run.blocks))
        if run.fast:
            began = time.perf_counter()
            left = run.fast.solve(query, total, xs, ys)
            run.seconds += (time.perf_counter() - began) / len(run.blocks)
        for position in left:
            if deadline.passed():
                raise Interrupted
            began, index = time.perf_counter(), run.indices[position]
            solver = self._warm.get(index) or HighsBlock(index, run.blocks[position])
            if not run.fast or len(self._warm) < WARM_FALLBACKS:
                self._warm[index] = solver
            solver.solve(query, deadline, total, xs[position], ys[position])
            run.seconds[position] += time.perf_counter() - began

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


def _joined(parts: Sequence[Ints | slice]) -> Ints | slice:
    indices = np.concatenate([np.arange(part.start, part.stop) if isinstance(part, slice) else part for part in parts])
    if len(indices) and (np.diff(indices) == 1).all():
        return slice(int(indices[0]), int(indices[-1]) + 1)
    return indices
