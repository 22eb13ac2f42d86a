"""A `Master` actor with its `Worker` actors, as the caller of `solve` sees them."""

import time
from dataclasses import replace
from typing import Any

from arrowlp_core.checkpoint import Checkpoint
from arrowlp_core.errors import InputError
from arrowlp_core.result import Fault, Result, Round
from arrowlp_master.monitor import Monitor
from arrowlp_master.pool import CrewLost as CrewLost
from arrowlp_master.pool import patience_seconds
from arrowlp_master.task import Task

POLL_SECONDS = 0.1
REVIVALS = 5


class _MasterLost(CrewLost):
    pass


class Crew:
    """Starts its actors on the connected Ray without waiting for them, and serves one solve after another.

    With `reserve`, each worker holds one of the cluster's CPUs until `close`. The master replaces lost workers. A lost
    master is replaced here, up to `revivals` times in a solve, and goes on from the last checkpoint.
    """

    def __init__(self, workers: int, reserve: bool = True, revivals: int = REVIVALS) -> None:
        self.workers, self._reserve, self._revivals = workers, reserve, revivals
        self._patience = 3 * patience_seconds()
        self._start_actors()

    def _start_actors(self) -> None:
        import ray

        from arrowlp_master.actor import Master
        from arrowlp_master.ray_pool import new_worker

        self._workers = [new_worker(self._reserve) for _ in range(self.workers)]
        remote: Any = ray.remote
        # The master mostly waits for the workers, so it takes no CPU from them.
        self._master = remote(num_cpus=0, max_concurrency=3)(Master).remote(self._workers, self._reserve)
        self._started = False

    def wait_ready(self) -> int:
        """Returns how many workers the cluster has had room for."""
        for _ in range(self._revivals):
            try:
                return int(self._get(self._master.ready.remote()))
            except _MasterLost:
                self._restart()
        return int(self._get(self._master.ready.remote()))

    def warm_up(self) -> None:
        """Have the workers load the compiled simplex, while the caller is still reading the model."""
        for worker in self._workers:
            worker.warm_up.remote()

    def run(self, task: Task, monitor: Monitor, seconds_gone: float) -> Result:
        called, course = time.perf_counter() - seconds_gone, _Course(task, monitor)
        for revivals_left in range(self._revivals, -1, -1):
            try:
                return self._follow(course, monitor, called)
            except _MasterLost as loss:
                if not revivals_left:
                    raise
                self._patience *= 1.5
                self._restart()
                course.resume(f"{loss}; a new one goes on from the last checkpoint", time.perf_counter() - called)
            except CrewLost:
                raise
            except BaseException:
                self._master.abandon.remote()
                raise
        raise AssertionError("the last try returns or raises")

    def _follow(self, course: "_Course", monitor: Monitor, called: float) -> Result:
        master = self._master
        if not self._started:
            self._get(master.ready.remote())
        self._get(master.begin.remote(course.task, time.perf_counter() - called, monitor.on_solution is not None))
        while True:
            for event in self._get(master.events.remote(monitor.stop.is_set(), course.seconds_here, POLL_SECONDS)):
                if isinstance(event, Result) and event.status != "running":
                    return event
                course.take(event)

    def _restart(self) -> None:
        self.close()
        self._start_actors()

    def close(self) -> None:
        """The workers that the master has started die with it."""
        import ray

        if ray.is_initialized():
            for actor in (self._master, *self._workers):
                ray.kill(actor)

    def _get(self, reference: Any) -> Any:
        import ray

        try:
            self._await(reference)
            reply = ray.get(reference)
        except ray.exceptions.RayTaskError as error:
            cause: Any = error
            while isinstance(cause, ray.exceptions.RayTaskError):
                cause = cause.cause
            if isinstance(cause, InputError | CrewLost):  # Ray adds a traceback at each hop
                raise cause from None
            raise
        except ray.exceptions.RayError as error:
            raise _MasterLost("the master died") from error
        self._started = True
        return reply

    def _await(self, reference: Any) -> None:
        """A master that is busy still answers pings. One that has not started yet gets longer."""
        import ray

        ping, silent_seconds = None, 0
        while not ray.wait([reference], timeout=1)[0]:
            if ping is None or ray.wait([ping], timeout=0)[0]:
                ping, silent_seconds = self._master.ping.remote(), 0
            silent_seconds += 1
            if silent_seconds > (self._patience if self._started else max(self._patience, 120)):
                raise _MasterLost("the master stopped answering")


class _Course:
    """Passes a solve's events to its monitor, and keeps what a new master would need."""

    def __init__(self, task: Task, monitor: Monitor) -> None:
        self.task, self._monitor = task, monitor
        self.seconds_here = 0.0
        self._history: list[Round] = []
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

    def resume(self, message: str, seconds: float) -> None:
        self.take(Fault(len(self._history), seconds, "master", message))
        self.task = replace(self.task, start=self._checkpoint or self.task.start, history=tuple(self._history))
        self.seconds_here = 0.0
