"""The record of each round and fault, and the limits on both."""

import math
import time
from collections import Counter

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.results.result import Fault, Result, Round, known
from arrowlp_master.methods.protocol import Step
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.pool import ActorsLost, Meter
from arrowlp_master.task import Task

MOST_LOSSES_IN_A_ROUND = 8
# Within this gap a method is nearly done, and has so many times its budget.
NEARLY_DONE, GRACE = 1e-3, 2.5
STALE_GAP = 10  # times the limit


class RoundLimit(Exception):
    pass


class Progress:
    def __init__(self, task: Task, monitor: Monitor, meter: Meter, deadline: Deadline, seconds_gone: float) -> None:
        self._task, self._monitor, self._meter, self._deadline = task, monitor, meter, deadline
        self._last, self._waited = time.perf_counter(), 0.0
        self._called = self._last - seconds_gone
        self.history = list(task.history)
        self._losses: Counter[int] = Counter()
        # What earlier masters and methods have reported still holds.
        self._lower = max(
            (past.lower_bound for past in self.history if past.lower_bound is not None), default=-math.inf
        )
        self._upper = min((past.upper_bound for past in self.history if past.upper_bound is not None), default=math.inf)

    @property
    def own_rounds(self) -> int:
        return len(self.history) - len(self._task.history)

    def enforce_limits(self, work: int) -> None:
        """`work` is what the method has done of its budget."""
        if self._deadline.passed():
            raise Interrupted
        if len(self.history) == self._task.options.max_rounds:
            raise RoundLimit
        gap = self.history[-1].gap if self.own_rounds else None
        if self._task.budget and work >= self._task.budget * (GRACE if gap is not None and gap <= NEARLY_DONE else 1):
            raise RoundLimit

    def record(self, step: Step) -> Round:
        now, waited = time.perf_counter(), self._meter.waited - self._waited
        bounds = self._best_bounds(step) if step.phase == "optimality" else (None, None, None)
        number, resolution = len(self.history) + 1, known(max(step.resolution, 0.0) * self._task.objective_factor)
        primal, dual = (
            known(self._task.objective(each)) if step.phase == "optimality" else None for each in step.objectives
        )
        times = now - self._called, waited, now - self._last - waited
        record = Round(number, *bounds, resolution, *times, step.phase, primal, dual, *map(known, step.residuals))
        self._last, self._waited = now, self._meter.waited
        self.history.append(record)
        if self._monitor.on_round:
            self._monitor.on_round(record)
        return record

    def close_gap(self, proven: Result) -> None:
        """Where only its projection made the last iterate feasible, that counts as a round, and has the last bounds."""
        gap, options = self.history[-1].gap, self._task.options
        if proven.objective is None or proven.dual_objective is None or len(self.history) == options.max_rounds:
            return
        if gap is None or gap > STALE_GAP * options.gap:
            lower, upper = map(self._task.value, (proven.dual_objective, proven.objective))
            residuals = proven.primal_residual or 0.0, proven.dual_residual or 0.0
            self.record(Step(lower, upper, abs(upper - lower), objectives=(upper, lower), residuals=residuals))

    def fault(self, message: str) -> None:
        """Report a lost worker, and give up once losses come faster than rounds."""
        rounds = len(self.history)
        self._losses[rounds] += 1
        if self._losses[rounds] > MOST_LOSSES_IN_A_ROUND:
            raise ActorsLost(f"workers were lost {self._losses[rounds]} times in round {rounds + 1}: is memory short?")
        if self._monitor.on_fault:
            self._monitor.on_fault(Fault(rounds, time.perf_counter() - self._called, "worker", message))

    def _best_bounds(self, step: Step) -> tuple[float | None, float | None, float | None]:
        """On the user's objective, with their gap."""
        maximize, dual, primal = self._task.model.maximize, *map(self._task.objective, (step.lower, step.upper))
        lower, upper = (primal, dual) if maximize else (dual, primal)
        self._lower, self._upper = max(self._lower, lower), min(self._upper, upper)
        gap = abs(self._upper - self._lower) / max(1.0, abs(self._lower if maximize else self._upper))
        return known(self._lower), known(self._upper), known(gap)
