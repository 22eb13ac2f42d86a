"""A solve on Ray, as far as it has come."""

import time
from dataclasses import replace

from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Fault, Result, Round, Status
from arrowlp_master.monitor import Monitor
from arrowlp_master.task import Task


class ResumeState:
    """Passes a solve's events to its monitor, and keeps what a new master would need."""

    def __init__(self, task: Task, monitor: Monitor) -> None:
        self.task, self._monitor = task, monitor
        self.seconds_here, self._began = 0.0, time.perf_counter()
        self._history = list(task.history)
        self._earlier_block_seconds: float | None = None
        self._first_round = len(task.history)
        self._checkpoint: Checkpoint | None = None

    def take(self, event: Round | Result | Fault | Checkpoint) -> None:
        monitor = self._monitor
        if isinstance(event, Round):
            self._history.append(event)
            if monitor.on_round:
                monitor.on_round(event)
        elif isinstance(event, Checkpoint):
            self._checkpoint = event
            if monitor.on_checkpoint:
                monitor.on_checkpoint(event)
        elif isinstance(event, Fault):
            if monitor.on_fault:
                monitor.on_fault(event)
        elif monitor.on_solution:
            began = time.perf_counter()
            monitor.on_solution(event)
            self.seconds_here += time.perf_counter() - began

    def resume(self, loss: str, seconds: float) -> None:
        sequel = "goes on from the last checkpoint" if self._checkpoint else "starts again"
        self.take(Fault(len(self._history), seconds, "master", f"{loss}; a new one {sequel}"))
        self.task = replace(self.task, start=self._checkpoint or self.task.start, history=tuple(self._history))
        self.seconds_here = 0.0
        self._earlier_block_seconds = sum(entry.block_seconds for entry in self._history[self._first_round :])

    def cut_short(self) -> Result:
        status: Status = "cancelled" if self._monitor.stop.is_set() else "time_limit"
        return Result(status, rounds=len(self._history), history=self._history, message="no worker had started")

    def completed(self, result: Result) -> Result:
        """With the time under earlier masters."""
        if self._earlier_block_seconds is not None:
            blocks = result.seconds.get("blocks", 0.0) + self._earlier_block_seconds
            seconds = time.perf_counter() - self._began
            result.seconds = {"solve": seconds, "blocks": blocks, "master": seconds - blocks}
        return result
