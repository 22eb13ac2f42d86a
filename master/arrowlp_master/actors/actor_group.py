"""A `Master` actor with its `Worker` actors, as the caller of `solve` sees them."""

import time
import warnings
from typing import Any

from arrowlp_core.deadline import Deadline
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.results.result import Result
from arrowlp_master.actors.resume_state import ResumeState
from arrowlp_master.cluster import capacity
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools import liveness
from arrowlp_master.pools.memory import ANSWER_SECONDS, death
from arrowlp_master.pools.parties import actors_per_machine
from arrowlp_master.pools.pool import ActorsLost
from arrowlp_master.task import Task

POLL_SECONDS = 0.1
REVIVALS = 5
# A master gets more patience than a worker, since its loss costs more, and longer still to start.
MASTER_PATIENCE, MASTER_START_SECONDS = 3.0, 120.0
# Others may take a CPU that was free. A solve then starts after this long with the workers that it has got.
WORKERS_WAIT_SECONDS = 10.0


class _MasterLost(ActorsLost):
    pass


class ActorGroup:
    """Starts its actors on the connected Ray without waiting for them, and serves one solve after another.

    With `reserve`, each worker holds one of the cluster's CPUs until `close`. The master replaces lost workers. A lost
    master is replaced here, up to `revivals` times in a solve, and goes on from the last checkpoint.
    """

    def __init__(self, workers: int, reserve: bool = True, revivals: int = REVIVALS) -> None:
        self.workers, self._reserve, self._revivals = workers, reserve, revivals
        self._patience, self._per_machine = liveness.patience_seconds(), actors_per_machine()
        self._start_actors()

    def _start_actors(self) -> None:
        import ray
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        from arrowlp_master.actors.master import Master
        from arrowlp_master.pools.ray_pool import new_worker

        self._room = max(1, capacity.free_cpus(self.workers)) if self._reserve else self.workers
        self._workers = [new_worker(self._reserve) for _ in range(self.workers)]
        remote: Any = ray.remote
        # The master mostly waits for the workers, so it takes no CPU from them.
        # Beside the caller, it gets the model without a copy, and is lost with no other node.
        # Ray ignores a soft affinity of an actor that asks for nothing, and picks a node at random.
        nearby = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), soft=False)
        master = remote(num_cpus=0, max_concurrency=4, scheduling_strategy=nearby)(Master)
        self._master = master.remote(self._workers, self._reserve, self._patience, self._per_machine)
        self._started = self._has_workers = False

    def wait_ready(self, deadline: Deadline | None = None) -> int:
        """Returns how many workers the cluster has had room for. That is none only once the `deadline` has passed."""
        deadline = deadline or Deadline()
        for _ in range(self._revivals):
            try:
                return self._wait_for_workers(deadline)
            except _MasterLost:
                self._restart()
        return self._wait_for_workers(deadline)

    def _wait_for_workers(self, deadline: Deadline) -> int:
        def count() -> int:
            return int(self._get(self._master.ready.remote(POLL_SECONDS)))

        present, warned = count(), False
        short, long = Deadline(WORKERS_WAIT_SECONDS), Deadline(liveness.LAST_WORKER_SECONDS)
        while present < self._room and not deadline.passed() and not (present and short.passed()):
            if long.passed():
                raise ActorsLost(liveness.NO_FREE_CPU)
            if short.passed() and not warned:
                message = (
                    f"no worker has started yet: waiting up to {liveness.LAST_WORKER_SECONDS:.0f} s for a free CPU"
                )
                warnings.warn(message, ModelWarning, stacklevel=2)
                warned = True
            present = count()
        self._has_workers = present > 0
        return present

    def memory(self) -> dict[str, int]:
        """The bytes that each actor holds, less those of actors that do not answer at once. Any thread may ask."""
        import ray

        try:
            return dict(ray.get(self._master.memory.remote(), timeout=2 * ANSWER_SECONDS))
        except ray.exceptions.RayError:
            return {}

    def run(self, task: Task, monitor: Monitor, seconds_gone: float) -> Result:
        called, state = time.perf_counter() - seconds_gone, ResumeState(task, monitor)
        for revivals_left in range(self._revivals, -1, -1):
            try:
                return state.completed(self._follow(state, monitor, called))
            except _MasterLost as loss:
                if not revivals_left:
                    raise
                self._patience *= liveness.PATIENCE_GROWTH
                self._restart()
                state.resume(str(loss), time.perf_counter() - called)
            except ActorsLost:
                raise
            except BaseException:
                self._master.abandon.remote()
                raise
        raise AssertionError("the last try returns or raises")

    def _follow(self, state: ResumeState, monitor: Monitor, called: float) -> Result:
        master = self._master
        time_left = state.task.options.seconds_left(time.perf_counter() - called)
        if not self._has_workers and not self._wait_for_workers(Deadline(time_left, monitor.stop)):
            return state.cut_short()
        self._get(master.begin.remote(state.task, time.perf_counter() - called, monitor.on_solution is not None))
        while True:
            for event in self._get(master.events.remote(monitor.stop.is_set(), state.seconds_here, POLL_SECONDS)):
                if isinstance(event, Result) and event.status != "running":
                    return event
                state.take(event)

    def _restart(self) -> None:
        self.close()
        self._start_actors()

    def close(self) -> None:
        """The workers that the master has started die with it."""
        import ray

        if ray.is_initialized():
            for actor in (self._master, *self._workers):
                ray.kill(actor)
            capacity.note_release()

    def _get(self, reference: Any) -> Any:
        import ray

        try:
            self._await(reference)
            reply = ray.get(reference)
        except ray.exceptions.RayTaskError as error:
            cause: Any = error
            while isinstance(cause, ray.exceptions.RayTaskError):
                cause = cause.cause
            if isinstance(cause, InputError | ActorsLost):  # Ray adds a traceback at each hop
                raise cause from None
            raise
        except ray.exceptions.RayError as error:
            raise _MasterLost(f"the master {death(error)}") from error
        self._started = True
        return reply

    def _await(self, reference: Any) -> None:
        import ray

        silence = liveness.silence_of_actor(self._master, 1.0)
        while not ray.wait([reference], timeout=1.0)[0]:
            if silence.exceeds(max(MASTER_PATIENCE * self._patience, 0 if self._started else MASTER_START_SECONDS)):
                raise _MasterLost("the master stopped answering")
