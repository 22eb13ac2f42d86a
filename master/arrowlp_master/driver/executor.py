"""Where each task of a solve runs: on Ray's actors, or on threads of this process."""

import threading
import time
import warnings
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import replace

from threadpoolctl import threadpool_limits

from arrowlp_core.deadline import Deadline
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.cluster import Session, default_workers, named_cluster, ray_session
from arrowlp_master.cluster.capacity import free_cpus
from arrowlp_master.cluster.session import is_connected
from arrowlp_master.methods.registry import METHODS
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.inline import InlinePool, as_if_sent
from arrowlp_master.rounds.loop import Loop
from arrowlp_master.task import Task

# Below this size an LP is solved in less time than Ray's start would save.
RAY_NONZEROS = 500_000
# Each pending actor costs Ray's head memory, and the master a look in every round.
MOST_PENDING = 1000
# With less work than this, a thread mostly waits for Python's lock.
NONZEROS_PER_THREAD = 50_000
# The level method does part of its work in Python. More workers, or a solve this large, repay Ray's start.
MOST_LEVEL_THREADS, LONG_SOLVE_NONZEROS = 4, 10_000_000


class Executor:
    def __init__(self, stack: ExitStack, options: Options, actors: ActorGroup | None, called: float) -> None:
        self._stack, self._options, self.actors, self._called = stack, options, actors, called
        self.name, self.workers = "inline", 1

    def start_ray(self) -> ActorGroup:
        self.actors = self.actors or start_actors(self._stack, self._options)
        return self.actors

    def make_ready(self, task: Task, deadline: Deadline, has_rival: bool) -> None:
        if task.is_whole:
            self.name, self.workers = "inline", 1
        elif self.actors or wants_ray(self._options, _needs_processes(task)):
            self.name, self.workers = "ray", wait_for_workers(self.start_ray(), deadline)
        else:
            self.name, self.workers = "inline", threads_for(task, has_rival)

    def run(self, task: Task, monitor: Monitor, spare_core: threading.Event | None = None) -> Result:
        """A rival's core joins the threads once `spare_core` is set."""
        seconds_gone = time.perf_counter() - self._called
        if self.name == "ray":
            return self.start_ray().run(task, monitor, seconds_gone)
        METHODS[task.method].load()  # the limit holds only for the BLAS libraries that are loaded by then
        seats = threads_for(task) if spare_core and not task.is_whole else self.workers
        late = spare_core if seats > self.workers else None
        with threadpool_limits(1), closing(InlinePool(monitor.stop, seats, late)) as pool:
            return Loop(as_if_sent(task), pool, monitor, seconds_gone).run()

    def run_as_rival(self, task: Task, monitor: Monitor, seconds: float) -> Result:
        """For at most so many seconds. It leaves the limit on BLAS, which is the whole process's, to the other."""
        seconds_gone = time.perf_counter() - self._called
        if seconds < task.options.seconds_left(seconds_gone):
            task = replace(task, options=replace(task.options, time_limit=seconds_gone + seconds))
        with closing(InlinePool(monitor.stop)) as pool:
            return Loop(task, pool, monitor, seconds_gone).run()


def threads_for(task: Task, has_rival: bool = False) -> int:
    useful = max(task.model.nonzeros // NONZEROS_PER_THREAD, 2 if task.method == "newton" else 1)
    return max(1, min(useful, (task.options.workers or default_workers()) - has_rival))


def _needs_processes(task: Task) -> bool:
    """Threads start and answer sooner, but only compiled code keeps many of them busy."""
    if task.arrow is None or task.model.nonzeros < RAY_NONZEROS:
        return False
    return not task.compiled or threads_for(task) > MOST_LEVEL_THREADS or task.model.nonzeros >= LONG_SOLVE_NONZEROS


def wants_ray(options: Options, large: bool) -> bool:
    if options.executor != "auto" or options.address is not None or named_cluster():
        return options.executor != "inline"
    return large and (options.workers or default_workers()) > 1


def start_actors(stack: ExitStack, options: Options) -> ActorGroup:
    """By default one for each free CPU. Workers beyond those stay pending, where an autoscaler sees them."""
    session = enter_session(stack, options)
    workers = options.workers or max(1, free_cpus(session.cpus))
    if workers > session.cpus + MOST_PENDING:
        workers = session.cpus + MOST_PENDING
        message = f"the cluster has {session.cpus} CPUs, so it is asked for {workers} workers, not {options.workers}"
        warnings.warn(message, ModelWarning, stacklevel=2)
    actors = ActorGroup(workers)
    stack.callback(actors.close)
    return actors


def enter_session(stack: ExitStack, options: Options, preload: Sequence[str] = ()) -> Session:
    """On the cluster that the options name, or else the environment, or else on a private Ray."""
    named = None if options.address is not None or is_connected() else named_cluster()
    try:
        return stack.enter_context(ray_session(named or options.address, options.workers, preload))
    except InputError as error:
        if named is None:
            raise
        raise InputError(f"{error}. RAY_ADDRESS names that cluster: set it to local to solve on this machine") from None


def wait_for_workers(actors: ActorGroup, deadline: Deadline) -> int:
    workers = actors.wait_ready(deadline)
    if deadline.passed():
        return actors.workers
    if workers < actors.workers:
        message = f"the cluster has room for {workers} of {actors.workers} workers; the others join when it has more"
        warnings.warn(message, ModelWarning, stacklevel=2)
    return workers
