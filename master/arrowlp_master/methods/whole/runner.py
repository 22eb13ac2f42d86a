"""Running HiGHS in the background, so that the loop can report on it and stop it."""

import math
import queue
import re
import threading
import time
from collections.abc import Generator
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.deadline import POLL_SECONDS, Deadline, Interrupted, has_ended
from arrowlp_core.highs import (
    FROM_BASIS,
    Highs,
    Lp,
    Outcome,
    interrupt_when,
    new_highs,
    run_once,
    set_options,
    stoppable,
)
from arrowlp_master.methods.whole import parameters
from arrowlp_master.monitor import Stop
from arrowlp_master.pools.pool import Meter

# An interior-point iteration in HiGHS's log: perhaps its number, then the primal and the dual objective.
_ITERATION = re.compile(r"(?:\s*\d+\*?)?\s+(-?\d\.\d+e[-+]\d+)\s+(-?\d\.\d+e[-+]\d+)\s")


class Runner:
    """Its solves are generators, which yield at the end of each round. No clock has a say in where those fall."""

    def __init__(self, deadline: Deadline, meter: Meter, settings: dict[str, Any]) -> None:
        self._closed: threading.Event = Stop(deadline.stop)
        self._deadline, self._meter, self._settings = Deadline(deadline.seconds_left(), self._closed), meter, settings
        self._round_ends: queue.SimpleQueue[float | None] = queue.SimpleQueue()
        self._running: Future[Outcome] | None = None
        self.pivots, self.resolution = 0, math.inf
        """The distance between the two objectives of the latest interior point."""

    def solve(self, lp: Lp, basis: Any = None) -> Generator[None, None, tuple[Highs, Outcome]]:
        pivots = min(2**31 - 1, parameters.PIVOTS + parameters.PIVOTS_PER_ROW_OR_COLUMN * sum(lp.matrix.shape))
        limits = {"simplex_iteration_limit": pivots, "ipm_iteration_limit": parameters.INTERIOR_ITERATIONS}
        highs = new_highs(lp, **limits, **self._settings)
        if basis is not None:
            set_options(highs, FROM_BASIS)
            highs.setBasis(basis)
        interrupt_when(highs, self._deadline.passed)
        highs.cbSimplexInterrupt.subscribe(self._count_pivots)
        if "solver" in self._settings:
            highs.setOptionValue("log_to_console", False)
            highs.setOptionValue("output_flag", True)
            highs.cbLogging.subscribe(self._read_log)
        return highs, (yield from self._awaited(highs))

    def solve_again(self, highs: Highs, lp: Lp) -> Generator[None, None, tuple[Floats, Floats]]:
        yield from self._awaited(highs)
        return vectors(highs, lp)

    def close(self) -> None:
        self._closed.set()
        if self._running:
            has_ended(self._running)

    def _awaited(self, highs: Highs) -> Generator[None, None, Outcome]:
        def run() -> Outcome:
            with stoppable(highs):
                return run_once(highs)

        self._counted_rounds = 0
        self._running = running = self._deadline.start(run)
        running.add_done_callback(lambda _: self._round_ends.put(None))
        while (resolution := self._next_round_end()) is not None:
            self.pivots += parameters.PIVOTS_PER_ROUND * math.isnan(resolution)
            self.resolution = self.resolution if math.isnan(resolution) else resolution
            yield
        if running.result() == "interrupted":
            raise Interrupted
        return running.result()

    def _next_round_end(self) -> float | None:
        """An interior point's resolution, NaN for a round of pivots, or None once the solve has ended."""
        began = time.perf_counter()
        try:
            while True:
                with suppress(queue.Empty):
                    return self._round_ends.get(timeout=POLL_SECONDS)
                self._deadline.enforce()
        finally:
            self._meter.waited += time.perf_counter() - began
            self._meter.worker_seconds += time.perf_counter() - began

    def _count_pivots(self, event: Any) -> None:
        if event.data_out.simplex_iteration_count >= (self._counted_rounds + 1) * parameters.PIVOTS_PER_ROUND:
            self._counted_rounds += 1
            self._round_ends.put(math.nan)

    def _read_log(self, event: Any) -> None:
        # HiPO starts from a point whose objectives agree by construction.
        if (found := _ITERATION.match(event.message)) and found[1] != found[2]:
            self._round_ends.put(abs(float(found[1]) - float(found[2])))


def vectors(highs: Highs, lp: Lp) -> tuple[Floats, Floats]:
    solution = highs.getSolution()
    x = np.array(solution.col_value) if solution.value_valid else np.clip(0.0, lp.col_lower, lp.col_upper)
    return x, np.array(solution.row_dual) if solution.dual_valid else np.zeros(len(lp.row_lower))
