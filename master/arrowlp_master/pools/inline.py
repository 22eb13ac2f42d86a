"""The pool that runs in the caller's own process."""

import pickle
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from arrowlp_core.deadline import Deadline
from arrowlp_master.pools.pool import Meter, Value
from arrowlp_workers.host import Host, Post, Reply, Request


def as_if_sent(value: Value) -> Value:
    """A copy such as Ray's object store hands out: its arrays are read-only views. So no fault waits for Ray."""
    buffers: list[pickle.PickleBuffer] = []
    shell = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    sent: Value = pickle.loads(shell, buffers=[buffer.raw().toreadonly() for buffer in buffers])
    return sent


class _NoPost:
    def send(self, requests: Mapping[int, Request[Reply]]) -> Callable[[], list[Reply]]:
        raise AssertionError("a lone party has no others")


class InlinePool:
    """Its workers are threads. Compiled kernels, BLAS and HiGHS all let other threads run."""

    generation = losses = 0

    def __init__(self, stop: threading.Event, seats: int = 1, last_is_free: threading.Event | None = None) -> None:
        """With `last_is_free`, the last seat is taken only once that is set."""
        self.seats, self.members, self.meter = seats, list(range(seats - bool(last_is_free))), Meter(seats)
        self._hosts, self._last_is_free = [Host(stop) for _ in range(seats)], last_is_free
        # Each state stays with one thread, and so in one core's cache. The first is the caller's.
        self._threads = [ThreadPoolExecutor(1) for _ in range(seats - 1)]

    def admit(self) -> None:
        if self._last_is_free and self._last_is_free.is_set():
            self.members, self.generation, self._last_is_free = list(range(self.seats)), self.generation + 1, None

    def load(self, state: Request[object] | None, deadline: Deadline) -> None:
        for host in self._hosts:
            host.load(*(state.function, *as_if_sent(state.arguments)) if state else [None])

    def shared(self, value: Value) -> Value:
        return value

    def call(self, requests: Sequence[Request[Reply]]) -> list[Reply]:
        began = time.perf_counter()
        own, *others = (
            partial(host.call, each.function, *as_if_sent(each.arguments))
            for host, each in zip(self._hosts[: len(self.members)], requests, strict=True)
        )
        pending = [thread.submit(work) for thread, work in zip(self._threads, others, strict=False)]
        replies = [own(), *(future.result() for future in pending)]
        self.meter.waited += time.perf_counter() - began
        self.meter.worker_seconds[self.members] += [seconds for _, seconds in replies]
        return [as_if_sent(reply) for reply, _ in replies]

    def parties(self) -> list[list[int]]:
        return [self.members]

    def post(self, seats: Mapping[int, int]) -> Post:
        return _NoPost()

    def ask(self, requests: Mapping[int, Request[Reply]], relays: Sequence[int], work: str) -> list[Reply]:
        replies = [self._hosts[at].call(each.function, *as_if_sent(each.arguments)) for at, each in requests.items()]
        self.meter.waited += sum(seconds for _, seconds in replies)
        return [as_if_sent(reply) for reply, _ in replies]

    def close(self) -> None:
        for thread in self._threads:
            thread.shutdown()
