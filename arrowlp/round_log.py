"""A solve's rounds as lines of text, for the commands and the bridges alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from arrowlp_core.results.result import Round

BOUNDS_HEADER = (f"{'round':>6} {'lower bound':>17} {'upper bound':>17} {'gap':>9} {'seconds':>9}",)
ITERATE_HEADER = (
    "* marks a proven bound. The other objectives and the residuals are of the iterate, and prove nothing.",
    " round        objective    dual objective  primal res dual res proven gap seconds",
)
PHASES = {"sample": "on a sample", "feasibility": "testing feasibility", "ray": "seeking a ray"}
FIRST_ROUNDS = 3


class RoundLog:
    """Newton's method gets a line for each round. Others get ever fewer: an hour's solve takes about 130 lines."""

    def __init__(self, write: Callable[[str], object], is_paced: bool = True) -> None:
        self.latest: Round | None = None
        self._write, self._is_paced = write, is_paced
        self._printed: Round | None = None

    def add(self, entry: Round) -> None:
        self.latest, last = entry, self._printed
        due = last is None or entry.phase != last.phase or entry.seconds >= max(last.seconds + 1, 1.05 * last.seconds)
        if due or entry.round <= FIRST_ROUNDS or _has_iterate(entry) or not self._is_paced:
            self.flush()

    def flush(self) -> None:
        if (entry := self.latest) is None or entry is self._printed:
            return
        if self._printed is None or _has_iterate(entry) != _has_iterate(self._printed):
            for line in ITERATE_HEADER if _has_iterate(entry) else BOUNDS_HEADER:
                self._write(line)
        self._write(f"{_line(entry)}  {PHASES.get(entry.phase, '')}".rstrip())
        self._printed = entry


def _has_iterate(entry: Round) -> bool:
    return entry.primal_residual is not None


def _line(entry: Round) -> str:
    def shown(figure: float | None, width: int, style: str) -> str:
        return ("-" if figure is None else f"{figure:{style}}").rjust(width)

    def marked(figure: float | None) -> str:
        is_bound = figure is not None and figure in (entry.lower_bound, entry.upper_bound)
        return shown(figure, 16, ".10g") + " *"[is_bound]

    if _has_iterate(entry):
        residuals = shown(entry.primal_residual, 10, ".1e"), shown(entry.dual_residual, 8, ".1e")
        cells = marked(entry.objective), marked(entry.dual_objective), *residuals, shown(entry.gap, 10, ".2e")
        return f"{entry.round:>6} {' '.join(cells)} {entry.seconds:>7.1f}"
    bounds = f"{shown(entry.lower_bound, 17, '.10g')} {shown(entry.upper_bound, 17, '.10g')}"
    return f"{entry.round:>6} {bounds} {shown(entry.gap, 9, '.2e')} {entry.seconds:>9.1f}"
