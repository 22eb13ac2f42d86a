"""Telling a process that hangs from one that is busy."""

import math
import os
from collections.abc import Callable
from typing import Any

from arrowlp_core.errors import InputError

PATIENCE_SECONDS = 10.0
# Each false alarm makes the next one less likely.
PATIENCE_GROWTH = 1.5
LAST_WORKER_SECONDS = 300.0
NO_FREE_CPU = f"the cluster has had no free CPU for a worker in {LAST_WORKER_SECONDS:.0f} s"


def patience_seconds() -> float:
    """How long a process may give no sign of life before it counts as hung."""
    text = os.environ.get("ARROWLP_PATIENCE") or PATIENCE_SECONDS
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"ARROWLP_PATIENCE must be a positive number of seconds, not {text!r}")


class Silence:
    """Counts polls, not seconds: a watcher that was itself paused must not blame the process that it watches."""

    def __init__(self, shows_life: Callable[[], bool], poll_seconds: float) -> None:
        self._shows_life, self._poll_seconds, self._seconds = shows_life, poll_seconds, 0.0

    def exceeds(self, patience: float) -> bool:
        """Call it once for each poll."""
        self._seconds = 0.0 if self._shows_life() else self._seconds + self._poll_seconds
        return self._seconds > patience


def silence_of_actor(actor: Any, poll_seconds: float) -> Silence:
    """A busy actor still answers pings."""
    import ray

    ping = None

    def answered() -> bool:
        nonlocal ping
        if ping is not None and not ray.wait([ping], timeout=0)[0]:
            return False
        ping = actor.ping.remote()
        return True

    return Silence(answered, poll_seconds)
