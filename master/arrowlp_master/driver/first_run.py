"""Starting the compiler on a machine's first large solve, and saying so."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from arrowlp_core.options import Options
from arrowlp_master.monitor import Monitor
from arrowlp_workers.compiling import start_compiling

# A model that takes longer to read is large enough to need the compiled code.
READING_SECONDS = 0.4
NOTE = "compiling arrowlp's kernels in the background, once on this machine. That takes about half a minute"


class FirstRun:
    def __init__(self, options: Options, monitor: Monitor) -> None:
        self._monitor, self._lock = monitor, threading.Lock()
        self._due = options.method == "newton" or (options.method != "highs" and options.block_solver == "auto")

    def start(self, simplex_first: bool = False) -> None:
        with self._lock:
            if self._due and start_compiling(simplex_first) and self._monitor.on_note:
                self._monitor.on_note(NOTE)
            self._due = False

    @contextmanager
    def if_slow(self) -> Iterator[None]:
        timer = threading.Timer(READING_SECONDS, self.start)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
