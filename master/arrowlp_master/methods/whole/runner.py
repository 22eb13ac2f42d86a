"""Running HiGHS in the background, so that the loop can report on it and stop it."""

import math
import re
import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Highs, Lp, Outcome, new_highs, run, run_once
from arrowlp_master.methods.whole import parameters
from arrowlp_master.methods.whole.racing import Run, race
from arrowlp_master.pools.pool import Meter
from arrowlp_workers.deadline import Deadline, Interrupted

_DEFINITE: tuple[Outcome, ...] = ("optimal", "infeasible", "unbounded", "infeasible or unbounded")
# An interior-point iteration in HiGHS's log: perhaps its number, then the primal and the dual objective.
_ITERATION = re.compile(r"(?:\s*\d+\*?)?\s+(-?\d\.\d+e[-+]\d+)\s+(-?\d\.\d+e[-+]\d+)\s")


class Runner:
    """Its solves are generators, which yield whenever a round's time has passed."""

    def __init__(self, deadline: Deadline, meter: Meter, interior: str | None) -> None:
        """`interior` is the solver that races simplex, if any."""
        self._interior = interior
        self._deadline, self._meter, self._closed = deadline, meter, threading.Event()
        self._thread = ThreadPoolExecutor(1)
        self.resolution = math.inf
        """The distance between the two objectives of the latest interior point."""

    def solve(self, lp: Lp, settings: dict[str, Any]) -> Generator[None, None, Run]:
        """Without settings, simplex races the interior point."""

        def as_set(over: threading.Event) -> Run:
            return self._run(self._new_highs(lp, settings, over))

        def interior(over: threading.Event) -> Run:
            highs = self._new_highs(lp, {"solver": self._interior, "log_to_console": False, "output_flag": True}, over)
            highs.setOptionValue("time_limit", self._deadline.seconds_left())
            highs.cbLogging.subscribe(self._read_log)
            return highs, run_once(highs)

        return self._awaited(
            lambda: race(as_set, interior) if self._interior and not settings else as_set(threading.Event())
        )

    def solve_again(self, highs: Highs, lp: Lp) -> Generator[None, None, tuple[Floats, Floats]]:
        yield from self._awaited(lambda: self._run(highs))
        return vectors(highs, lp)

    def close(self) -> None:
        self._closed.set()
        self._thread.shutdown()

    def _awaited(self, work: Callable[[], Run]) -> Generator[None, None, Run]:
        future = self._thread.submit(work)
        while True:
            began = time.perf_counter()
            wait([future], parameters.ROUND_SECONDS)
            self._meter.waited += time.perf_counter() - began
            self._meter.worker_seconds += time.perf_counter() - began
            if future.done():
                break
            yield
        if future.result()[1] == "interrupted":
            raise Interrupted
        return future.result()

    def _new_highs(self, lp: Lp, settings: dict[str, Any], over: threading.Event) -> Highs:
        pivots = min(2**31 - 1, parameters.PIVOTS + parameters.PIVOTS_PER_ROW_OR_COLUMN * sum(lp.matrix.shape))
        limits = {"simplex_iteration_limit": pivots, "ipm_iteration_limit": parameters.INTERIOR_ITERATIONS}
        highs, ends = new_highs(lp, **limits, **settings), (self._deadline.stop, self._closed, over)

        def poll(event: Any) -> None:
            event.interrupt(any(end.is_set() for end in ends))

        highs.cbSimplexInterrupt.subscribe(poll)
        highs.cbIpmInterrupt.subscribe(poll)
        return highs

    def _run(self, highs: Highs) -> Run:
        # HiGHS counts all runs of an instance against its limit.
        highs.setOptionValue("time_limit", highs.getRunTime() + self._deadline.seconds_left())
        return highs, run(highs, _DEFINITE)

    def _read_log(self, event: Any) -> None:
        # HiPO starts from a point whose objectives agree by construction.
        if (found := _ITERATION.match(event.message)) and found[1] != found[2]:
            self.resolution = abs(float(found[1]) - float(found[2]))


def vectors(highs: Highs, lp: Lp) -> tuple[Floats, Floats]:
    solution = highs.getSolution()
    x = np.array(solution.col_value) if solution.value_valid else np.clip(0.0, lp.col_lower, lp.col_upper)
    return x, np.array(solution.row_dual) if solution.dual_valid else np.zeros(len(lp.row_lower))
