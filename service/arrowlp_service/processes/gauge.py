"""Telling the service how far a job's actors have grown. They may run on other machines."""

import threading
from typing import Self

from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_service.processes.children import Send

PERIOD_SECONDS = 0.5


class ActorGauge:
    """Reports from a thread, while it is entered."""

    def __init__(self, actors: ActorGroup, send: Send) -> None:
        self.peak = 0
        self._actors, self._send, self._done = actors, send, threading.Event()
        self._thread = threading.Thread(target=self._report, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def _report(self) -> None:
        idle = self._actors.memory()
        latest = dict(idle)
        while not self._done.wait(PERIOD_SECONDS):
            latest |= self._actors.memory()
            grown = sum(max(0, size - idle.setdefault(actor, size)) for actor, size in latest.items())
            self.peak = max(self.peak, grown)
            self._send({"kind": "memory", "bytes": grown})
