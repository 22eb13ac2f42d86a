"""A pool of `Worker` actors that notices when one dies or hangs, and replaces it."""

import time
from collections.abc import Sequence
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from arrowlp_core.model.arrow import Blocks
from arrowlp_master.pools.pool import LAST_WORKER_SECONDS, NO_FREE_CPU, ActorsLost, WorkerLost
from arrowlp_workers.actor import Worker
from arrowlp_workers.deadline import Deadline
from arrowlp_workers.subproblems.messages import Interrupted

POLL_SECONDS = 0.5
# A solve waits this long for a lost worker's replacement. One that comes later joins then.
REPLACEMENT_SECONDS = 2.0
MOST_FAILED_STARTS = 8
# A worker that answers pings is stuck all the same once a call takes this long, and this many times the longest yet.
STUCK_SECONDS, STUCK_FACTOR = 600.0, 50.0


def new_worker(reserve: bool) -> Any:
    """With `reserve` it holds one of the cluster's CPUs, and waits for one."""
    remote: Any = ray.remote
    return remote(num_cpus=1 if reserve else 0, max_concurrency=3)(Worker).remote()


class RayPool:
    def __init__(self, workers: Sequence[Any], reserve: bool, patience: float) -> None:
        self.seats, self._reserve = len(workers), reserve
        self.generation = self.losses = 0
        self._workers: dict[int, Any] = {}
        self._starting = {seat: (worker, worker.ping.remote()) for seat, worker in enumerate(workers)}
        self._model: tuple[Any, ...] = ((), False, False)
        self._deadline, self._failed_starts = Deadline(), 0
        self._patience, self._longest_call = patience, 0.0

    @property
    def members(self) -> list[int]:
        return sorted(self._workers)

    @property
    def size(self) -> int:
        return len(self._workers)

    def wait_for_workers(self, seconds: float) -> None:
        """Wait so long for the workers that are starting."""
        end = Deadline(seconds)
        while self._starting and not end.passed():
            ray.wait([ping for _, ping in self._starting.values()], timeout=0.1)
            self.admit()

    def admit(self) -> None:
        for seat, (worker, ping) in list(self._starting.items()):
            if not ray.wait([ping], timeout=0)[0]:
                continue
            del self._starting[seat]
            self._workers[seat] = worker
            self.generation += 1
            if self._replies({seat: worker.call.remote("load", *self._model)})[1]:
                self._replace(seat)
                self._failed_starts += 1
                if self._failed_starts >= MOST_FAILED_STARTS and not self._workers:
                    raise ActorsLost("workers keep dying as they start: is arrowlp on every node, and is memory short?")
                continue
            self._failed_starts = 0
            if self._deadline.stop.is_set():
                worker.interrupt.remote()

    def load(self, blocks: Blocks, maximize: bool, compiled: bool, seconds: float) -> None:
        # Workers on one node share this one copy, and cut their own blocks from it.
        self._model = (ray.put(blocks) if len(blocks) else (), maximize, compiled, seconds)
        self._deadline, self._longest_call = Deadline(seconds), 0.0
        if self._workers:
            self.call("load", [self._model] * self.size)

    def shared(self, value: object) -> object:
        return ray.put(value)

    def call(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        if not self._workers:
            raise Interrupted  # only that ends the wait for the last worker's replacement
        began, calls = time.monotonic(), zip(self.members, arguments, strict=True)
        replies, lost = self._replies({seat: self._workers[seat].call.remote(method, *own) for seat, own in calls})
        if lost:
            for seat in lost:
                self._replace(seat)
            self.losses += 1
            self._await_replacements()
            fates = ", ".join(f"worker {seat + 1} {fate}" for seat, fate in sorted(lost.items()))
            raise WorkerLost(f"{fates}; the solve goes on with {self.size} of {self.seats} workers")
        if method == "evaluate":
            self._longest_call = max(self._longest_call, time.monotonic() - began)
        return [replies[seat] for seat in self.members]

    def interrupt(self) -> None:
        self._deadline.stop.set()
        for worker in list(self._workers.values()):
            worker.interrupt.remote()

    def _replies(self, pending: dict[int, Any]) -> tuple[dict[int, Any], dict[int, str]]:
        """By seat: the replies, and what became of those who gave none. A busy worker still answers pings."""
        replies, lost, began = {}, {}, time.monotonic()
        pings: dict[int, tuple[Any, int]] = {}
        while pending:
            done = set(ray.wait(list(pending.values()), num_returns=len(pending), timeout=POLL_SECONDS)[0])
            stuck = self._longest_call and time.monotonic() - began > max(
                STUCK_SECONDS, STUCK_FACTOR * self._longest_call
            )
            for seat, reference in list(pending.items()):
                # Polls are counted, not seconds: a master that was itself paused must not blame its workers.
                ping, polls = pings.get(seat, (None, 0))
                if reference in done:
                    try:
                        replies[seat] = ray.get(reference)
                    except RayTaskError:
                        raise
                    except RayError:
                        lost[seat] = "died"
                elif stuck or polls * POLL_SECONDS > self._patience:
                    lost[seat] = "stopped answering"
                    self._patience, self._longest_call = 1.5 * self._patience, 2 * self._longest_call
                else:
                    answered = ping is None or ray.wait([ping], timeout=0)[0]
                    pings[seat] = (self._workers[seat].ping.remote(), 0) if answered else (ping, polls + 1)
                    continue
                del pending[seat]
        return replies, lost

    def _await_replacements(self) -> None:
        short, long = Deadline(REPLACEMENT_SECONDS), Deadline(LAST_WORKER_SECONDS)
        while self._starting and not self._deadline.passed() and not (self._workers and short.passed()):
            if long.passed():
                raise ActorsLost(NO_FREE_CPU)
            self.wait_for_workers(0.1)

    def _replace(self, seat: int) -> None:
        ray.kill(self._workers.pop(seat))
        worker = new_worker(self._reserve)
        self._starting[seat] = (worker, worker.ping.remote())
        self.generation += 1
