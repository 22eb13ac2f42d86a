"""A pool of `Worker` actors that notices when one dies or hangs, and replaces it."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, cast

import ray
from ray.exceptions import RayError

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_master.pools.liveness import LAST_WORKER_SECONDS, NO_FREE_CPU, PATIENCE_GROWTH, silence_of_actor
from arrowlp_master.pools.memory import ANSWER_SECONDS, held_bytes
from arrowlp_master.pools.parties import parties_of
from arrowlp_master.pools.pool import ActorsLost, Meter, Value, WorkerLost
from arrowlp_master.pools.relays import MOST_DIRECT_CALLS, RayPost, pass_on, reply_to, teams_of
from arrowlp_workers.actor import Worker
from arrowlp_workers.host import Post, Reply, Request

POLL_SECONDS = 0.5
# A solve waits this long for a lost worker's replacement. One that comes later joins then.
REPLACEMENT_SECONDS = 2.0
MOST_FAILED_STARTS = 8
# A worker that answers pings is stuck all the same once a call takes this long, and this many times the longest such.
STUCK_SECONDS, STUCK_FACTOR = 600.0, 50.0


def new_worker(reserve: bool) -> Any:
    """With `reserve` it holds one of the cluster's CPUs, and waits for one."""
    remote: Any = ray.remote
    return remote(num_cpus=1 if reserve else 0, max_concurrency=4)(Worker).remote()


def _held_bytes(_: Worker) -> int:
    return held_bytes()


class RayPool:
    def __init__(self, workers: Sequence[Any], reserve: bool, patience: float, per_machine: int | None) -> None:
        self.seats, self._reserve, self._per_machine = len(workers), reserve, per_machine
        self._machines: dict[int, str] = {}
        self.generation = self.losses = 0
        self._workers: dict[int, Any] = {}
        self._starting = {seat: (worker, worker.machine.remote()) for seat, worker in enumerate(workers)}
        self._state: tuple[Any, ...] = (None,)
        self._deadline, self._failed_starts = Deadline(), 0
        self._patience, self.meter = patience, Meter(self.seats)
        self._longest_calls: dict[object, float] = {}
        self._teams: tuple[int, list[tuple[Sequence[int], Any]]] = (-1, [])

    @property
    def members(self) -> list[int]:
        return sorted(self._workers)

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
            if self._replies({seat: worker.load.remote(*self._state)})[1]:
                self._replace(seat)
                self._failed_starts += 1
                if self._failed_starts >= MOST_FAILED_STARTS and not self._workers:
                    raise ActorsLost("workers keep dying as they start: is arrowlp on every node, and is memory short?")
                continue
            self._failed_starts, self._machines[seat] = 0, ray.get(ping)
            if self._deadline.stop.is_set():
                worker.interrupt.remote()

    def load(self, state: Request[object] | None, deadline: Deadline) -> None:
        self._state = (state.function, *state.arguments) if state else (None,)
        self._deadline, self._longest_calls = Deadline(deadline.seconds_left()), {}
        self._all_replies({seat: worker.load.remote(*self._state) for seat, worker in self._workers.items()})
        if state and deadline.stop.is_set():  # loading has cleared the workers' own events
            self.interrupt()

    def shared(self, value: Value) -> Value:
        """Workers on one node share one copy. Ray puts the value in the reference's place on arrival."""
        return cast(Value, ray.put(value))

    def call(self, requests: Sequence[Request[Reply]]) -> list[Reply]:
        if not self._workers:
            raise Interrupted  # only that ends the wait for the last worker's replacement
        by_seat = dict(zip(self.members, requests, strict=True))
        call = self._directly if len(by_seat) <= MOST_DIRECT_CALLS else self._by_teams
        replies = call(by_seat, requests[0].function)
        self.meter.worker_seconds[self.members] += [seconds for _, seconds in replies]
        return [reply for reply, _ in replies]

    def parties(self) -> list[list[int]]:
        return parties_of({seat: self._machines[seat] for seat in self._workers}, self._per_machine)

    def post(self, seats: Mapping[int, int]) -> Post:
        return RayPost({number: (seat, self._workers[seat]) for number, seat in seats.items()})

    def ask(self, requests: Mapping[int, Request[Reply]], relays: Sequence[int], work: str) -> list[Reply]:
        return [reply for reply, _ in self._directly(requests, work, relays)]

    def interrupt(self) -> None:
        self._deadline.stop.set()
        for worker in list(self._workers.values()):
            worker.interrupt.remote()

    def memory(self) -> dict[int, int]:
        """By seat, the bytes of the workers that answer at once. It may be called during a round."""
        asked = {worker.__ray_call__.remote(_held_bytes): seat for seat, worker in list(self._workers.items())}
        sizes = {}
        for reference in ray.wait(list(asked), num_returns=len(asked), timeout=ANSWER_SECONDS)[0] if asked else ():
            with suppress(RayError):
                sizes[asked[reference]] = ray.get(reference)
        return sizes

    def _directly(
        self, requests: Mapping[int, Request[Reply]], kind: object, relays: Sequence[int] = ()
    ) -> list[tuple[Reply, float]]:
        calls = (
            (seat, self._workers[seat].call.remote(own.function, *own.arguments)) for seat, own in requests.items()
        )
        return self._timed(calls, relays, kind)

    def _by_teams(self, requests: Mapping[int, Request[Reply]], kind: object) -> list[tuple[Reply, float]]:
        """Each team's first worker calls its members, who are on one machine as far as can be."""
        if self._teams[0] != self.generation:
            teams = teams_of(sorted(self._workers, key=lambda seat: (self._machines[seat], seat)))
            self._teams = self.generation, [(team, ray.put(self.post({at: at for at in team}))) for team in teams]
        calls = (
            (team[0], self._workers[team[0]].__ray_call__.remote(pass_on, post, {at: requests[at] for at in team}))
            for team, post in self._teams[1]
        )
        seats = chain.from_iterable(team for team, _ in self._teams[1])
        replies = dict(zip(seats, chain.from_iterable(self._timed(calls, self.members, kind)), strict=True))
        return [replies[seat] for seat in requests]

    def _timed(self, calls: Iterable[tuple[int, Any]], relays: Sequence[int], kind: object) -> list[Any]:
        """The `calls`, each with its seat, are made as they are taken."""
        began, longest = time.monotonic(), self._longest_calls.get(kind, 0.0)
        seats = list(pending := dict(calls))
        try:
            most_seconds = max(STUCK_SECONDS, STUCK_FACTOR * longest) if longest else math.inf
            replies = self._all_replies(pending, most_seconds, relays)
        finally:
            self.meter.waited += (seconds := time.monotonic() - began)
            self._longest_calls[kind] = max(longest, seconds)
        return [replies[seat] for seat in seats]

    def _all_replies(
        self, pending: dict[int, Any], most_seconds: float = math.inf, relays: Sequence[int] = ()
    ) -> dict[int, Any]:
        replies, lost = self._replies(pending, most_seconds, relays)
        if not lost:
            return replies
        before = len(self._workers)
        for seat in lost:
            self._replace(seat)
        self.losses += 1
        self._await_replacements(before)
        fates = ", ".join(f"worker {seat + 1} {fate}" for seat, fate in sorted(lost.items()))
        raise WorkerLost(f"{fates}; the solve goes on with {len(self._workers)} of {self.seats} workers")

    def _replies(
        self, pending: dict[int, Any], most_seconds: float = math.inf, relays: Sequence[int] = ()
    ) -> tuple[dict[int, Any], dict[int, str]]:
        """By seat: the replies, and what became of those who gave none."""
        replies, lost, stuck = {}, dict[int, str](), Deadline(most_seconds)
        silences = {seat: silence_of_actor(self._workers[seat], POLL_SECONDS) for seat in (*pending, *relays)}
        while pending:
            done = set(ray.wait(list(pending.values()), num_returns=len(pending), timeout=POLL_SECONDS)[0])
            for seat in [seat for seat, reference in pending.items() if reference in done]:
                replies[seat] = reply_to(pending.pop(seat), seat, lost)
            for seat in ({*pending, *relays} - lost.keys()) if pending else ():
                if stuck.passed() or silences[seat].exceeds(self._patience):
                    lost[seat] = "stopped answering"
                    self._patience *= PATIENCE_GROWTH
                    pending.pop(seat, None)
                    ray.kill(self._workers[seat])  # another worker may be waiting for it
        return replies, lost

    def _await_replacements(self, before: int) -> None:
        short, long = Deadline(REPLACEMENT_SECONDS), Deadline(LAST_WORKER_SECONDS)
        while len(self._workers) < before and not self._deadline.passed() and not (self._workers and short.passed()):
            if long.passed():
                raise ActorsLost(NO_FREE_CPU)
            self.wait_for_workers(0.1)

    def _replace(self, seat: int) -> None:
        ray.kill(self._workers.pop(seat))
        worker = new_worker(self._reserve)
        self._starting[seat] = (worker, worker.machine.remote())
        self.generation += 1
