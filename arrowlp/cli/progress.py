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
from arrowlp.round_log import RoundLog

if TYPE_CHECKING:
    from arrowlp_core.results.result import Round


@contextlib.contextmanager
def show_progress(quiet: bool = False) -> Iterator[Callable[[Round], None]]:
    """Gives the function to call after each round."""
    if quiet:
        yield lambda _: None
        return
    log = RoundLog(note)
    on_terminal = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    try:
        with _live_line(log) if on_terminal else contextlib.nullcontext():
            yield log.add
    finally:
        log.flush()


@contextlib.contextmanager
def _live_line(log: RoundLog) -> Iterator[None]:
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
