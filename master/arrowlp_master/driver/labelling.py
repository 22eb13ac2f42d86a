"""What the caller's process adds to a result: names, times, faults, and where it ran."""

import copy
import time
import warnings
from dataclasses import dataclass, field, replace

from arrowlp_core.errors import ModelWarning
from arrowlp_core.results.result import PROVEN, Fault, Result, worst_error
from arrowlp_master.checking.scattered import gathered
from arrowlp_master.driver.preparation import Prepared
from arrowlp_master.monitor import Monitor


@dataclass
class Labeller:
    prepared: Prepared
    called: float
    """When the solve was called, by `time.perf_counter`."""
    read_here: float
    """The seconds since then that went into reading the model."""
    _place: tuple[str, int] = "inline", 1
    _started: float | None = None
    _faults: list[Fault] = field(default_factory=list)
    _earlier: Result | None = None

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
            if worst_error(result) < worst_error(self._earlier):
                self._earlier = self._labelled(writable(result))
                monitor.on_solution(self._earlier)

        return replace(monitor, on_fault=on_fault, on_solution=on_solution if monitor.on_solution else None)

    def keep(self, result: Result) -> None:
        """The last pair of a method that gives way to another."""
        if worst_error(result) < worst_error(self._earlier):
            self._earlier = self._labelled(replace(result))

    def final(self, result: Result) -> Result:
        ended = self._labelled(result)
        # A limit may come soon after a loss, or after a change of method.
        if self._earlier and ended.status not in PROVEN and worst_error(self._earlier) < worst_error(ended):
            state = ("status", "rounds", "history", "faults", "seconds", "message")
            return replace(self._earlier, **{name: getattr(ended, name) for name in state})
        if ended.status == "optimal":
            _warn_if_inexact(ended)
        return ended

    def _labelled(self, result: Result) -> Result:
        assert self._started is not None
        model = self.prepared.model
        result = gathered(result, model)
        start, solve = self._started - self.called - self.read_here, time.perf_counter() - self._started
        blocks = min(solve, result.seconds.get("blocks", solve))
        inner = {"solve": solve, "blocks": blocks, "master": solve - blocks}
        result.seconds = {"read": model.read_seconds, "start": start, **inner}
        result.seconds["total"] = model.read_seconds + start + solve
        result.executor, result.workers = self._place
        result.faults = list(self._faults)
        return self.prepared.label(result)


def _warn_if_inexact(result: Result) -> None:
    for _, violation, limit, place in result.shortfalls:
        if place:
            warning = (
                f"{place.named(result)} is violated by {violation:.1e} of its scale. That is within the feasibility "
                f"limit, but the solve could not bring it to {limit:g}. If it must hold exactly, the optimum may differ"
            )
            result.message = "; ".join(filter(None, [warning, result.message]))
            warnings.warn(warning, ModelWarning, stacklevel=2)


def writable(result: Result) -> Result:
    """Arrays from Ray's object store are read-only, and must not outlive it."""
    for name in ("x", "y", "reduced_costs", "activities", "col_ray", "row_ray"):
        if (vector := getattr(result, name)) is not None and not vector.flags.writeable:
            setattr(result, name, vector.copy())
    result.certificate = copy.deepcopy(result.certificate)
    return result
