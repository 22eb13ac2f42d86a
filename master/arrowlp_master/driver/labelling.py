"""What the caller's process adds to a result: names, times, faults, and where it ran."""

import copy
import time
import warnings
from dataclasses import dataclass, field, replace

from arrowlp_core.errors import ModelWarning
from arrowlp_core.results.result import PROVEN, Fault, Result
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
    ray_workers: int | None
    """None if it runs inline."""
    _started: float = field(default_factory=time.perf_counter)
    _faults: list[Fault] = field(default_factory=list)
    _streamed: Result | None = None

    def watching(self, monitor: Monitor) -> Monitor:
        """The monitor, with its faults noted and its mid-run solutions labelled."""

        def on_fault(fault: Fault) -> None:
            self._faults.append(fault)
            if monitor.on_fault:
                monitor.on_fault(fault)

        def on_solution(result: Result) -> None:
            assert monitor.on_solution is not None
            self._streamed = self._labelled(writable(result))
            monitor.on_solution(self._streamed)

        return replace(monitor, on_fault=on_fault, on_solution=on_solution if monitor.on_solution else None)

    def final(self, result: Result) -> Result:
        ended = self._labelled(result)
        if self._streamed and ended.x is None and ended.status not in PROVEN:  # a limit came too soon after a loss
            state = ("status", "rounds", "history", "faults", "seconds", "message")
            return replace(self._streamed, **{name: getattr(ended, name) for name in state})
        if ended.status == "optimal":
            _warn_if_inexact(ended)
        return ended

    def _labelled(self, result: Result) -> Result:
        model = self.prepared.model
        result = gathered(result, model)
        start, solve = self._started - self.called - self.read_here, time.perf_counter() - self._started
        inner = {"solve": solve, "blocks": solve, "master": 0.0, **result.seconds}
        result.seconds = {"read": model.read_seconds, "start": start, **inner}
        result.seconds["total"] = model.read_seconds + start + solve
        result.executor, result.workers = ("inline", 1) if self.ray_workers is None else ("ray", self.ray_workers)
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
