"""Values that a file states for some of its rows or columns, and what happens when it states one twice."""

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.formats.text import Source, quoted
from arrowlp_core.formats.words import Words
from arrowlp_core.model.bounds import uncross
from arrowlp_core.model.problem import INFINITE_BOUND, with_infinities


class Stated:
    """Two different numbers for one place are refused, because solvers disagree on which counts.

    A value that is not firm, such as the infinity that "free" implies, replaces or is replaced with a warning.
    """

    def __init__(self, source: Source, what: str, names: Words) -> None:
        self._source, self._what, self._names, self._warned = source, what, names, False
        self._values, self._firm = np.zeros(len(names)), np.zeros(len(names), bool)
        self.lines: Ints = np.zeros(len(names), np.intp)
        """The line that states each, or 0."""

    def add(self, places: Ints, values: Floats, lines: Ints, firm: Mask) -> None:
        values = with_infinities(values)
        if len(again := places[self.lines[places] > 0]):
            places, values = np.append(again, places), np.append(self._values[again], values)
            lines, firm = np.append(self.lines[again], lines), np.append(self._firm[again], firm)
        self._values[places] = values
        if (self._values[places] != values).any():
            counted = self._settled(places, values, lines, firm)
            places, values, lines, firm = places[counted], values[counted], lines[counted], firm[counted]
        self._values[places], self.lines[places], self._firm[places] = values, lines, firm

    def extend(self, names: Words) -> None:
        """`names` begin with those that it had."""
        self._names, room = names, (0, len(names) - len(self._names))
        self._values, self._firm = np.pad(self._values, room), np.pad(self._firm, room)
        self.lines = np.pad(self.lines, room)

    def values(self, default: float) -> Floats:
        self._values[self.lines == 0] = default
        return self._values

    def _settled(self, places: Ints, values: Floats, lines: Ints, firm: Mask) -> Ints:
        """The last statement on each place."""
        order = np.lexsort((lines, places))
        for is_refused, among in ((True, order[firm[order]]), (False, order)):
            earlier, later = among[:-1], among[1:]
            clashes = np.flatnonzero((places[earlier] == places[later]) & (values[earlier] != values[later]))
            for first, again in zip(earlier[clashes[:1]], later[clashes[:1]], strict=True):
                message = f"{self._what} {quoted(self._names.word(places[again]))} is {values[again]:.15g} here, "
                message += f"but {values[first]:.15g} in line {lines[first]}"
                if is_refused:
                    raise self._source.error(lines[again], f"{message}. Keep one of them")
                if not self._warned:
                    self._source.warn(lines[again], f"{message}. In such cases the later one counts")
                    self._warned = True
        return order.compress(np.append(np.diff(places[order]) != 0, True))


def require_room(source: Source, noun: str, names: Words, lower: Floats, upper: Floats, lines: Ints) -> None:
    """Refuse bounds that no number lies between. Those that cross only by rounding are made equal, in place."""
    uncross(lower, upper)
    for at in np.flatnonzero(~(lower <= upper) | (lower >= INFINITE_BOUND) | (upper <= -INFINITE_BOUND))[:1]:
        raise source.error(
            lines[at],
            f"{noun} {quoted(names.word(at))} has the lower bound {lower[at]:.15g} and the upper bound "
            f"{upper[at]:.15g}, so the model is infeasible as written",
        )
