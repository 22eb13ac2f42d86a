"""One try at a job, inside a runner: read, solve, put each better pair on disk, and tell the service."""

import dataclasses
import math
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.files.atomic import atomic_write, require_writable
from arrowlp_core.formats.result_fields import plain
from arrowlp_core.formats.result_files import dump_result, read_result
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.options import Options
from arrowlp_core.results.checkpoint import FILE_NAME, CheckpointFolder
from arrowlp_core.results.result import PROVEN, Result, worst_error
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.driver.attempts import stopped
from arrowlp_master.driver.solving import solve
from arrowlp_master.monitor import Monitor
from arrowlp_master.prepared import Prepared
from arrowlp_service.contract.api_errors import past_job_time
from arrowlp_service.processes.children import Message, Send
from arrowlp_service.processes.describing import store_explanation, store_layout, store_picture
from arrowlp_service.processes.job_spec import JobSpec
from arrowlp_service.processes.loading import in_clients_terms, load_warm_start
from arrowlp_service.processes.what_if import WhatIf
from arrowlp_service.storage import folders
from arrowlp_service.storage.reports import report_of
from arrowlp_service.storage.store import is_disk_full

KEPT_WARNINGS = 20
DISK_RETRY_SECONDS, LEAST_SECONDS = 1.0, 0.001
_OF_THE_RUN = ("status", "message", "rounds", "seconds", "history", "faults", "workload")


class Execution:
    def __init__(self, spec: JobSpec, send: Send) -> None:
        self.spec, self._send, self._best = spec, send, spec.best
        self._stop, self._pausing, self._disk_was_full = threading.Event(), False, False
        self._warnings: list[warnings.WarningMessage] = []
        self._told: list[str] = []
        self._model: Model | None = None
        self._what_if = WhatIf(spec)

    def stop(self, pause: bool) -> None:
        """A paused job will run again, so its pair keeps the status "running"."""
        self._pausing = pause
        self._stop.set()

    def run(self, actors: ActorGroup) -> Message:
        """Returns the attempt's last message."""
        spec = self.spec
        folders.remove_drafts(spec.folder)
        options = dataclasses.replace(
            spec.options.for_solver(),
            time_limit=min(spec.options.time_limit or math.inf, spec.max_job_time),
            workers=actors.workers,
        )
        monitor = Monitor(
            on_round=lambda entry: self._send({"kind": "round", "round": plain(entry)}),
            on_solution=self._offer,
            on_prepared=self._describe,
            on_fault=lambda fault: self._send({"kind": "fault", "lost": fault.kind, "message": fault.message}),
            stop=self._stop,
        )
        earlier = load_warm_start(spec)
        with warnings.catch_warnings(record=True) as self._warnings, ThreadPoolExecutor(1) as self._meanwhile:
            warnings.simplefilter("always", ModelWarning)
            result = self._solved(options, monitor, actors, earlier)
        if self._noticed() != self._told:
            self._send({"kind": "warnings", "warnings": self._noticed()})
        lacks_vertex = options.wants_vertex and result.status == "optimal"
        lacks_vertex &= (result.cost_range if options.ranging else result.col_basis) is None
        if self._pausing and (result.status == "cancelled" or lacks_vertex):
            self._offer(dataclasses.replace(result, status="running"))
            return {"kind": "paused"}
        if result.status == "time_limit" and options.time_limit != spec.options.time_limit:
            result.message = past_job_time(spec.max_job_time).detail
        result = self._with_best_pair(result)
        while not (self._publish(result) or self._publish_in_freed_room(result)):
            if self._stop.wait(DISK_RETRY_SECONDS):
                return {"kind": "paused"}
        if result.status in ("infeasible", "unbounded") and self._model and not self._stop.is_set():
            store_explanation(spec.folder, self._model, result)
        return {"kind": "finished", "status": result.status}

    def _solved(self, options: Options, monitor: Monitor, actors: ActorGroup, earlier: Result | None) -> Result:
        called, deadline = time.perf_counter(), Deadline(options.seconds_left(0.0), self._stop)

        def find_repair(elastic: Problem) -> Result:
            seconds = max(deadline.seconds_left(), LEAST_SECONDS)
            chosen = Options(
                time_limit=seconds, vertex=True, workers=options.workers, memory_limit=options.memory_limit
            )
            with warnings.catch_warnings(action="ignore"):  # they would be of an LP that the user never sees
                return solve(elastic, chosen, Monitor(stop=self._stop), actors)

        model: Model | Callable[[], Model]
        model = load = partial(self._what_if.model, find_repair)
        # One solve must not run inside another, and a checkpoint is opened before the model is read.
        if self._what_if.seeks_repair or (self.spec.changes and (self.spec.folder / FILE_NAME).exists()):
            try:
                self._drop_checkpoint_unless_of(model := load())
            except Interrupted:
                return stopped(options, deadline)
        return solve(model, options, monitor, actors, warm_start=earlier, checkpoint=self._checkpoint(), called=called)

    def _drop_checkpoint_unless_of(self, model: Model) -> None:
        """An earlier release held a changed stochastic program in one piece, which has another digest."""
        try:
            CheckpointFolder(self.spec.folder).found_for(model.digest())
        except InputError:
            (self.spec.folder / FILE_NAME).unlink(missing_ok=True)

    def _checkpoint(self) -> Path | None:
        """A full disk costs the checkpoint, not the job."""
        try:
            require_writable(self.spec.folder / FILE_NAME)
        except InputError:
            return None
        return self.spec.folder

    def _describe(self, prepared: Prepared) -> None:
        model = self._model = prepared.model
        store_picture(self.spec.folder, prepared)
        # That is slow for a model of very many blocks. The callback logs a failure, which costs only the tables.
        self._meanwhile.submit(store_layout, self.spec.folder, prepared).add_done_callback(Future.result)
        self._told = self._noticed()
        size = {"rows": model.num_rows, "columns": model.num_cols, "nonzeros": model.nonzeros}
        self._send(
            {
                "kind": "model",
                "model": size | {"maximize": model.maximize},
                "model_kind": self._what_if.kind,
                "changes": [each.model_dump() for each in self._what_if.changes],
                "repair": self._what_if.repair and self._what_if.repair.model_dump(),
                "structure": plain(prepared.label(Result("running")).structure),
                "warnings": self._told,
            }
        )

    def _noticed(self) -> list[str]:
        noticed = [str(entry.message) for entry in self._warnings if issubclass(entry.category, ModelWarning)]
        return [in_clients_terms(text, self.spec) for text in noticed[:KEPT_WARNINGS]]

    def _offer(self, result: Result) -> None:
        if worst_error(result) < worst_error(self._best):
            self._publish(result)

    def _with_best_pair(self, result: Result) -> Result:
        """A run that ends without a proof must not take back a better pair that the client has seen."""
        if result.status in PROVEN or self._best is None or worst_error(result) <= worst_error(self._best):
            return result
        best = read_result(folders.solution_file(self.spec.folder, self._best.number))
        return dataclasses.replace(best, **{name: getattr(result, name) for name in _OF_THE_RUN})

    def _publish_in_freed_room(self, result: Result) -> bool:
        """A job's last result is worth more than its earlier pairs, and is what the reserve is for."""
        if not self._disk_was_full:
            return False
        folders.make_room(self.spec.folder, self._best.number if self._best else 0)
        self.spec.reserve.unlink(missing_ok=True)
        return self._publish(result)

    def _publish(self, result: Result) -> bool:
        """False if the pair could not be kept."""
        folder, number = self.spec.folder, self._best.number + 1 if self._best else 1
        report = report_of(result, number, self._model.weights if self._model else None)
        try:
            with atomic_write(folders.solution_file(folder, number)) as file:
                dump_result(result, file, "npz")
            with atomic_write(folders.report_file(folder, number)) as file:
                file.write(report.model_dump_json().encode())
        except FileNotFoundError:  # the job has been deleted, and its folder with it
            self._stop.set()
            return False
        except OSError as error:
            if not is_disk_full(error):
                raise
            if not self._disk_was_full:
                self._send({"kind": "disk"})
            self._disk_was_full = True
            return False
        self._best, self._disk_was_full = report.solution, False
        self._send({"kind": "solution", "solution": report.solution.model_dump()})
        return True
