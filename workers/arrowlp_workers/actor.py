"""A shard as a Ray actor."""

import threading
from typing import Any

from threadpoolctl import threadpool_limits

from arrowlp_workers.subproblems.shard import Shard


class Worker:
    """Runs with spare threads, so that `interrupt` and `ping` get through while a round is under way."""

    def __init__(self) -> None:
        threadpool_limits(1)
        self._stop, self._busy = threading.Event(), threading.Lock()
        self._shard = Shard(self._stop)

    def call(self, method: str, *arguments: Any) -> Any:
        with self._busy:
            if method == "load":
                self._stop.clear()
            return self._shard.call(method, *arguments)

    def warm_up(self) -> None:
        from arrowlp_workers.simplex.compiling import preload

        with self._busy:
            preload()

    def interrupt(self) -> None:
        self._stop.set()

    def ping(self) -> None:
        pass
