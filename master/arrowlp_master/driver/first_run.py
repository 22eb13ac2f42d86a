"""Starting the compiler on a machine's first large solve, and saying so."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from arrowlp_core.options import Options
from arrowlp_master.monitor import Monitor, Stop
from arrowlp_workers.compiling import NEWTON_LIBRARIES, start_compiling

# A model that takes longer to read is large enough to need the compiled code.
READING_SECONDS = 0.4
POLL_SECONDS = 1.0
NOTE = "compiling arrowlp's kernels in the background, once on this machine. That takes about half a minute"


def are_compiled() -> bool:
    return all(library.is_ready() for library in NEWTON_LIBRARIES)


class UntilCompiled(Stop):
    _looked, _is_over = 0.0, False

    def is_set(self) -> bool:
        if not self._is_over and time.monotonic() > self._looked + POLL_SECONDS:
            self._looked, self._is_over = time.monotonic(), are_compiled()
        return self._is_over or super().is_set()


class FirstRun:
    def __init__(self, options: Options, monitor: Monitor) -> None:
        self._monitor, self._lock = monitor, threading.Lock()
        self._due = options.method == "newton" or (options.method != "highs" and options.block_solver == "auto")

    def start(self, simplex_first: bool = False) -> None:
        with self._lock:
            if self._due and start_compiling(simplex_first) and self._monitor.on_note:
                self._monitor.on_note(NOTE)
            self._due = False

    def has_kernels(self) -> bool:
        """Those of Newton's method. If they are missing, they are on their way."""
        self.start()
        return are_compiled()

    @contextmanager
    def if_slow(self) -> Iterator[None]:
        timer = threading.Timer(READING_SECONDS, self.start)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
