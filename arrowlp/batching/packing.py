"""Packing a batch onto a cluster: the largest model first, each on one core unless it would hold up the end."""

import os
import queue
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from typing import Any

from arrowlp.batching import tasks
from arrowlp.batching.entries import Entry, estimated_nonzeros, fingerprint
from arrowlp.batching.outcomes import Outcome, OutputFolder
from arrowlp.batching.watching import Cancelled, TaskLost, watched, with_pulse
from arrowlp_core.errors import ModelWarning
from arrowlp_core.formats.reading import read
from arrowlp_core.formats.result_files import dump_result
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.cluster import default_workers, named_cluster
from arrowlp_master.driver.executor import RAY_NONZEROS, enter_session
from arrowlp_master.driver.solving import solve
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.liveness import patience_seconds
from arrowlp_master.prepared import Prepared

# So small a batch is done before Ray has started.
INLINE_NONZEROS, INLINE_MODELS = 100_000, 8
RETRIES = 2
"""Of a task whose process or node died or hung."""


def worker_share(nonzeros: int, unfinished_nonzeros: int, cpus: int, is_split: bool) -> int:
    """The model's share of the cluster, or 0 for a plain task. Models side by side waste less than shared ones do."""
    if nonzeros < RAY_NONZEROS:
        return 0
    share = round(cpus * nonzeros / unfinished_nonzeros)
    # A task would hold all of a split folder, and all of its solution.
    return share if share > 1 else int(is_split)


@dataclass(eq=False)
class _Job:
    entry: Entry
    nonzeros: int
    cpus: int = 0
    """Held at the moment."""


class _NoBlocks(Exception):
    pass


class Batch:
    def __init__(self, request: tasks.Request, out: OutputFolder, stop: threading.Event) -> None:
        self._request, self._out, self._stop = request, out, stop
        self._patience = patience_seconds()
        self._events: queue.SimpleQueue[tuple[_Job, Outcome] | None] = queue.SimpleQueue()

    def run(self, entries: list[Entry]) -> Generator[tuple[Entry, Outcome], None, None]:
        """Each model as it ends. After `stop`, no more are begun."""
        jobs = [_Job(entry, estimated_nonzeros(entry.path, self._request.reading)) for entry in entries]
        if not self._wants_ray(jobs):
            for job in jobs:
                if not self._stop.is_set():
                    yield job.entry, self._guarded(job, self._solve_here)
            return
        waiting = deque(sorted(jobs, key=lambda job: -job.nonzeros))
        running: set[_Job] = set()
        unfinished = sum(job.nonzeros for job in jobs)
        with self._cluster() as capacity:
            while running or (waiting and not self._stop.is_set()):
                cpus = capacity()
                while waiting and not self._stop.is_set() and (free := cpus - sum(job.cpus for job in running)) > 0:
                    job = waiting.popleft()
                    workers = worker_share(job.nonzeros, unfinished, cpus, os.path.isdir(job.entry.path))
                    job.cpus = min(max(workers, 1), free)
                    running.add(job)
                    threading.Thread(target=self._work, args=(job, min(workers, free)), daemon=True).start()
                try:
                    event = self._events.get(timeout=1)
                except queue.Empty:
                    continue
                if event is not None:
                    running.remove(event[0])
                    unfinished -= event[0].nonzeros
                    yield event[0].entry, event[1]

    def _wants_ray(self, jobs: list[_Job]) -> bool:
        options = self._request.options
        if not jobs or options.executor != "auto" or options.address is not None or named_cluster():
            return bool(jobs) and options.executor != "inline"
        small = len(jobs) <= INLINE_MODELS and sum(job.nonzeros for job in jobs) < INLINE_NONZEROS
        return not small and (options.workers or default_workers()) > 1

    @contextmanager
    def _cluster(self) -> Iterator[Callable[[], int]]:
        """Gives how many CPUs the batch may use now: nodes come and go."""
        options = self._request.options
        with ExitStack() as stack:
            session = enter_session(stack, options, [tasks.__name__])
            import ray

            if options.workers and options.workers > session.cpus:
                message = f"the cluster has CPUs for only {session.cpus} of the {options.workers} workers asked for"
                warnings.warn(message, ModelWarning, stacklevel=2)
            remote: Any = ray.remote
            self._task = remote(num_cpus=1, max_retries=0)(with_pulse)
            yield lambda: max(1, min(int(ray.cluster_resources().get("CPU", 0)), options.workers or 1 << 30))

    def _work(self, job: _Job, workers: int) -> None:
        outcome = self._guarded(job, lambda job, files_hash: self._solve_on_ray(job, files_hash, workers))
        self._events.put((job, outcome))

    def _guarded(self, job: _Job, solve_job: Callable[[_Job, str | None], Outcome]) -> Outcome:
        try:
            return solve_job(job, fingerprint(job.entry.path, self._request.reading["dec"]))
        except Exception as error:
            return tasks.failure(job.entry.path, error)

    def _solve_here(self, job: _Job, files_hash: str | None) -> Outcome:
        return self._kept(job, files_hash, *tasks.solve_alone(job.entry.path, self._request, self._stop))

    def _solve_on_ray(self, job: _Job, files_hash: str | None, workers: int) -> Outcome:
        if workers > int(not os.path.isdir(job.entry.path)):
            try:
                return self._solve_on_actors(job, files_hash, workers, _require_blocks)
            except _NoBlocks:
                self._hold(job, 1)
        if files_hash is not None and (answer := self._solve_as_task(job, files_hash)):
            self._hold(job, 0)
            return self._kept(job, files_hash, *answer)
        return self._solve_on_actors(job, files_hash, 1, None)  # the node lacks the files, so they are read here

    def _solve_as_task(self, job: _Job, files_hash: str) -> tuple[Outcome, bytes] | None:
        path = job.entry.path
        arguments = tasks.solve_if_seen, [path, os.path.abspath(path)], files_hash, self._request
        losses: list[str] = []
        while len(losses) <= RETRIES:
            # A task is its own master. A long call that only looks like a hang gets through on a later try.
            patience = 3 * self._patience * 4 ** len(losses)
            try:
                answer: tuple[Outcome, bytes] | None = watched(self._task, arguments, patience, self._stop)
            except Cancelled:
                return Outcome(path, "cancelled"), b""
            except TaskLost as loss:
                losses.append(str(loss))
                continue
            if answer and losses:
                answer[0].message = "; ".join(filter(None, [*losses, answer[0].message]))
            return answer
        return Outcome(
            path, "failed", message=f"{losses[-1]}, in the last of {len(losses)} tries: is memory short?"
        ), b""

    def _solve_on_actors(
        self, job: _Job, files_hash: str | None, workers: int, on_prepared: Callable[[Prepared], None] | None
    ) -> Outcome:
        request = self._request
        model = read(job.entry.path, **request.reading)
        with closing(ActorGroup(workers)) as actors:
            result = solve(model, request.options, Monitor(stop=self._stop, on_prepared=on_prepared), actors)
        self._hold(job, 0)
        outcome = Outcome.of(job.entry.path, result)
        self._out.keep(job.entry, files_hash, outcome, lambda file: dump_result(result, file, request.format))
        return outcome

    def _kept(self, job: _Job, files_hash: str | None, outcome: Outcome, content: bytes) -> Outcome:
        outcome = replace(outcome, model=job.entry.path)
        if content:
            self._out.keep(job.entry, files_hash, outcome, lambda file: file.write(content))
        return outcome

    def _hold(self, job: _Job, cpus: int) -> None:
        """Let the next model begin."""
        job.cpus = cpus
        self._events.put(None)


def _require_blocks(prepared: Prepared) -> None:
    if prepared.task.is_whole:
        raise _NoBlocks
