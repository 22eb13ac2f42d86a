"""Values that a file states for some of its rows or columns, and what happens when it states one twice."""

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.formats.text import Source, and_others, quoted
from arrowlp_core.formats.words import Words
from arrowlp_core.problem import INFINITE_BOUND


class Stated:
    """Two different numbers for one place are refused, because solvers disagree on which counts.

    A value that is not firm, such as the infinity that "free" implies, replaces or is replaced with a warning.
    """

    def __init__(self, source: Source, what: str, names: Words) -> None:
        self._source, self._what, self._names = source, what, names
        self._parts = [(np.empty(0, np.intp), np.empty(0), np.empty(0, np.intp), np.empty(0, bool))]
        self.lines: Ints = np.zeros(len(names), np.intp)
        """After `values`: the line that states each, or 0."""

    def add(self, places: Ints, values: Floats, lines: Ints, firm: Mask | bool = True) -> None:
        values = np.where(np.abs(values) >= INFINITE_BOUND, np.copysign(np.inf, values), values)
        self._parts.append((places, values, lines, np.broadcast_to(firm, len(places))))

    def values(self, default: float) -> Floats:
        places, values, lines, firm = map(np.concatenate, zip(*self._parts, strict=True))
        result = np.full(len(self._names), default)
        result[places], self.lines[places] = values, lines
        if (result[places] != values).any():
            order = np.lexsort((lines, places))
            last = order[np.append(np.diff(places[order]) != 0, True)]
            result[places[last]], self.lines[places[last]] = values[last], lines[last]
            for is_refused, among in ((True, order[firm[order]]), (False, order)):
                earlier, later = among[:-1], among[1:]
                clashes = np.flatnonzero((places[earlier] == places[later]) & (values[earlier] != values[later]))
                for first, again in zip(earlier[clashes[:1]], later[clashes[:1]], strict=True):
                    message = f"{self._what} {quoted(self._names.word(places[again]))}{and_others(len(clashes))} is "
                    message += f"{values[again]:.15g} here, but {values[first]:.15g} in line {lines[first]}"
                    if is_refused:
                        raise self._source.error(lines[again], f"{message}. Keep one of them")
                    self._source.warn(lines[again], f"{message}. The later one counts")
        return result


def require_room(source: Source, noun: str, names: Words, lower: Floats, upper: Floats, lines: Ints) -> None:
    """Refuse bounds that no number lies between."""
    for at in np.flatnonzero(~(lower <= upper) | (lower >= INFINITE_BOUND) | (upper <= -INFINITE_BOUND))[:1]:
        raise source.error(
            lines[at],
            f"{noun} {quoted(names.word(at))} has the lower bound {lower[at]:.15g} and the upper bound "
            f"{upper[at]:.15g}, so the model is infeasible as written",
        )
