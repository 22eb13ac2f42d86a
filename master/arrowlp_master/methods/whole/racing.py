"""Simplex against the interior point, on one LP. Either can be ten times the faster, and no size tells which."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from arrowlp_core.highs import Highs, Outcome
from arrowlp_master.methods.whole import parameters

Run = tuple[Highs, Outcome]
Entrant = Callable[[threading.Event], Run]
"""Solves the LP, and gives up as "interrupted" once the event is set."""


def race(simplex: Entrant, interior: Entrant) -> Run:
    """The run that came to an answer first, or else that of simplex. Both have ended when this returns."""
    over = threading.Event()

    def challenge() -> Run | None:
        if over.wait(parameters.HEAD_START):
            return None
        try:
            run = interior(over)
        except MemoryError:  # simplex needs less, and may yet finish
            return None
        if run[1] in ("failed", "interrupted"):
            return None
        over.set()
        return run

    with ThreadPoolExecutor(1) as pool:
        challenger = pool.submit(challenge)
        try:
            first = simplex(over)
        finally:
            over.set()
    over.clear()  # the winner may be run again
    return (challenger.result() or first) if first[1] in ("failed", "interrupted") else first
