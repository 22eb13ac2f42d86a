"""How often a solve stops to pass on its best pair."""

import math
import time
from collections.abc import Callable

from arrowlp_core.results.result import Result, Round, worst_error
from arrowlp_master.monitor import Monitor

RECOVERY_SHARE = 0.05
# A pair with a wider gap is of little use, and must not take the time that a later one could have had.
USEFUL_GAP, EARLY_PAUSE = 0.1, 3.0
# Guesses that pace only the first pair: its time for each row and column, or as a share of a round.
SECONDS_PER_ENTRY, SHARE_OF_A_ROUND = 4e-7, 0.3


class Pacer:
    def __init__(self, entries: int, monitor: Monitor) -> None:
        self._entries, self._monitor = entries, monitor
        self._began = self._last = time.perf_counter()
        self._count, self._seconds, self._offered_error = 0, 0.0, math.inf
        self._has_had_bounds = False

    def is_due(self, record: Round) -> bool:
        """Whether one more pair would keep them all within their share of the run. The first with bounds always is."""
        if self._monitor.on_solution is None or record.phase != "optimality":
            return False
        if record.gap is not None and not self._has_had_bounds:
            self._has_had_bounds = True
            return True
        now, spent = time.perf_counter(), self._seconds + self._monitor.seconds_elsewhere()
        guess = max(SHARE_OF_A_ROUND * record.block_seconds, SECONDS_PER_ENTRY * self._entries)
        expected = spent / self._count if self._count else guess
        pause = expected / RECOVERY_SHARE * (1 if record.gap is not None and record.gap < USEFUL_GAP else EARLY_PAUSE)
        return now - self._last >= pause and spent + expected <= RECOVERY_SHARE * (now - self._began)

    def offer(self, recover: Callable[[], Result]) -> None:
        """Pass on the recovered pair, if it is better than the last one passed on."""
        began = time.perf_counter()
        result = recover()
        if worst_error(result) < self._offered_error and self._monitor.on_solution:
            self._offered_error, result.status = worst_error(result), "running"
            self._monitor.on_solution(result)
        self._last = time.perf_counter()
        self._count, self._seconds = self._count + 1, self._seconds + self._last - began
