"""From an MPS file's sections to its LP."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.formats.crew import Crew
from arrowlp_core.formats.lines import Lines
from arrowlp_core.formats.mps import remarks
from arrowlp_core.formats.mps.columns import ColumnReader, Columns
from arrowlp_core.formats.mps.fixed import by_fixed_fields
from arrowlp_core.formats.mps.layout import NOT_LINEAR, sections
from arrowlp_core.formats.mps.rows import RowList, Rows, read_rows
from arrowlp_core.formats.mps.settings import SETTINGS, Settings
from arrowlp_core.formats.mps.sides import Bounds, RowValues
from arrowlp_core.formats.name_table import PackedNames
from arrowlp_core.formats.refusals import integers_refused, not_linear
from arrowlp_core.formats.stated import require_room
from arrowlp_core.formats.text import LineError, Source, and_others, quoted
from arrowlp_core.formats.words import Words
from arrowlp_core.model.problem import Problem

_STAGES = {"OBJNAME": 0, "ROWS": 1, "COLUMNS": 2, "RHS": 3, "RANGES": 3, "BOUNDS": 3}
_WITH_ENTRIES = ("COLUMNS", "RHS", "RANGES")


@dataclass
class MpsFile:
    """The LP, and what else an SMPS file may refer to."""

    problem: Problem
    objective: str | None
    free_rows: dict[str, int]
    """The N rows, the objective among them, each with the number of constraints that stand before it."""
    row_types: NDArray[np.uint8]
    rhs: Floats
    ranges: Floats
    """NaN for a row that has none."""
    set_names: dict[str, str]


def read_mps(source: Source, relax: bool = False, needs_end: bool = True) -> MpsFile:
    """Free format is tried first. It reads fixed format too, unless a name holds a space."""
    earlier_warnings = list(source.warnings)
    try:
        parts = _Parts(source, fixed=False)
    except LineError as as_free:
        if not as_free.line:
            raise
        source.warnings = earlier_warnings
        try:
            parts = _Parts(source, fixed=True)
        except LineError as as_fixed:
            raise (as_fixed if as_fixed.line > as_free.line else as_free) from None
    if not parts.stage:
        raise source.error(None, "there is no ROWS section: the file is empty, or not MPS")
    if parts.entry_remarks.doubt:
        raise parts.entry_remarks.doubt
    if needs_end and not parts.ended:
        raise source.error(parts.last_line, "the file ends without ENDATA, so it may be cut short")
    file = parts.assembled(relax)
    source.report()
    return file


class _Parts:
    def __init__(self, source: Source, fixed: bool) -> None:
        self._source, self._fixed, self._row_lists = source, fixed, list[RowList]()
        self._settings = Settings(source)
        self._titles: list[tuple[int, str, str]] = []
        self._strays: list[tuple[Words, Ints]] = []
        self._indents: bool | None = None
        self._trailing_line = 0
        self.section, self.stage, self.last_line, self.ended = "", 0, 0, False
        with Crew(source) as self._crew:
            for header, lines in sections(source, fixed, self._crew):
                if header is None:
                    self._read_data(lines)
                elif header.startswith("*"):
                    self._settings.note_comment(header, lines.numbers[0])
                elif entry := self._as_entry(lines):
                    self._read_data(entry)
                else:
                    self._crew.catch_up()
                    self._begin(header, lines)
                self.last_line = lines.numbers[-1]

    @cached_property
    def _rows(self) -> Rows:
        self._settings.choose_objective(
            {name for part in self._row_lists for name in part.names[part.types == ord("N")]}
        )
        return Rows(self._source, self._row_lists, self._settings.objective)

    @cached_property
    def entry_remarks(self) -> remarks.EntryRemarks:
        return remarks.EntryRemarks(self._rows.table, self._fixed, bool(self._indents))

    @cached_property
    def _column_reader(self) -> ColumnReader:
        return ColumnReader(self._source, self._rows, self._crew)

    @cached_property
    def _columns(self) -> Columns:
        return self._column_reader.finish()

    @cached_property
    def _row_values(self) -> dict[str, RowValues]:
        nouns = {"RHS": "right-hand side", "RANGES": "range"}
        return {section: RowValues(self._source, section, noun, self._rows) for section, noun in nouns.items()}

    @cached_property
    def _bounds(self) -> Bounds:
        return Bounds(self._source, self._columns)

    def _as_entry(self, header: Lines) -> Lines | None:
        if self.ended or self.section not in _WITH_ENTRIES or header.counts[0] == 1:
            return None
        if not remarks.is_entry_like_header(header, self._rows.table):
            return None
        return by_fixed_fields(header) if self._fixed else header

    def _begin(self, header: str, line: Lines) -> None:
        number, words = line.numbers[0], remarks.without_remarks(line, 1).strings(0)
        if header == "CSECTION":
            raise not_linear(self._source, number, f"{header} holds {NOT_LINEAR[header]}")
        self.section = header
        if self.ended or header == "ENDATA":
            if header != "ENDATA" or words[1:]:
                self._trailing_line = self._trailing_line or number
            self.ended = True
            return
        if header in _STAGES:
            if _STAGES[header] < self.stage or (_STAGES[header] > 1 and not self.stage):
                raise self._source.error(number, f"{header} is out of place: ROWS, then COLUMNS, then the others")
            self.stage = _STAGES[header]
        self._settings.begin(header, line)
        is_level = words[0].upper() == "LAZYCONS" and "".join(words[1:]).isdigit()
        if words[1:] and header not in (*SETTINGS, *NOT_LINEAR) and not is_level:
            self._titles.append((number, header, " ".join(words[1:])))

    def _read_data(self, lines: Lines) -> None:
        if (self.ended or self.section not in _WITH_ENTRIES) and (strays := remarks.remarks_like_entries(lines)):
            self._strays.append((strays.field(1).packed(), strays.numbers))
        if self.section in NOT_LINEAR:  # some writers put these after ENDATA
            for number in remarks.nonlinear_without_remarks(lines).numbers[:1]:
                raise not_linear(self._source, number, f"{self.section} holds {NOT_LINEAR[self.section]}")
        elif self.ended:
            for number in remarks.without_remarks(lines, 1).numbers[:1]:
                self._trailing_line = self._trailing_line or number
        elif self.section == "ROWS":
            if lines := remarks.without_remarks(lines, 2):
                self._indents = bool(lines.indented()[0]) if self._indents is None else self._indents
                self._crew.hand_over(partial(read_rows, lines), self._row_lists.append)
        elif self.section == "BOUNDS":
            if lines := remarks.bounds_without_remarks(lines, self._columns.table):
                self._bounds.read(lines)
        elif self.section in _WITH_ENTRIES:
            if lines := self.entry_remarks.removed(lines, name_is_optional=self.section != "COLUMNS"):
                (self._column_reader if self.section == "COLUMNS" else self._row_values[self.section]).read(lines)
        else:
            self._settings.read(lines)

    def _warn_of_unread(self, set_names: dict[str, str]) -> None:
        warn, ranges = self._source.warn, self._row_values["RANGES"].stated
        unread = [title for title in self._titles if title[2] != set_names.get(title[1])]
        for line, header, title in unread[:1]:
            warn(line, f"{quoted(title)} after {header} is ignored{and_others(len(unread))}. A remark begins with $")
        if self._rows.objective is not None and (line := ranges.lines[self._rows.count]):
            warn(line, f"the range of {quoted(self._rows.objective)} is ignored, because that row is the objective")
        for line in [line for rows, lines in self._strays for line in lines[self._rows.table.find(rows) >= 0]][:1]:
            warn(line, "the line is read as a remark, but may be an entry that stands outside its section")
        if self._trailing_line:
            warn(self._trailing_line, "the text after ENDATA is ignored")

    def assembled(self, relax: bool) -> MpsFile:
        source, rows, columns, bounds = self._source, self._rows, self._columns, self._bounds
        bounds.add_unknown_columns()
        count, row_names, col_names = rows.count, rows.table.names[: rows.count], columns.table.names
        sets = {section: values.first_set for section, values in self._row_values.items()}
        sets["BOUNDS"] = bounds.first_set
        set_names = {section: first.name for section, first in sets.items() if first.name is not None}
        self._warn_of_unread(set_names)
        if columns.integer.any() and not relax:
            first = columns.integer.argmax()
            raise integers_refused(source, columns.lines[first], col_names.word(first), int(columns.integer.sum()))
        sides, spans = self._row_values["RHS"].stated, self._row_values["RANGES"].stated
        rhs, ranges = sides.values(0.0), spans.values(np.nan)[:count]
        offset = 0.0 if rows.objective is None else 0.0 - rhs[count]
        if not np.isfinite(offset):
            raise source.error(sides.lines[count], "the objective's constant is infinite")
        self._settings.finish(offset)
        row_lower, row_upper = _row_bounds(rows.types, rhs[:count], ranges)
        require_room(source, "row", row_names, row_lower, row_upper, sides.lines)
        col_lower, col_upper = bounds.finish()
        require_room(
            source, "column", col_names, col_lower, col_upper, np.maximum(bounds.lower.lines, bounds.upper.lines)
        )
        problem = Problem(
            *(columns.cost, columns.matrix, row_lower, row_upper, col_lower, col_upper),
            maximize=bool(self._settings.maximize),
            offset=offset,
            col_names=PackedNames(col_names),
            row_names=PackedNames(row_names),
            name=self._settings.name,
        )
        return MpsFile(problem, rows.objective, rows.free, rows.types, rhs[:count], ranges, set_names)


def _row_bounds(types: NDArray[np.uint8], rhs: Floats, ranges: Floats) -> tuple[Floats, Floats]:
    """A range opens the side that the type leaves open. On an equation, its sign picks the side."""
    is_equation = types == ord("E")
    width = np.where(np.isnan(ranges), np.where(is_equation, 0.0, np.inf), np.abs(ranges))
    downward = (types == ord("L")) | (is_equation & (ranges < 0))
    far = np.where(downward, -width, width)
    np.add(far, rhs, out=far, where=np.isfinite(width))
    return np.where(downward, far, rhs), np.where(downward, rhs, far)
