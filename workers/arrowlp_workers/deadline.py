"""When to give up."""

import math
import threading
import time


class Interrupted(Exception):
    """The work was given up, for a time limit or on request."""


class Deadline:
    """Passes after `seconds`, or once `stop` is set."""

    def __init__(self, seconds: float = math.inf, stop: threading.Event | None = None) -> None:
        self._end = time.monotonic() + seconds
        self.stop = stop or threading.Event()

    def seconds_left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def passed(self) -> bool:
        return self.stop.is_set() or time.monotonic() >= self._end

    def enforce(self) -> None:
        if self.passed():
            raise Interrupted
