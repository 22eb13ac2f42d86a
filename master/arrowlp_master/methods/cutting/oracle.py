"""All the blocks as one oracle: groups of them spread over a pool, asked with one call per worker."""

import itertools
import time
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.results.result import Phase, Workload
from arrowlp_master.checking.scattered import Scattered, Vector
from arrowlp_master.methods.cutting.balance import rebalanced
from arrowlp_master.pools.pool import Pool
from arrowlp_workers.deadline import Deadline
from arrowlp_workers.subproblems.messages import Answers, BlockTrouble, Interrupted, NoAnswer, Query
from arrowlp_workers.subproblems.scale_estimates import ScaleEstimates
from arrowlp_workers.subproblems.shard import Weights

GROUPS = 100
# A sample's rounds cost little but the master's time, which grows with the groups.
SAMPLE_GROUPS = 16
ROUNDS_BETWEEN_MOVES = 4
# Below this, a round's time is mostly noise.
SECONDS_WORTH_BALANCING = 0.02

_views = itertools.count()


class Meter:
    """The time and traffic of all the oracles of a solve."""

    def __init__(self, workers: int) -> None:
        self.waited = 0.0
        self.worker_seconds = np.zeros(workers)
        self.bytes_per_round = 0


class Oracle:
    """Answers for `blocks`, each counted `weight` times."""

    def __init__(
        self, pool: Pool, meter: Meter, deadline: Deadline, phase: Phase, blocks: range | list[int], weight: float = 1.0
    ) -> None:
        if deadline.passed():  # the pool may then be empty
            raise Interrupted
        self._pool, self._meter, self._deadline, self._weight = pool, meter, deadline, weight
        self._view, self._phase = next(_views), phase
        self.groups = min(len(blocks), max(GROUPS if weight == 1 else SAMPLE_GROUPS, 4 * pool.seats))
        edges = np.arange(self.groups + 1) * len(blocks) // max(self.groups, 1)
        self._members = [blocks[first:end] for first, end in itertools.pairwise(edges)]
        self._owners = np.array(pool.members)[np.arange(self.groups) % pool.size]
        self._seconds, self._rounds, self._all_warm = np.zeros(self.groups), 0, False
        estimates = self._open(self._assignment())
        if deadline.passed():
            raise Interrupted
        self.scales: ScaleEstimates = estimates[0]
        for scales in filter(None, estimates[1:]):
            self.scales.merge(scales)

    @property
    def losses(self) -> int:
        """Rises when the vectors of the points asked so far can no longer be recovered."""
        return self._pool.losses

    def _open(self, measured: list[list[int]]) -> list[ScaleEstimates]:
        began, generation = time.perf_counter(), self._pool.generation
        estimates = self._pool.call("open", [(self._view, self._phase, self._members, own) for own in measured])
        self._meter.waited += time.perf_counter() - began
        self._generation = generation
        return estimates

    def _follow_pool(self) -> None:
        """Bring in the workers that have joined, and share out the groups of those that have left."""
        if self._generation != self._pool.generation:
            self._open([[]] * self._pool.size)
            orphans = np.flatnonzero(~np.isin(self._owners, self._pool.members))
            self._owners[orphans] = np.resize(self._pool.members, len(orphans))

    def _call_all(self, method: str, *arguments: object) -> list[Any]:
        self._follow_pool()
        return self._pool.call(method, [arguments] * self._pool.size)

    def evaluate(self, point: int, query: Query, kept: tuple[Sequence[set[int]], Sequence[set[int]]]) -> Answers:
        self._pool.admit()
        self._follow_pool()
        assignment, seconds, began = self._assignment(), self._deadline.seconds_left(), time.perf_counter()
        replies = self._pool.call("evaluate", [(self._view, point, query, own, kept, seconds) for own in assignment])
        self._meter.waited += time.perf_counter() - began
        for reply in replies:
            if isinstance(reply, BlockTrouble):
                raise NoAnswer(reply)
        if any(reply is None for reply in replies):
            raise Interrupted
        order = np.argsort(np.concatenate(assignment))
        answers = Answers(*(np.concatenate(parts)[order] for parts in zip(*replies, strict=True)))
        self._meter.bytes_per_round = sum(part.nbytes for part in answers)
        self._balance(answers.seconds)
        return answers if self._weight == 1 else Answers(*(part * self._weight for part in answers))

    def recover(self, primal: Weights, dual: Weights, x: Vector, y: Vector) -> None:
        """Add the blocks' weighted vectors to `x` and `y`."""
        if isinstance(x, Scattered) and isinstance(y, Scattered):
            request = (x.lease.path, y.lease.path, self._view, primal, dual)
            for x_files, y_files in self._call_all("recover_to_files", *request):
                x.files += x_files
                y.files += y_files
            return
        assert isinstance(x, np.ndarray) and isinstance(y, np.ndarray)
        for values, duals in self._call_all("recover", self._view, primal, dual):
            for vector, shares in ((x, values), (y, duals)):
                for share in shares:
                    vector[share.where] += share.values

    def workload(self, count: int = 20) -> Workload:
        meter, totals = self._meter, Counter[int]()
        replies = self._call_all("workload", self._view, count)
        for seat, (seconds, slowest) in zip(self._pool.members, replies, strict=True):
            meter.worker_seconds[seat] += seconds
            totals.update(dict(slowest))
        return Workload(meter.worker_seconds.tolist(), [*totals.most_common(count)], meter.bytes_per_round)

    def close(self) -> None:
        self._call_all("close", self._view)

    def close_others(self) -> None:
        """Free the workers of the searches that were given up."""
        self._call_all("close_all_but", self._view)

    def _assignment(self) -> list[list[int]]:
        return [np.flatnonzero(self._owners == worker).tolist() for worker in self._pool.members]

    def _balance(self, seconds: Floats) -> None:
        self._rounds += 1
        # A group's first round on a worker is cold. Counting it would send the group straight back.
        if self._all_warm:
            self._seconds += seconds / max(seconds.sum(), SECONDS_WORTH_BALANCING)
        self._all_warm = True
        if self._rounds % ROUNDS_BETWEEN_MOVES == 0 and seconds.sum() > SECONDS_WORTH_BALANCING:
            members = np.array(self._pool.members)
            owners = members[rebalanced(np.searchsorted(members, self._owners), self._seconds, len(members))]
            self._owners, self._all_warm = owners, np.array_equal(owners, self._owners)
            self._seconds *= 0.7
