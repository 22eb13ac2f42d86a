"""A `Master` actor with its `Worker` actors, as the caller of `solve` sees them."""

import time
from typing import Any

from arrowlp_core.errors import InputError
from arrowlp_core.result import Result, Round
from arrowlp_master.monitor import Monitor
from arrowlp_master.task import Task

POLL_SECONDS = 0.1


class CrewLost(RuntimeError):
    """An actor died, and with it the solve."""


class Crew:
    """Starts its actors on the connected Ray without waiting for them, and serves one solve after another.

    With `reserve`, each worker holds one of the cluster's CPUs until `close`.
    """

    def __init__(self, workers: int, reserve: bool = True) -> None:
        import ray

        from arrowlp_master.actor import Master
        from arrowlp_workers.actor import Worker

        self.workers = workers
        remote: Any = ray.remote
        worker_class = remote(num_cpus=1 if reserve else 0, max_concurrency=2)(Worker)
        self._workers = [worker_class.remote() for _ in range(workers)]
        # The master mostly waits for the workers, so it takes no CPU from them.
        self._master = remote(num_cpus=0, max_concurrency=3)(Master).remote(self._workers)

    def wait_ready(self) -> None:
        _get([self._master.ready.remote(), *(worker.interrupt.remote() for worker in self._workers)])

    def warm_up(self) -> None:
        """Have the workers load the compiled simplex, while the caller is still reading the model."""
        for worker in self._workers:
            worker.call.remote("load", (), False, True)

    def run(self, task: Task, monitor: Monitor, seconds_gone: float) -> Result:
        _get(self._master.begin.remote(task, seconds_gone, monitor.on_solution is not None))
        seconds_here = 0.0
        try:
            while True:
                for event in _get(self._master.events.remote(monitor.stop.is_set(), seconds_here, POLL_SECONDS)):
                    if isinstance(event, Round):
                        if monitor.on_round:
                            monitor.on_round(event)
                    elif event.status != "running":
                        assert isinstance(event, Result)
                        return event
                    elif monitor.on_solution:
                        began = time.perf_counter()
                        monitor.on_solution(event)
                        seconds_here += time.perf_counter() - began
        except CrewLost:
            raise
        except BaseException:
            self._master.abandon.remote()
            raise

    def close(self) -> None:
        import ray

        if ray.is_initialized():
            for actor in (self._master, *self._workers):
                ray.kill(actor)


def _get(references: Any) -> Any:
    import ray

    try:
        return ray.get(references)
    except InputError as error:  # such as a damaged block file; Ray adds a traceback at each hop
        cause = error
        while isinstance(cause, ray.exceptions.RayTaskError):
            cause = cause.cause
        raise cause from None
    except ray.exceptions.RayActorError as error:
        raise CrewLost(f"an actor of the solve died: {str(error).strip().splitlines()[-1]}") from error
