"""The RHS, RANGES and BOUNDS sections."""

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.formats.lines import Lines, require_numbers
from arrowlp_core.formats.marks import is_bare
from arrowlp_core.formats.mps.columns import Columns
from arrowlp_core.formats.mps.rows import Rows
from arrowlp_core.formats.name_table import NameTable, PackedNames
from arrowlp_core.formats.refusals import not_linear
from arrowlp_core.formats.stated import Stated
from arrowlp_core.formats.text import Source, and_others, quoted, suggestion
from arrowlp_core.formats.words import MARKS, Words
from arrowlp_core.model.problem import INFINITE_BOUND

_GIVEN, _KEPT = -1.0, np.nan
_BOUNDS = {
    "UP": (_KEPT, _GIVEN),
    "LO": (_GIVEN, _KEPT),
    "FX": (_GIVEN, _GIVEN),
    "FR": (-np.inf, np.inf),
    "MI": (-np.inf, _KEPT),
    "PL": (_KEPT, np.inf),
    "BV": (0.0, 1.0),
    "LI": (_GIVEN, _KEPT),
    "UI": (_KEPT, _GIVEN),
    "SC": (_KEPT, _KEPT),
    "SI": (_KEPT, _KEPT),
}
_EFFECTS = np.array(list(_BOUNDS.values())).T
_TAKES_NUMBER = (_EFFECTS == _GIVEN).any(axis=0)
_FIRST_INTEGER, _FIRST_SEMI = list(_BOUNDS).index("BV"), list(_BOUNDS).index("SC")


class FirstSet:
    """Of a section's sets only the first counts. A line that names none belongs to it."""

    def __init__(self, section: str) -> None:
        self._section, self._warned, self._line = section, False, 0
        self.name: str | None = None

    def members(self, lines: Lines, named: Mask, place: int) -> Mask:
        members = np.ones(len(lines), bool)
        if named.any():
            names = lines[named].field(place)
            if self.name is None:
                self.name, self._line = names.word(0), lines.numbers[named.argmax()]
            members[named] = same = names.equals(Words.of([self.name]), np.zeros(len(names), np.intp))
            if not same.all() and not self._warned:
                other, self._warned = quoted(names.word(same.argmin())), True
                if not place and is_bare(self.name):
                    message = f"{quoted(self.name)} may open a remark, or name the {self._section} set that counts"
                    raise lines.source.error(self._line, f"{message} in place of {other}. Remove the line or that set")
                message = f"the {self._section} set {other} is ignored: only the first, {quoted(self.name)}, counts"
                lines.source.warn(lines.numbers[members.argmin()], message)
        return members


class RowValues:
    """RHS or RANGES."""

    def __init__(self, source: Source, section: str, noun: str, rows: Rows) -> None:
        self._rows, self.first_set = rows, FirstSet(section)
        self.stated = Stated(source, f"the {noun} of row", rows.table.names)

    def read(self, lines: Lines) -> None:
        lines.require((lines.counts >= 2) & (lines.counts <= 5), "a set's name with one or two pairs of row and number")
        named = lines.counts % 2 == 1
        # The other sets are checked too: a line that lost a word would pass for one of them.
        rows, values, numbers = self._rows.entries(lines, named)
        counted = np.repeat(self.first_set.members(lines, named, 0), lines.counts >> 1)
        self.stated.add(rows[counted], values[counted], numbers[counted], firm=counted[counted])


class Bounds:
    def __init__(self, source: Source, columns: Columns) -> None:
        self._source, self._columns, self.first_set = source, columns, FirstSet("BOUNDS")
        self.lower = Stated(source, "the lower bound of column", columns.table.names)
        self.upper = Stated(source, "the upper bound of column", columns.table.names)
        self._warned = False
        self._unknown: list[tuple[Words, Ints, Floats, Ints]] = []

    def read(self, lines: Lines) -> None:
        table = self._columns.table
        types = lines.field(0).keywords(list(_BOUNDS))
        lines.require(types >= 0, "a bound of type UP, LO, FX, FR, MI, PL, BV, LI or UI")
        for at in np.flatnonzero(types >= _FIRST_SEMI)[:1].tolist():
            bound = quoted(" ".join(lines.strings(at)))
            raise not_linear(self._source, lines.numbers[at], f"{bound} makes a column semi-continuous")
        valued = _TAKES_NUMBER[types]
        lines.require((lines.counts >= 2 + valued) & (lines.counts <= 4), "a bound's type, set, column and number")
        named = lines.counts > 2 + valued
        unsure = np.flatnonzero(~valued & (lines.counts == 3))  # "BV set x", or "BV x 1"
        unsure = unsure[table.find(lines[unsure].field(2)) < 0]
        named[unsure] = np.isnan(lines[unsure].field(2).numbers())
        numbered = lines.counts > 2 + named
        given = np.zeros(len(lines))
        given[numbered] = require_numbers(
            self._source, lines[numbered].field(2 + named[numbered]), lines.numbers[numbered]
        )
        if (numbered & ~valued).any():
            self._warn_of_idle_numbers(lines[~valued], types[~valued], given[~valued])
        counted = self.first_set.members(lines, named, 1)
        names = lines.field(1 + named)
        columns = table.find(names)
        if (at := counted & (columns < 0)).any():
            # A line that lost its column would pass for a bound on a column with the set's name.
            lost = at & names.equals(Words.of([self.first_set.name or ""]), np.zeros(len(names), np.intp))
            lines.require(~lost, "a bound's type, set, column and number")
            unknown = names[at].packed()
            for line, name in zip(lines.numbers[at], unknown, strict=True) if b" " in unknown.text else ():
                if any(word[0] in MARKS for word in name.split()[1:]):
                    advice = "Move a remark out of the name's field"
                    raise self._source.error(line, f"column {quoted(name)} is not in COLUMNS. {advice}")
            self._unknown.append((unknown, types[at], given[at], lines.numbers[at]))
        at = counted & (columns >= 0)
        self._state(columns[at], types[at], given[at], lines.numbers[at])

    def add_unknown_columns(self) -> None:
        """Some writers leave a column out of COLUMNS if it has neither a cost nor an entry."""
        if not self._unknown:
            return
        words, *others = zip(*self._unknown, strict=True)
        names, known, (types, given, lines) = (
            Words.joined(words),
            self._columns.table.names,
            map(np.concatenate, others),
        )
        firsts, places = NameTable(names).numbered()
        message = f"column {quoted(names.word(0))}{and_others(len(firsts))} is not in COLUMNS, so it is added"
        advice = suggestion(names.word(0), PackedNames(known))
        self._source.warn(lines[0], f"{message} with no cost and no entry.{advice}")
        self._columns.add_empty(names[firsts], lines[firsts])
        for side in (self.lower, self.upper):
            side.extend(self._columns.table.names)
        self._state(len(known) + places, types, given, lines)

    def _warn_of_idle_numbers(self, lines: Lines, types: Ints, given: Floats) -> None:
        """Writers fill the field with 0, or with the bound that the type implies."""
        idle = (given != 0) & (np.abs(given) < INFINITE_BOUND) & (given != _EFFECTS[1, types])
        if idle.any() and not self._warned:
            words, self._warned = lines.strings(int(idle.argmax())), True
            message = f"the number {quoted(words[-1])} is ignored: a bound of type {words[0]} takes none"
            self._source.warn(lines.numbers[idle.argmax()], message)

    def _state(self, columns: Ints, types: Ints, given: Floats, lines: Ints) -> None:
        valued = _TAKES_NUMBER[types]
        for side, effects in zip((self.lower, self.upper), _EFFECTS[:, types], strict=True):
            at = np.flatnonzero(~np.isnan(effects))
            side.add(columns[at], np.where(valued[at], given[at], effects[at]), lines[at], firm=valued[at])
        self._columns.integer[columns[types >= _FIRST_INTEGER]] = True

    def finish(self) -> tuple[Floats, Floats]:
        lower, upper = self.lower.values(0.0), self.upper.values(np.inf)
        no_lower = self.lower.lines == 0
        below_zero = np.flatnonzero(no_lower & (upper < 0))
        lower[below_zero] = -np.inf
        self._warn(below_zero, self.upper.lines, "has a negative upper bound and no lower one, which becomes -infinity")
        binary = np.flatnonzero(self._columns.integer & no_lower & (self.upper.lines == 0))
        upper[binary] = 1.0
        self._warn(binary, self._columns.lines, "is marked integer and has no bounds, so it lies between 0 and 1")
        return lower, upper

    def _warn(self, columns: Ints, lines: Ints, message: str) -> None:
        for first in columns[:1]:
            name = quoted(self._columns.table.names.word(first))
            self._source.warn(lines[first], f"column {name}{and_others(len(columns))} {message}")
