"""The loop: rounds of any method, until the verifier grants a status or a limit is reached."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.results.result import PROVEN, Result, Status
from arrowlp_master.checking.shared import checker_for
from arrowlp_master.methods.protocol import Stalled
from arrowlp_master.methods.registry import METHODS
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.pool import Meter, Pool, WorkerLost
from arrowlp_master.rounds.pacing import Pacer
from arrowlp_master.rounds.progress import Progress, RoundLimit
from arrowlp_master.rounds.refinement import Refinement
from arrowlp_master.task import Task

_ONLY_ROUNDING = "the rows conflict by no more than a rounding error, but no solution was found within the limits"


class Loop:
    def __init__(self, task: Task, pool: Pool, monitor: Monitor, seconds_gone: float) -> None:
        self._monitor, self._deadline = monitor, Deadline(task.options.seconds_left(seconds_gone), monitor.stop)
        self._meter = pool.meter = Meter(pool.seats)
        self._progress = Progress(task, monitor, self._meter, self._deadline, seconds_gone)
        self._checker, self._refinement = checker_for(task, pool), Refinement()
        self._method = METHODS[task.method].load()(task, pool, self._checker, self._deadline)
        self._pacer = Pacer(task.model.num_rows + task.model.num_cols, monitor, self._method.has_pairs_at_hand)

    def run(self) -> Result:
        """A stalled result may hold a `row_ray`: that of a conflict which is only a rounding error."""
        began, result = time.perf_counter(), None
        try:
            while result is None:
                with self._despite_losses():
                    result = self._round_or_end()
            result = self._described(result)
        finally:
            with suppress(WorkerLost):
                self._method.close()
        seconds = time.perf_counter() - began
        result.seconds = {"solve": seconds, "blocks": self._meter.waited, "master": seconds - self._meter.waited}
        return result

    def _round_or_end(self) -> Result | None:
        try:
            with self._deadline.in_force():
                return self._round_or_stall()
        except Interrupted:
            return self._ended("cancelled" if self._deadline.stop.is_set() else "time_limit")
        except RoundLimit:
            return self._ended("round_limit")

    def _round_or_stall(self) -> Result | None:
        try:
            return self._round()
        except Stalled as stall:
            last = stall.candidate and self._checker.check(stall.candidate)
            if last and last.row_ray is not None:
                self._refinement.is_settled_by(last.row_ray)
            return last if last and last.status in PROVEN else self._ended("stalled", str(stall))

    def _round(self) -> Result | None:
        """The result, if this round has led to a proof."""
        self._progress.enforce_limits(self._method.work(self._progress.own_rounds))
        record = self._progress.record(self._method.step())
        self._keep_checkpoint()
        if candidate := self._method.candidate():
            result = self._checker.check(candidate)
            if result.status in PROVEN:
                if not result.shortfalls:
                    if self._method.has_pairs_at_hand:
                        self._progress.close_gap(result)
                    return result
                self._refinement.offer(result, record.round)
            elif result.row_ray is not None and self._refinement.is_settled_by(result.row_ray):
                return self._ended("stalled", _ONLY_ROUNDING)
            self._method.rejected(result)
        elif self._pacer.is_due(record):
            self._pacer.offer(lambda: self._described(self._best("running")))
        return self._refinement.held if self._refinement.is_over(record.round) else None

    def _ended(self, status: Status, message: str = "") -> Result:
        result = self._refinement.held or self._best(status, message)
        if result.status == "stalled":
            result.row_ray = self._refinement.slight_ray
        with self._despite_losses(), suppress(Interrupted):
            self._keep_checkpoint(is_last=True)
        return result

    def _keep_checkpoint(self, is_last: bool = False) -> None:
        if self._monitor.on_checkpoint and (checkpoint := self._method.checkpoint(is_last)):
            self._monitor.on_checkpoint(checkpoint)

    def _best(self, status: Status, message: str = "") -> Result:
        """The best pair so far, with this status unless it turns out to be optimal."""
        try:
            pair = self._method.best()
            result = self._checker.check(pair) if pair else Result(status)
        except (Interrupted, Stalled):
            return Result(status, message=message or "the solve ended before it had made up for a lost worker")
        return result if result.status in PROVEN else replace(result, status=status, message=message)

    def _described(self, result: Result) -> Result:
        with self._despite_losses(), suppress(Interrupted):
            self._method.describe(result)
        result.rounds, result.history = len(self._progress.history), list(self._progress.history)
        return result

    @contextmanager
    def _despite_losses(self) -> Iterator[None]:
        try:
            yield
        except WorkerLost as loss:
            self._progress.fault(str(loss))
            self._method.workers_lost()
