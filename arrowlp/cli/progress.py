"""A solve's progress on standard error: one live line on a terminal, plain paced lines anywhere else."""

from __future__ import annotations

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from arrowlp.cli.summary import figure
from arrowlp.cli.terminal import note

if TYPE_CHECKING:
    from arrowlp_core.results.result import Round

HEADER = f"{'round':>6} {'lower bound':>17} {'upper bound':>17} {'gap':>9} {'seconds':>9}"
PHASES = {"sample": "on a sample", "feasibility": "testing feasibility", "ray": "seeking a ray"}
FIRST_ROUNDS, CLEARLY_SMALLER = 3, 3


@contextlib.contextmanager
def show_progress(quiet: bool = False) -> Iterator[Callable[[Round], None]]:
    """Gives the function to call after each round."""
    if quiet:
        yield lambda _: None
        return
    log = _Log()
    on_terminal = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    try:
        with _live_line(log) if on_terminal else contextlib.nullcontext():
            yield log.add
    finally:
        log.flush()


def round_line(entry: Round) -> str:
    bounds = f"{figure(entry.lower_bound, '.10g'):>17} {figure(entry.upper_bound, '.10g'):>17}"
    line = f"{entry.round:>6} {bounds} {figure(entry.gap, '.2e'):>9} {entry.seconds:>9.1f}"
    return f"{line}  {PHASES.get(entry.phase) or _unproven_gap(entry)}".rstrip()


def _unproven_gap(entry: Round) -> str:
    """Soft steps leave the bounds standing, and the solve would seem to have stalled."""
    if entry.gap is None or entry.resolution is None or entry.upper_bound is None:
        return ""
    gap = entry.resolution / max(1.0, abs(entry.upper_bound))
    return f"unproven gap {gap:.0e}" if gap < entry.gap / CLEARLY_SMALLER else ""


class _Log:
    """Prints the first rounds and the last, and between them ever fewer: an hour's solve takes about 130 lines."""

    def __init__(self) -> None:
        self.latest: Round | None = None
        self._printed: Round | None = None

    def add(self, entry: Round) -> None:
        self.latest, last = entry, self._printed
        due = last is None or entry.phase != last.phase or entry.seconds >= max(last.seconds + 1, 1.05 * last.seconds)
        if due or entry.round <= FIRST_ROUNDS:
            self.flush()

    def flush(self) -> None:
        if self.latest is not None and self.latest is not self._printed:
            note(*[HEADER] * (self._printed is None), round_line(self.latest))
            self._printed = self.latest


@contextlib.contextmanager
def _live_line(log: _Log) -> Iterator[None]:
    """Below the log: the latest round and a clock, which also moves during a long round."""
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    started, spinner = time.monotonic(), Spinner("dots")

    def render() -> Spinner:
        entry = log.latest
        state = "starting" if entry is None else f"round {entry.round}, gap {figure(entry.gap, '.2e')}"
        spinner.update(text=Text(f"{state}, {time.monotonic() - started:.0f} s. Ctrl-C keeps the best solution", "dim"))
        return spinner

    live = Live(get_renderable=render, console=Console(stderr=True), transient=True, redirect_stdout=False)
    live.start()
    try:
        yield
    finally:
        with contextlib.suppress(OSError):  # the terminal may have been closed
            live.stop()
