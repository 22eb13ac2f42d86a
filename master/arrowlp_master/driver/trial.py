"""A method runs on trial: it is stopped once Newton's method promises to be done sooner."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from arrowlp_core.results.result import Fault, Round
from arrowlp_master.driver import parameters
from arrowlp_master.driver.background import in_background
from arrowlp_master.driver.outlook import Outlook
from arrowlp_master.monitor import Monitor, Stop

POLL_SECONDS = 0.05


class Trial:
    def __init__(self, outlook: Outlook, is_favourite: bool, is_whole: bool) -> None:
        """A method that is no favourite only fills the wait for the outlook."""
        self._outlook, self._is_favourite, self._is_whole = outlook, is_favourite, is_whole
        self._gap, self._has_round = 1.0, False

    @contextmanager
    def watching(self, monitor: Monitor, is_inline: bool) -> Iterator[Monitor]:
        """A busy machine would slow Newton's method too, so time in which this process could not run is left out."""
        stop, ended = Stop(monitor.stop), threading.Event()
        clocks = [time.perf_counter, time.process_time] if is_inline else [time.perf_counter]
        least = parameters.LEAST_TRIAL_SECONDS if is_inline else parameters.LEAST_TRIAL_SECONDS_ON_RAY
        began = {clock: clock() for clock in clocks}

        def on_fault(fault: Fault) -> None:
            began.update({clock: clock() for clock in clocks})  # the loss is not the method's doing
            if monitor.on_fault:
                monitor.on_fault(fault)

        def on_round(record: Round) -> None:
            self._gap, self._has_round = 1.0 if record.gap is None else record.gap, True
            if monitor.on_round:
                monitor.on_round(record)

        def watch() -> None:
            while not ended.wait(POLL_SECONDS):
                if self.is_lost(min(clock() - began[clock] for clock in clocks), least):
                    stop.set()
                    return

        in_background(watch)
        try:
            yield replace(monitor, on_round=on_round, on_fault=on_fault, stop=stop)
        finally:
            ended.set()

    def is_lost(self, seconds: float, least_seconds: float) -> bool:
        outlook, nearly_done = self._outlook, self._gap <= parameters.NEARLY_DONE

        def allowed(newton_seconds: float) -> float:
            multiple = parameters.TRIAL_MULTIPLE if self._has_round else parameters.FIRST_ROUND_MULTIPLE
            trial = max(least_seconds, multiple * newton_seconds)
            return trial * (parameters.GRACE if nearly_done else 1.0)

        has_credit = self._is_favourite or nearly_done
        if (has_credit and seconds < allowed(outlook.least_seconds)) or not outlook.is_known():
            return False
        if self._is_whole and outlook.calls_for_race:
            return True
        is_due = not (has_credit or outlook.is_heavy) or seconds >= allowed(outlook.seconds)
        return is_due and not outlook.is_hopeless
