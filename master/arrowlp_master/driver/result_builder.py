"""One result out of a solve's attempts: the best pair, with its names, times and faults, and where it ran."""

import copy
import time
import warnings
from dataclasses import replace

from arrowlp_core.errors import ModelWarning
from arrowlp_core.results.result import PROVEN, AttemptRecord, Fault, Result, worst_error
from arrowlp_master.checking.scattered import gathered
from arrowlp_master.finishing.rounding_errors import inexact_rows
from arrowlp_master.monitor import Monitor
from arrowlp_master.prepared import Prepared

_OF_THE_RUN = ("status", "rounds", "history", "faults", "seconds", "message", "attempts")


class ResultBuilder:
    def __init__(self, called: float, read_here: float) -> None:
        """`called` is by `time.perf_counter`. Of the time since, `read_here` went into reading the model."""
        self._called, self._read_here, self._block_seconds = called, read_here, 0.0
        self.attempts: list[AttemptRecord] = []
        self.prepared: Prepared | None = None
        self._started: float | None = None
        self._faults: list[Fault] = []
        self._best: Result | None = None

    def begin(self, prepared: Prepared, executor: str, workers: int) -> None:
        """Results are of this method from here on."""
        self.prepared, self._place, self._started = prepared, (executor, workers), self._started or time.perf_counter()

    def watching(self, monitor: Monitor) -> Monitor:
        """The monitor, with its faults noted and its mid-run solutions labelled."""

        def on_fault(fault: Fault) -> None:
            self._faults.append(fault)
            if monitor.on_fault:
                monitor.on_fault(fault)

        def on_solution(result: Result) -> None:
            assert monitor.on_solution is not None
            if self.keep(result):
                assert self._best is not None
                monitor.on_solution(self._best)

        return replace(monitor, on_fault=on_fault, on_solution=on_solution if monitor.on_solution else None)

    def add(self, record: AttemptRecord, result: Result) -> None:
        self.attempts.append(record)
        self._block_seconds += result.seconds.pop("blocks", 0.0)

    def keep(self, result: Result) -> bool:
        """If its pair is the best so far."""
        if is_better := worst_error(result) < worst_error(self._best):
            self._best = self._labelled(replace(result, row_ray=None))
        return is_better

    def final(self, result: Result) -> Result:
        ended = self._labelled(result if result.status in PROVEN else replace(result, row_ray=None))
        if self._best and ended.status not in PROVEN and worst_error(self._best) < worst_error(ended):
            return replace(self._best, **{name: getattr(ended, name) for name in _OF_THE_RUN})
        assert self.prepared is not None
        for warning in inexact_rows(ended, self.prepared.task) if ended.status == "optimal" else ():
            ended.message = "; ".join(filter(None, [warning, ended.message]))
            warnings.warn(warning, ModelWarning, stacklevel=2)
        return ended

    def _labelled(self, result: Result) -> Result:
        assert self._started is not None and self.prepared is not None
        model = self.prepared.model
        result = _writable(gathered(result, model))
        start, solve = self._started - self._called - self._read_here, time.perf_counter() - self._started
        blocks = min(solve, self._block_seconds + result.seconds.get("blocks", 0.0))
        inner = {"solve": solve, "blocks": blocks, "master": solve - blocks}
        result.seconds = {"read": model.read_seconds, "start": start, **inner}
        result.seconds["total"] = model.read_seconds + start + solve
        result.executor, result.workers = self._place
        result.faults, result.attempts = list(self._faults), list(self.attempts)
        return self.prepared.label(result)


def _writable(result: Result) -> Result:
    """Arrays from Ray's object store are read-only, and must not outlive it."""
    for name in ("x", "y", "reduced_costs", "activities", "col_ray", "row_ray"):
        if (vector := getattr(result, name)) is not None and not vector.flags.writeable:
            setattr(result, name, vector.copy())
    result.certificate = copy.deepcopy(result.certificate)
    return result
