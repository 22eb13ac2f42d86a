"""Two methods on one LP, where nothing tells which is faster. This alone lets the clock decide on an answer."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from arrowlp_core.deadline import in_background
from arrowlp_core.results.result import PROVEN, Result, Round
from arrowlp_master.monitor import Monitor, Stop
from arrowlp_master.pools.pool import Declined
from arrowlp_master.prepared import Prepared

# A head start also lasts so long, since until then a rival is not worth its core.
HEAD_START_SECONDS = 2.0


class Outcome(NamedTuple):
    result: Result
    prepared: Prepared | None
    """None if the attempt was stopped before it had its task."""


Entrant = Callable[[Monitor], Outcome]


class Race(NamedTuple):
    main: Outcome
    has_begun: bool
    rival: Outcome | None
    """If it has won."""


def race(main: Entrant, rival: Entrant, monitor: Monitor, head_start: int, spare_core: threading.Event) -> Race:
    """Only `main` reports its rounds, and the rival begins after so many of them. It sets `spare_core` as it ends."""
    main_stop, rival_stop, began = Stop(monitor.stop), threading.Event(), time.monotonic()
    rounds, running = 0, list[Future[Outcome | None]]()

    def challenge() -> Outcome | None:
        with suppress(MemoryError, Declined):
            if (outcome := rival(Monitor(stop=rival_stop))).result.status in PROVEN:
                main_stop.set()
                return outcome
        spare_core.set()
        return None

    def on_round(record: Round) -> None:
        nonlocal rounds
        rounds += 1
        if not running and rounds >= head_start and time.monotonic() - began >= HEAD_START_SECONDS:
            running.append(in_background(challenge))
        if monitor.on_round:
            monitor.on_round(record)

    if not head_start:
        running.append(in_background(challenge))
    try:
        outcome = main(replace(monitor, on_round=on_round, stop=main_stop))
    finally:
        rival_stop.set()
        won = running[0].result() if running else None
    return Race(outcome, bool(running), None if outcome.result.status in PROVEN else won)
