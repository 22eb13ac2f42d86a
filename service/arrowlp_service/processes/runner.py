"""A runner: a process that joins the service's Ray, keeps a master and its workers warm, and runs job after job."""

import contextlib
import os
import queue
import sys
import threading
import traceback
from pathlib import Path

import orjson
import psutil

from arrowlp_core import examples
from arrowlp_core.errors import InputError
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.cluster import ray_session
from arrowlp_master.driver.solving import solve
from arrowlp_master.pools.pool import ActorsLost
from arrowlp_service.processes.children import Message, Send, attach
from arrowlp_service.processes.execution import Execution
from arrowlp_service.processes.gauge import ActorGauge
from arrowlp_service.processes.job_spec import JobSpec
from arrowlp_service.processes.loading import in_clients_terms

# A large job leaves its processes large. Past this growth the runner makes way for a fresh one.
RETIRING_GROWTH_BYTES = 200 << 20
RETIRING_ACTOR_BYTES = 1 << 30


class Runner:
    def __init__(self, workers: int, send: Send) -> None:
        self._send = send
        self._actors: ActorGroup | None = _new_actors(workers)
        solve(examples.make("stochastic", 2), actors=self._actors)  # loads what the first job would wait for

    def run(self, execution: Execution) -> Message:
        try:
            actors = self._actors_of(execution.spec.workers)
            with ActorGauge(actors, self._send) as gauge:
                ending = execution.run(actors)
            if gauge.peak > RETIRING_ACTOR_BYTES:
                self._dismiss_actors()
            return ending
        except InputError as error:
            return {"kind": "failed", "reason": in_clients_terms(str(error), execution.spec)}
        except Exception as error:
            if not isinstance(error, ActorsLost):
                traceback.print_exc()
            self._dismiss_actors()
            return {"kind": "lost", "reason": in_clients_terms(_describe(error), execution.spec)}

    def _actors_of(self, workers: int) -> ActorGroup:
        """An actor that died between jobs is no fault of the next one."""
        if self._actors is not None and self._actors.workers == workers:
            with contextlib.suppress(ActorsLost):
                self._actors.wait_ready()
                return self._actors
        self._dismiss_actors()
        self._actors = _new_actors(workers)
        return self._actors

    def _dismiss_actors(self) -> None:
        if self._actors is not None:
            self._actors.close()
        self._actors = None


def _new_actors(workers: int) -> ActorGroup:
    """The service decides how many jobs share the CPUs, and how often a job may lose its master."""
    return ActorGroup(workers, reserve=False, revivals=0)


def _describe(error: Exception) -> str:
    if isinstance(error, ActorsLost):
        return str(error)
    if isinstance(error, MemoryError):
        return "the job ran out of memory"
    # An error from an actor carries its traceback as text, with the cause last.
    return f"the solver failed ({': '.join([type(error).__name__, *str(error).strip().splitlines()[-1:]])})"


def _listen(send: Send, executions: queue.SimpleQueue[Execution]) -> None:
    latest = None
    for line in sys.stdin.buffer:
        message = orjson.loads(line)
        if "spec" in message:
            executions.put(latest := Execution(JobSpec.model_validate_json(message["spec"]), send))
        elif latest is not None:
            latest.stop(message["pause"])
    os._exit(0)


def main(address: str, workers: str) -> None:
    send = attach()
    with contextlib.suppress(OSError):  # as Ray's actors do: short of memory, Linux then kills a job, not the service
        Path("/proc/self/oom_score_adj").write_text("1000")
    executions: queue.SimpleQueue[Execution] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(send, executions), daemon=True).start()
    with ray_session(address):
        runner, process = Runner(int(workers), send), psutil.Process()
        most_bytes = process.memory_info().rss + RETIRING_GROWTH_BYTES
        send({"kind": "ready"})
        while True:
            send(runner.run(executions.get()) | {"last": True, "retire": process.memory_info().rss > most_bytes})


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except InputError as error:
        print(f"a runner cannot start: {error}", file=sys.stderr)
    except Exception:
        traceback.print_exc()
    os._exit(1)
