"""The loop as a Ray actor, over a pool of `Worker` actors."""

import queue
import threading
from collections.abc import Sequence
from typing import Any, TypeAlias

from threadpoolctl import threadpool_limits

from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Fault, Result, Round
from arrowlp_master.methods.registry import METHODS
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.memory import held_bytes
from arrowlp_master.pools.ray_pool import RayPool
from arrowlp_master.rounds.loop import Loop
from arrowlp_master.task import Task

Event: TypeAlias = Round | Result | Fault | Checkpoint


class Master:
    """Runs the loop in a thread of its own, so that a slow caller never holds it up."""

    def __init__(self, workers: Sequence[Any], reserve: bool, patience: float, per_machine: int | None) -> None:
        self._pool = RayPool(workers, reserve, patience, per_machine)
        self._thread: threading.Thread | None = None
        self._events: queue.SimpleQueue[Event | Exception] = queue.SimpleQueue()
        self._checkpoint: Checkpoint | None = None
        self._stop = threading.Event()
        self._callers_seconds = 0.0

    def ready(self, seconds: float) -> int:
        """Waits so long for the workers, and returns how many there are."""
        self.abandon()
        self._pool.wait_for_workers(seconds)
        return len(self._pool.members)

    def ping(self) -> None:
        pass

    def memory(self) -> dict[str, int]:
        return {"master": held_bytes()} | {f"worker {seat + 1}": size for seat, size in self._pool.memory().items()}

    def begin(self, task: Task, seconds_gone: float, wants_solutions: bool) -> None:
        self.abandon()
        self._events, self._stop, self._callers_seconds = queue.SimpleQueue(), threading.Event(), 0.0
        METHODS[task.method].load()  # the limit holds only for the BLAS libraries that are loaded by then
        threadpool_limits(1)
        self._checkpoint, report = None, self._events.put
        monitor = Monitor(
            on_round=report,
            on_solution=report if wants_solutions else None,
            on_fault=report,
            on_checkpoint=lambda checkpoint: setattr(self, "_checkpoint", checkpoint),
            stop=self._stop,
            seconds_elsewhere=lambda: self._callers_seconds,
        )

        def run() -> None:
            try:
                report(Loop(task, self._pool, monitor, seconds_gone).run())
            except Exception as error:
                report(error)

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()

    def events(self, stop: bool, callers_seconds: float, patience: float) -> list[Event]:
        """What has happened since the last call. Waits `patience` seconds, unless the solve ends sooner."""
        assert self._thread is not None
        self._callers_seconds = callers_seconds
        if stop:
            self._interrupt()
        self._thread.join(patience)
        events: list[Event] = []
        while not self._events.empty():
            event = self._events.get()
            if isinstance(event, Exception):
                if not events:
                    raise event
                self._events.put(event)  # the faults that led to it are told first
                break
            events.append(event)
        checkpoint, self._checkpoint = self._checkpoint, None
        return [checkpoint, *events] if checkpoint else events

    def abandon(self) -> None:
        thread = self._thread
        if thread is not None and thread.is_alive():
            self._interrupt()
            thread.join()

    def _interrupt(self) -> None:
        if not self._stop.is_set():
            self._stop.set()
            self._pool.interrupt()
