"""Holding a solve to its memory limit, where the estimates have not."""

import threading
import time
from dataclasses import replace

from arrowlp_core.errors import InputError
from arrowlp_core.files.sizes import size_text
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result
from arrowlp_master.cluster import named_cluster
from arrowlp_master.driver.executor import Executor
from arrowlp_master.monitor import Stop
from arrowlp_master.pools.memory import held_bytes

POLL_SECONDS, ACTOR_SECONDS = 0.05, 1.0


class MemoryGuard(Stop):
    """Is set once the solve's processes have grown by more than the limit."""

    def __init__(self, users: threading.Event, options: Options, executor: Executor) -> None:
        super().__init__(users)
        self._most_bytes, self._executor, self._ended, self._message = (
            options.most_bytes,
            executor,
            threading.Event(),
            "",
        )
        self._actors_are_here = options.address is None and not named_cluster()
        if options.memory_limit is not None:
            threading.Thread(target=self._watch, args=(held_bytes(),), daemon=True).start()

    def close(self) -> None:
        self._ended.set()

    def explained(self, result: Result) -> Result:
        """A solve that this has stopped keeps its best pair. Without one, the limit was bad input."""
        if not self._message or result.status != "cancelled":
            return result
        if result.x is None:
            raise InputError(self._message)
        return replace(result, status="stalled", message=self._message)

    def _watch(self, before: int) -> None:
        first_seen, of_actors, asked = dict[str, int](), 0, 0.0
        while not self._ended.wait(POLL_SECONDS):
            if (actors := self._executor.actors) and self._actors_are_here and time.monotonic() > asked + ACTOR_SECONDS:
                sizes, asked = actors.memory(), time.monotonic()
                of_actors = sum(size - first_seen.setdefault(name, size) for name, size in sizes.items())
            if (taken := held_bytes() - before + of_actors) > self._most_bytes:
                limit = size_text(self._most_bytes)
                self._message = f"the solve had taken {size_text(taken)} of memory, beyond the memory limit of {limit}"
                self.set()
                return
