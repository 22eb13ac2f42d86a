"""Where each task of a solve runs: on Ray's actors, or on threads of this process."""

import time
from contextlib import ExitStack, closing

from threadpoolctl import threadpool_limits

from arrowlp_core.options import Options
from arrowlp_core.results.result import Result
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.cluster import default_workers
from arrowlp_master.driver.executor import RAY_NONZEROS, start_actors, wait_for_workers, wants_ray
from arrowlp_master.driver.labelling import writable
from arrowlp_master.methods.registry import METHODS
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.inline import InlinePool, as_if_sent
from arrowlp_master.rounds.loop import Loop
from arrowlp_master.task import Task
from arrowlp_workers.deadline import Deadline

# With less work than this, a thread mostly waits for Python's lock.
NONZEROS_PER_THREAD = 50_000
# The level method does part of its work in Python. More workers, or a solve this large, repay Ray's start.
MOST_LEVEL_THREADS, LONG_SOLVE_NONZEROS = 4, 10_000_000


class Venue:
    def __init__(self, stack: ExitStack, options: Options, actors: ActorGroup | None, called: float) -> None:
        self._stack, self._options, self._actors, self._called = stack, options, actors, called
        self.executor, self.workers = "inline", 1

    def start_ray(self) -> ActorGroup:
        self._actors = self._actors or start_actors(self._stack, self._options)
        return self._actors

    def make_ready(self, task: Task, monitor: Monitor, has_rival: bool) -> None:
        if task.is_whole:
            self.executor, self.workers = "inline", 1
        elif self._actors or wants_ray(self._options, self._needs_processes(task)):
            deadline = Deadline(self._options.seconds_left(time.perf_counter() - self._called), monitor.stop)
            self.executor, self.workers = "ray", wait_for_workers(self.start_ray(), deadline)
        else:
            self.executor, self.workers = "inline", threads_for(task, has_rival)

    def run(self, task: Task, monitor: Monitor) -> Result:
        seconds_gone = time.perf_counter() - self._called
        if self.executor == "ray":
            return writable(self.start_ray().run(task, monitor, seconds_gone))
        METHODS[task.method].load()  # the limit holds only for the BLAS libraries that are loaded by then
        with threadpool_limits(1), closing(InlinePool(monitor.stop, self.workers)) as pool:
            return writable(Loop(as_if_sent(task), pool, monitor, seconds_gone).run())

    def run_as_rival(self, task: Task, monitor: Monitor) -> Result:
        """It leaves the limit on BLAS, which is the whole process's, to the other."""
        with closing(InlinePool(monitor.stop)) as pool:
            return Loop(task, pool, monitor, time.perf_counter() - self._called).run()

    @staticmethod
    def _needs_processes(task: Task) -> bool:
        """Threads start and answer sooner, but only compiled code keeps many of them busy."""
        if task.arrow is None or task.model.nonzeros < RAY_NONZEROS:
            return False
        return not task.compiled or threads_for(task) > MOST_LEVEL_THREADS or task.model.nonzeros >= LONG_SOLVE_NONZEROS


def threads_for(task: Task, has_rival: bool = False) -> int:
    useful = max(task.model.nonzeros // NONZEROS_PER_THREAD, 2 if task.method == "newton" else 1)
    return min(useful, (task.options.workers or default_workers()) - has_rival)
