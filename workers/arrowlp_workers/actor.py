"""A worker as a Ray actor."""

import threading
from collections.abc import Callable
from typing import Any

from threadpoolctl import threadpool_limits

from arrowlp_workers.host import Host


class Worker:
    """Runs with spare threads, so that `interrupt` and `ping` get through while a round is under way."""

    def __init__(self) -> None:
        self._stop, self._busy = threading.Event(), threading.Lock()
        self._host = Host(self._stop)

    def load(self, make: Callable[..., object] | None, *arguments: Any) -> None:
        with self._busy:
            threadpool_limits(1)  # only now has the method's BLAS been imported
            self._stop.clear()
            self._host.load(make, *arguments)

    def call(self, function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
        with self._busy:
            return self._host.call(function, *arguments)

    def interrupt(self) -> None:
        self._stop.set()

    def ping(self) -> None:
        pass

    def machine(self) -> str:
        import ray

        return str(ray.get_runtime_context().get_node_id())
