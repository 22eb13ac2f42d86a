"""HiGHS's simplex on the whole LP, beside Newton's method. Where the factor is dense, nothing tells which is faster."""

import threading
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import replace

from arrowlp_core.results.result import PROVEN, Result
from arrowlp_master.driver.background import in_background
from arrowlp_master.monitor import Monitor, Stop
from arrowlp_master.task import Task

Run = Callable[[Task, Monitor], Result]


def raced(main: Callable[[Monitor], Result], monitor: Monitor, run: Run, task: Task) -> tuple[Result, bool]:
    """The first proof, or else the result of `main`, and whether it is the rival's. Only `main` reports its rounds."""
    main_stop, rival_stop = Stop(monitor.stop), threading.Event()
    unlimited = replace(task, options=replace(task.options, max_rounds=None), is_rival=True)

    def rival() -> Result | None:
        try:
            result = run(unlimited, Monitor(stop=rival_stop))
        except MemoryError:
            return None
        if result.status not in PROVEN:
            return None
        main_stop.set()
        return result

    future = in_background(rival)
    try:
        result = main(replace(monitor, stop=main_stop))
    finally:
        rival_stop.set()
        wait([future])
    if result.status in PROVEN or (won := future.result()) is None:
        return result, False
    seconds = max(entry.seconds for entry in result.history + won.history)
    last = replace(won.history[-1], round=result.rounds + 1, seconds=seconds)
    if monitor.on_round:
        monitor.on_round(last)
    return replace(won, rounds=last.round, history=[*result.history, last]), True
