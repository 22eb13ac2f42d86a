"""Packing a batch onto a cluster: the largest model first, each on one core unless it would hold up the end."""

import os
import queue
import threading
from collections import deque
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace

from arrowlp.batching import tasks
from arrowlp.batching.cluster import TaskCluster
from arrowlp.batching.entries import Entry, estimated_nonzeros, fingerprint
from arrowlp.batching.outcomes import Outcome, OutputFolder
from arrowlp.batching.watching import Cancelled, TaskLost
from arrowlp_core.formats.reading import read
from arrowlp_core.formats.result_files import dump_result
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.cluster import default_workers, named_cluster
from arrowlp_master.driver.executor import RAY_NONZEROS
from arrowlp_master.driver.solving import solve
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.liveness import patience_seconds
from arrowlp_master.prepared import Prepared

# So small a batch is done before Ray has started.
INLINE_NONZEROS, INLINE_MODELS = 100_000, 8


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
        patience_seconds()  # refuses a bad setting before any solve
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
        with ExitStack() as stack:
            self._cluster = TaskCluster(stack, self._request.options, [tasks.__name__], self._stop)
            while running or (waiting and not self._stop.is_set()):
                cpus = self._cluster.cpus()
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
        try:
            answer, losses = self._cluster.run(*arguments)
        except Cancelled:
            return Outcome(path, "cancelled"), b""
        except TaskLost as loss:
            return Outcome(path, "failed", message=str(loss)), b""
        if answer is None:
            return None
        outcome, content = answer
        return replace(outcome, message="; ".join(filter(None, [*losses, outcome.message]))), content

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
