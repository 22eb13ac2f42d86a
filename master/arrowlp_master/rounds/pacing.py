"""How often a solve stops to pass on its best pair."""

import math
import time
from collections.abc import Callable

from arrowlp_core.results.result import Result, Round, worst_error
from arrowlp_master.monitor import Monitor

# Of the run, for pairs that must be recovered from a certificate. Iterates, which are at hand, take a part of that.
RECOVERY_SHARE, PART_IF_AT_HAND = 0.1, 0.45
# A pair with a wider gap is of little use, and must not take the time that a later one could have had.
USEFUL_GAP, EARLY_PAUSE = 0.1, 3.0
# Guesses that pace only the first pair: its time for each row and column, or as a share of a round.
SECONDS_PER_ENTRY, SHARE_OF_A_ROUND = 4e-7, 0.3


class Pacer:
    def __init__(self, entries: int, monitor: Monitor, has_pairs_at_hand: bool = False) -> None:
        self._entries, self._monitor = entries, monitor
        self._share = RECOVERY_SHARE * (PART_IF_AT_HAND if has_pairs_at_hand else 1)
        self._began = self._last = time.perf_counter()
        self._count, self._seconds, self._offered_error = 0, 0.0, math.inf
        self._awaits_bounds = has_pairs_at_hand

    def is_due(self, record: Round) -> bool:
        """Whether one more pair would keep all within their share. The first iterate with bounds is always due."""
        if self._monitor.on_solution is None or record.phase != "optimality":
            return False
        if record.gap is not None and self._awaits_bounds:
            self._awaits_bounds = False
            return True
        now, spent = time.perf_counter(), self._seconds + self._monitor.seconds_elsewhere()
        guess = max(SHARE_OF_A_ROUND * record.block_seconds, SECONDS_PER_ENTRY * self._entries)
        expected = spent / self._count if self._count else guess
        pause = expected / self._share * (1 if record.gap is not None and record.gap < USEFUL_GAP else EARLY_PAUSE)
        return now - self._last >= pause and spent + expected <= self._share * (now - self._began)

    def offer(self, recover: Callable[[], Result]) -> None:
        """Pass on the recovered pair, if it is better than the last one passed on."""
        began = time.perf_counter()
        result = recover()
        if worst_error(result) < self._offered_error and self._monitor.on_solution:
            self._offered_error, result.status = worst_error(result), "running"
            self._monitor.on_solution(result)
        self._last = time.perf_counter()
        self._count, self._seconds = self._count + 1, self._seconds + self._last - began
