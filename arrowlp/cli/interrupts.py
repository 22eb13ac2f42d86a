"""Turning Ctrl-C, SIGTERM and a lost terminal into an orderly stop."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from types import FrameType
from typing import Any, Self

SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
# `timeout` and the like signal both the process and its group: that is one request, not two.
REPEAT_SECONDS = 1.0


class Interrupts:
    """While entered, a signal sets `stop`. It raises KeyboardInterrupt only where the command has allowed that."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._first: float | None = None
        self._raise_on: str | None = None
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in SIGNALS:
                if not (number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):  # as under nohup
                    self._previous[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler or signal.SIG_DFL)

    def at_once(self) -> contextlib.AbstractContextManager[None]:
        """For work that has nothing to keep."""
        return self._raising("first")

    def if_repeated(self) -> contextlib.AbstractContextManager[None]:
        """For work that winds down by itself, unless the user will not wait."""
        return self._raising("repeat")

    @contextlib.contextmanager
    def _raising(self, when: str) -> Iterator[None]:
        if threading.current_thread() is not threading.main_thread():
            yield  # an exception would land in the main thread, amid other work
            return
        before, self._raise_on = self._raise_on, when
        try:
            yield
        finally:
            self._raise_on = before

    def _handle(self, number: int, _: FrameType | None) -> None:
        if self._first is None:
            self._first = time.monotonic()
            self.stop.set()
        repeated = number == signal.SIGINT and time.monotonic() - self._first > REPEAT_SECONDS
        if self._raise_on == "first" or (self._raise_on == "repeat" and repeated):
            self._raise_on = None
            raise KeyboardInterrupt
