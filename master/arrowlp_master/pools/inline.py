"""The pool that runs in the caller's own process."""

import pickle
import threading
from collections.abc import Sequence

from arrowlp_master.pools.pool import Meter, Value
from arrowlp_workers.deadline import Deadline
from arrowlp_workers.host import Host, Reply, Request


def as_if_sent(value: Value) -> Value:
    """A copy such as Ray's object store hands out: its arrays are read-only views. So no fault waits for Ray."""
    buffers: list[pickle.PickleBuffer] = []
    shell = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    sent: Value = pickle.loads(shell, buffers=[buffer.raw().toreadonly() for buffer in buffers])
    return sent


class InlinePool:
    seats = 1
    generation = losses = 0

    def __init__(self, stop: threading.Event) -> None:
        self._host, self.members, self.meter = Host(stop), [0], Meter(1)

    def admit(self) -> None:
        pass

    def load(self, state: Request[object] | None, deadline: Deadline) -> None:
        self._host.load(*(state.function, *as_if_sent(state.arguments)) if state else [None])

    def shared(self, value: Value) -> Value:
        return value

    def call(self, requests: Sequence[Request[Reply]]) -> list[Reply]:
        reply, seconds = self._host.call(requests[0].function, *as_if_sent(requests[0].arguments))
        self.meter.waited += seconds
        self.meter.worker_seconds += seconds
        return [as_if_sent(reply)]
