"""The loop as a Ray actor, over a pool of `Worker` actors."""

import queue
import threading
from collections.abc import Sequence
from typing import Any

import ray
from threadpoolctl import threadpool_limits

from arrowlp_core.arrow import Blocks
from arrowlp_core.result import Result, Round
from arrowlp_master.loop import Loop
from arrowlp_master.monitor import Monitor
from arrowlp_master.task import Task


class RayPool:
    def __init__(self, workers: Sequence[Any]) -> None:
        self._workers, self.size = workers, len(workers)

    def load(self, blocks: Blocks, maximize: bool, compiled: bool) -> None:
        # Workers on one node share this one copy, and cut their own blocks from it.
        self.call("load", [(ray.put(blocks), maximize, compiled)] * self.size)

    def call(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        calls = zip(self._workers, arguments, strict=True)
        return list(ray.get([worker.call.remote(method, *own) for worker, own in calls]))

    def interrupt(self) -> None:
        ray.get([worker.interrupt.remote() for worker in self._workers])


class Master:
    """Runs the loop in a thread of its own, so that a slow caller never holds it up."""

    def __init__(self, workers: Sequence[Any]) -> None:
        threadpool_limits(1)
        self._pool = RayPool(workers)
        self._thread: threading.Thread | None = None
        self._events: queue.SimpleQueue[Round | Result | Exception] = queue.SimpleQueue()
        self._stop = threading.Event()
        self._callers_seconds = 0.0

    def ready(self) -> None:
        pass

    def begin(self, task: Task, seconds_gone: float, wants_solutions: bool) -> None:
        self.abandon()
        self._events, self._stop, self._callers_seconds = queue.SimpleQueue(), threading.Event(), 0.0
        report = self._events.put
        monitor = Monitor(report, report if wants_solutions else None, self._stop, lambda: self._callers_seconds)

        def run() -> None:
            try:
                report(Loop(task, self._pool, monitor, seconds_gone).run())
            except Exception as error:
                report(error)

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()

    def events(self, stop: bool, callers_seconds: float, patience: float) -> list[Round | Result]:
        """What has happened since the last call. Waits `patience` seconds, unless the solve ends sooner."""
        assert self._thread is not None
        self._callers_seconds = callers_seconds
        if stop:
            self._interrupt()
        self._thread.join(patience)
        events = []
        while not self._events.empty():
            event = self._events.get()
            if isinstance(event, Exception):
                raise event
            events.append(event)
        return events

    def abandon(self) -> None:
        thread = self._thread
        if thread is not None and thread.is_alive():
            self._interrupt()
            thread.join()

    def _interrupt(self) -> None:
        if not self._stop.is_set():
            self._stop.set()
            self._pool.interrupt()
