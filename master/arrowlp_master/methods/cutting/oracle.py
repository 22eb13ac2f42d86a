"""All the blocks as one oracle: groups of them spread over a pool, asked with one call per worker."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import Protocol

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.results.result import Phase, Workload
from arrowlp_master.checking.scattered import Scattered, Vector
from arrowlp_master.methods.cutting import parameters
from arrowlp_master.methods.cutting.balance import rebalanced
from arrowlp_master.pools.pool import Pool
from arrowlp_workers.host import Reply, Request, request
from arrowlp_workers.messages import Answers, BlockTrouble, NoAnswer, Query
from arrowlp_workers.subproblems.scale_estimates import ScaleEstimates
from arrowlp_workers.subproblems.shard import Kept, Shard, Weights

SLOWEST_BLOCKS = 20

_views = itertools.count()


class Meanwhile(Protocol):
    """What the master does, on a thread, with the first groups' answers while the workers do the others."""

    early_groups: int

    def plan(self, answers: Answers) -> None: ...


class Oracle:
    """Answers for `blocks`, each counted `weight` times, in about so many `groups`."""

    def __init__(
        self, pool: Pool, deadline: Deadline, phase: Phase, blocks: Sequence[int], groups: int, weight: float = 1.0
    ) -> None:
        self.pool, self.deadline, self.phase, self.blocks = pool, deadline, phase, len(blocks)
        self._view, self._weight = next(_views), weight
        deadline.enforce()  # the pool may otherwise be empty
        self.groups = min(len(blocks), max(groups, parameters.GROUPS_PER_WORKER * pool.seats))
        edges = np.arange(self.groups + 1) * len(blocks) // max(self.groups, 1)
        self._members = [blocks[first:end] for first, end in itertools.pairwise(edges.tolist())]
        self._owners = np.resize(pool.members, self.groups)
        self._effort, self._rounds, self._all_warm = np.zeros(self.groups), 0, False
        self._answers: Answers | None = None
        self._planner = ThreadPoolExecutor(1)
        estimates = list(filter(None, self._open(self._assignment())))
        deadline.enforce()
        self.scales = estimates[0]
        for other in estimates[1:]:
            self.scales.merge(other)

    def evaluate(self, point: int, query: Query, kept: Kept, meanwhile: Meanwhile | None = None) -> Answers:
        self.pool.admit()
        self._follow_pool()
        early = meanwhile.early_groups if meanwhile else self.groups
        answers = self._answers_of(range(early), point, query, kept)
        if meanwhile:
            planning = self._planner.submit(copy_context().run, meanwhile.plan, self._weighted(answers))
            try:
                late = self._answers_of(range(early, self.groups), point, query, None)
            finally:
                wait([planning])
            planning.result()
            answers = Answers(*map(np.concatenate, zip(answers, late, strict=True)))
        self._answers = answers
        self._balance(answers.effort)
        return self._weighted(answers)

    def has_long_rounds(self) -> bool:
        """By a worker's pivots in the last one."""
        effort = self._answers.effort.sum() if self._answers else -math.inf
        return bool(effort / self.pool.seats > parameters.EFFORT_WORTH_OVERLAPPING)

    def _answers_of(self, groups: range, point: int, query: Query, kept: Kept | None) -> Answers:
        assignment = [[group for group in own if group in groups] for own in self._assignment()]
        seconds = self.deadline.seconds_left()
        requests = [request(Shard.evaluate, self._view, point, query, own, kept, seconds) for own in assignment]
        replies = self.pool.call(requests)
        for reply in replies:
            if isinstance(reply, BlockTrouble):
                raise NoAnswer(reply)
        if len(complete := [reply for reply in replies if isinstance(reply, Answers)]) < len(replies):
            raise Interrupted
        order = np.argsort(np.concatenate(assignment))
        return Answers(*(np.concatenate(parts)[order] for parts in zip(*complete, strict=True)))

    def _weighted(self, answers: Answers) -> Answers:
        return answers if self._weight == 1 else Answers(*(part * self._weight for part in answers))

    def recover(self, primal: Weights, dual: Weights, x: Vector, y: Vector) -> None:
        """Add the blocks' weighted vectors to `x` and `y`."""
        if isinstance(x, Scattered) and isinstance(y, Scattered):
            folders = x.lease.path, y.lease.path
            for x_files, y_files in self._ask_all(request(Shard.recover_to_files, *folders, self._view, primal, dual)):
                x.files += x_files
                y.files += y_files
            return
        assert isinstance(x, np.ndarray) and isinstance(y, np.ndarray)
        for values, duals in self._ask_all(request(Shard.recover, self._view, primal, dual)):
            for vector, shares in ((x, values), (y, duals)):
                for share in shares:
                    vector[share.where] += share.values

    def workload(self) -> Workload:
        totals, last = Counter[int](), self._answers
        for slowest in self._ask_all(request(Shard.slowest_blocks, self._view, SLOWEST_BLOCKS)):
            totals.update(dict(slowest))
        by_highs = int(last.by_highs.sum()) if last else 0
        solvers = {"compiled": self.blocks - by_highs, "highs": by_highs} if last else {}
        seconds, received = self.pool.meter.worker_seconds.tolist(), sum(part.nbytes for part in last or ())
        return Workload(seconds, [*totals.most_common(SLOWEST_BLOCKS)], received, solvers)

    def close_others(self) -> None:
        """Free the workers of the searches that are over."""
        self._ask_all(request(Shard.close_all_but, self._view))

    def _open(self, measured: list[list[int]]) -> list[ScaleEstimates | None]:
        generation = self.pool.generation
        estimates = self.pool.call(
            [request(Shard.open, self._view, self.phase, self._members, own) for own in measured]
        )
        self._generation = generation
        return estimates

    def _follow_pool(self) -> None:
        """Bring in the workers that have joined, and share out the groups of those that have left."""
        if self._generation != self.pool.generation:
            self._open([[]] * len(self.pool.members))
            orphans = np.flatnonzero(~np.isin(self._owners, self.pool.members))
            self._owners[orphans] = np.resize(self.pool.members, len(orphans))

    def _ask_all(self, same: Request[Reply]) -> list[Reply]:
        self._follow_pool()
        return self.pool.call([same] * len(self.pool.members))

    def _assignment(self) -> list[list[int]]:
        return [np.flatnonzero(self._owners == worker).tolist() for worker in self.pool.members]

    def _balance(self, effort: Floats) -> None:
        """By pivots and not by seconds: a move changes the answers, which must not depend on a machine's load."""
        self._rounds += 1
        # A group's first round on a worker is cold. Counting it would send the group straight back.
        if self._all_warm:
            self._effort += effort / max(effort.sum(), parameters.EFFORT_WORTH_BALANCING)
        self._all_warm = True
        if self._rounds % parameters.ROUNDS_BETWEEN_MOVES == 0 and effort.sum() > parameters.EFFORT_WORTH_BALANCING:
            members = np.array(self.pool.members)
            owners = members[rebalanced(np.searchsorted(members, self._owners), self._effort, len(members))]
            self._owners, self._all_warm = owners, np.array_equal(owners, self._owners)
            self._effort *= parameters.EFFORT_MEMORY
