"""Counting rounds: the record of each, the limits on them, and the pace of mid-run solutions."""

import math
import time
import weakref
from collections import Counter
from collections.abc import Callable

from arrowlp_core.results.result import Fault, Phase, Result, Round
from arrowlp_master.checking.checker import known
from arrowlp_master.methods.cutting.oracle import Meter
from arrowlp_master.methods.cutting.search import Search
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.pool import ActorsLost
from arrowlp_master.task import Task
from arrowlp_workers.deadline import Deadline
from arrowlp_workers.subproblems.messages import Interrupted

RECOVERY_SHARE = 0.1
USEFUL_GAP = 0.1
# To recover, verify and store a pair takes about this long for each row and column. It paces only the first pair.
SECONDS_PER_ENTRY = 4e-7
MOST_WIDENINGS = 60
MOST_LOSSES_IN_A_ROUND = 8


class RoundLimit(Exception):
    pass


class Stalled(Exception):
    pass


class StallWatch:
    """A search has stalled when its resolution has not fallen by a hundredth for many rounds."""

    def __init__(self, dimension: int) -> None:
        self._patience = 40 + 2 * min(dimension, 500)
        self._best, self._idle, self._widenings = math.inf, 0, 0

    def stalled(self, resolution: float, widenings: int, closed: bool) -> bool:
        """A resolution that is `closed`, down to rounding, can fall no further, so it gets less patience."""
        if widenings != self._widenings or 0 < resolution < 0.99 * self._best:
            self._best, self._idle, self._widenings = resolution, 0, widenings
        else:
            self._idle += self._patience // 10 if closed else 1
        return self._idle > self._patience or widenings > MOST_WIDENINGS


class Progress:
    def __init__(self, task: Task, monitor: Monitor, meter: Meter, deadline: Deadline, seconds_gone: float) -> None:
        self._task, self._monitor, self._meter, self._deadline = task, monitor, meter, deadline
        self._sense = -1.0 if task.model.maximize else 1.0
        self._began = self._last = time.perf_counter()
        self._called = self._began - seconds_gone
        self._waited = 0.0
        self._history = list(task.history)
        self._watches: weakref.WeakKeyDictionary[Search, StallWatch] = weakref.WeakKeyDictionary()
        self._lower, self._upper = self._earlier_bounds()
        self._recoveries, self._recovery_seconds, self._last_recovery = 0, 0.0, self._began
        self._offered_error = math.inf
        self._losses: Counter[int] = Counter()

    def round(self, search: Search, phase: Phase) -> None:
        """Advance the search by a round, unless a limit forbids that."""
        if self._deadline.passed():
            raise Interrupted
        if len(self._history) == self._task.options.max_rounds:
            raise RoundLimit
        watch = self._watches.setdefault(search, StallWatch(len(search.border.cost) + search.border.linking_rows))
        closed = search.resolution <= 1e-12 * abs(search.upper_value)
        if watch.stalled(search.resolution, search.box_widenings + search.penalty_widenings, closed):
            raise Stalled("the resolution has stopped falling. The usual cause is numbers of very different sizes")
        search.advance()
        now, waited = time.perf_counter(), self._meter.waited - self._waited
        bounds = self._bounds(search) if phase == "optimality" else (None, None, None)
        resolution = known(max(search.resolution, 0.0))
        number, seconds = len(self._history) + 1, now - self._called
        record = Round(number, *bounds, resolution, seconds, waited, now - self._last - waited, phase)
        self._last, self._waited = now, self._meter.waited
        self._history.append(record)
        if self._monitor.on_round:
            self._monitor.on_round(record)

    def fault(self, message: str) -> None:
        """Report a lost worker, and give up once losses come faster than rounds."""
        rounds = len(self._history)
        self._losses[rounds] += 1
        if self._losses[rounds] > MOST_LOSSES_IN_A_ROUND:
            raise ActorsLost(f"workers were lost {self._losses[rounds]} times in round {rounds + 1}: is memory short?")
        if self._monitor.on_fault:
            self._monitor.on_fault(Fault(rounds, time.perf_counter() - self._called, "worker", message))

    def _earlier_bounds(self) -> tuple[float, float]:
        """What earlier masters have reported still holds."""
        last = next((entry for entry in reversed(self._history) if entry.phase == "optimality"), None)
        lower, upper = (last.lower_bound, last.upper_bound)[:: int(self._sense)] if last else (None, None)
        offset = self._task.model.offset
        return (
            -math.inf if lower is None else self._sense * (lower - offset),
            math.inf if upper is None else self._sense * (upper - offset),
        )

    def _bounds(self, search: Search) -> tuple[float | None, float | None, float | None]:
        """The best bounds so far on the user's objective, and their gap. A value that terms on a guard is no bound."""
        rounding = 1e-11 * max(1.0, abs(search.upper_value))
        if search.box_term() <= rounding:
            self._lower = max(self._lower, search.lower_value)
        if search.penalty_term() <= rounding:
            self._upper = min(self._upper, search.upper_value)
        dual, primal = (self._sense * value + self._task.model.offset for value in (self._lower, self._upper))
        lower, upper = (dual, primal) if self._sense > 0 else (primal, dual)
        return known(lower), known(upper), known(abs(primal - dual) / max(1.0, abs(primal)))

    def relative_resolution(self, search: Search) -> float:
        return search.resolution / max(1.0, abs(self._sense * search.upper_value + self._task.model.offset))

    def wants_solution(self, search: Search) -> bool:
        """Whether one more recovery would keep them all within their share of the run."""
        if self._monitor.on_solution is None:
            return False
        now, resolution = time.perf_counter(), self.relative_resolution(search)
        spent = self._recovery_seconds + self._monitor.seconds_elsewhere()
        expected = spent / self._recoveries if self._recoveries else self._first_recovery_seconds()
        # An early pair is of little use, and must not take the time that a later one could have had.
        pause = expected / RECOVERY_SHARE * (1 if resolution < USEFUL_GAP else 3)
        return now - self._last_recovery >= pause and spent + expected <= RECOVERY_SHARE * (now - self._began)

    def _first_recovery_seconds(self) -> float:
        """A guess. Late rounds of a large model can be far quicker than one pass over its vectors and names."""
        model = self._task.model
        return max(0.3 * self._history[-1].block_seconds, SECONDS_PER_ENTRY * (model.num_rows + model.num_cols))

    def offer(self, recover: Callable[[], Result]) -> None:
        """Pass on the recovered pair, if it is better than the last one passed on."""
        began = time.perf_counter()
        result = recover()
        figures = (result.gap, result.primal_residual, result.dual_residual)
        error = max(math.inf if figure is None else figure for figure in figures)
        if error < self._offered_error and self._monitor.on_solution:
            self._offered_error, result.status = error, "running"
            self._monitor.on_solution(self.stamped(result))
        self._last_recovery = time.perf_counter()
        self._recovery_seconds += self._last_recovery - began
        self._recoveries += 1

    def stamped(self, result: Result) -> Result:
        result.rounds, result.history = len(self._history), list(self._history)
        return result
