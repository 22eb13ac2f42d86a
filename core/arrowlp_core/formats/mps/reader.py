"""From an MPS file's sections to its LP."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from arrowlp_core.arrays import Floats
from arrowlp_core.formats.lines import Lines
from arrowlp_core.formats.mps.columns import ColumnReader, Columns
from arrowlp_core.formats.mps.layout import NOT_LINEAR, sections
from arrowlp_core.formats.mps.rows import RowList, Rows, read_rows
from arrowlp_core.formats.mps.sides import Bounds, RowValues
from arrowlp_core.formats.name_table import PackedNames
from arrowlp_core.formats.refusals import integers_refused, not_linear
from arrowlp_core.formats.stated import require_room
from arrowlp_core.formats.text import LineError, Source, quoted
from arrowlp_core.model.problem import Problem

_SENSES = {start + end: start == "MAX" for start in ("MIN", "MAX") for end in ("", "IMIZE", "IMISE", "IMUM")}
_STAGES = {"OBJNAME": 0, "ROWS": 1, "COLUMNS": 2, "RHS": 3, "RANGES": 3, "BOUNDS": 3}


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
    if needs_end and not parts.ended:
        raise source.error(parts.last_line, "the file ends without ENDATA, so it may be cut short")
    file = parts.assembled(relax)
    source.report()
    return file


class _Parts:
    def __init__(self, source: Source, fixed: bool) -> None:
        self._source, self._name, self._row_lists = source, "", list[RowList]()
        self._maximize: bool | None = None
        self._comment_lines: dict[str, int] = {}
        self._objective: tuple[int, str] | None = None
        self._trailing_line = 0
        self.section, self.stage, self.last_line, self.ended = "", 0, 0, False
        for header, lines in sections(source, fixed):
            if header is None:
                self._read_data(lines)
            else:
                self._begin(header, lines)
            self.last_line = lines.numbers[-1]

    @cached_property
    def _rows(self) -> Rows:
        return Rows(self._source, self._row_lists, self._objective)

    @cached_property
    def _column_reader(self) -> ColumnReader:
        return ColumnReader(self._source, self._rows)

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

    def _begin(self, header: str, line: Lines) -> None:
        number, rest = line.numbers[0], line.strings(0)[1:]
        if header.startswith("*"):
            self._comment_lines[header] = number
            return
        self.section, self.ended = header, self.ended or header == "ENDATA"
        if self.ended:
            return
        if header in _STAGES:
            if _STAGES[header] < self.stage or (_STAGES[header] > 1 and not self.stage):
                raise self._source.error(number, f"{header} is out of place: ROWS, then COLUMNS, then the others")
            self.stage = _STAGES[header]
        if rest and header in ("NAME", "OBJSENSE", "OBJNAME"):
            self._set(number, " ".join(rest))

    def _read_data(self, lines: Lines) -> None:
        if self.section in NOT_LINEAR:  # some writers put these after ENDATA
            raise not_linear(self._source, lines.numbers[0], f"{self.section} holds {NOT_LINEAR[self.section]}")
        if self.ended:
            self._trailing_line = self._trailing_line or lines.numbers[0]
        elif self.section == "ROWS":
            self._row_lists.append(read_rows(lines))
        elif self.section == "COLUMNS":
            self._column_reader.read(lines)
        elif self.section == "BOUNDS":
            self._bounds.read(lines)
        elif self.section in ("RHS", "RANGES"):
            self._row_values[self.section].read(lines)
        else:
            takes_value = self.section in ("OBJSENSE", "OBJNAME")
            lines.require((np.arange(len(lines)) == 0) & takes_value, "an MPS section such as ROWS")
            self._set(lines.numbers[0], " ".join(lines.strings(0)))

    def _set(self, line: int, value: str) -> None:
        if self.section == "NAME":
            self._name = value
        elif self.section == "OBJNAME":
            self._objective = line, value
        elif value.upper() not in _SENSES:
            raise self._source.error(line, f"the sense {quoted(value)} is neither MIN nor MAX")
        elif self._maximize == (not _SENSES[value.upper()]):
            raise self._source.error(line, f"the sense {quoted(value)} contradicts an earlier one")
        else:
            self._maximize = _SENSES[value.upper()]
        self.section = ""

    def _heed_writer(self, offset: float) -> None:
        """PuLP, lp_solve and GLPK mean something else by their files than other solvers read."""
        warn = self._source.warn
        if (line := self._comment_lines.get("*SENSE")) and self._maximize is None:
            warn(line, "maximising, as this comment of PuLP's says. Other solvers may minimise")
            self._maximize = True
        if (line := self._comment_lines.get("*ORIGSENSE")) and not self._maximize:
            message = "minimising. This comment of lp_solve's, origsense='MAX', says that it negated a maximisation"
            warn(line, f"{message}: the solution is your model's, but the objective and duals have the other sign")
        if line := self._comment_lines.get("*GLPK"):
            if self._maximize is None:
                warn(line, 'minimising, but GLPK writes no sense. Put "OBJSENSE MAX" or "OBJSENSE MIN" before ROWS')
            if offset:
                warn(line, f"the objective's constant is read as {offset:.15g}, where GLPK means {-offset:.15g}")

    def assembled(self, relax: bool) -> MpsFile:
        source, rows, columns, bounds = self._source, self._rows, self._columns, self._bounds
        bounds.add_unknown_columns()
        count, row_names, col_names = rows.count, rows.table.names[: rows.count], columns.table.names
        if self._trailing_line:
            source.warn(self._trailing_line, "the text after ENDATA is ignored")
        if columns.integer.any() and not relax:
            first = columns.integer.argmax()
            raise integers_refused(source, columns.lines[first], col_names.word(first), int(columns.integer.sum()))
        sides, spans = self._row_values["RHS"].stated, self._row_values["RANGES"].stated
        rhs, ranges = sides.values(0.0), spans.values(np.nan)[:count]
        offset = 0.0 if rows.objective is None else 0.0 - rhs[count]
        if not np.isfinite(offset):
            raise source.error(sides.lines[count], "the objective's constant is infinite")
        self._heed_writer(offset)
        row_lower, row_upper = _row_bounds(rows.types, rhs[:count], ranges)
        require_room(source, "row", row_names, row_lower, row_upper, sides.lines)
        col_lower, col_upper = bounds.finish()
        require_room(
            source, "column", col_names, col_lower, col_upper, np.maximum(bounds.lower.lines, bounds.upper.lines)
        )
        problem = Problem(
            *(columns.cost, columns.matrix, row_lower, row_upper, col_lower, col_upper),
            maximize=bool(self._maximize),
            offset=offset,
            col_names=PackedNames(col_names),
            row_names=PackedNames(row_names),
            name=self._name,
        )
        sets = {section: values.first_set for section, values in self._row_values.items()} | {
            "BOUNDS": bounds.first_set
        }
        set_names = {section: first.name for section, first in sets.items() if first.name is not None}
        return MpsFile(problem, rows.objective, rows.free, rows.types, rhs[:count], ranges, set_names)


def _row_bounds(types: NDArray[np.uint8], rhs: Floats, ranges: Floats) -> tuple[Floats, Floats]:
    """A range opens the side that the type leaves open. On an equation, its sign picks the side."""
    is_equation = types == ord("E")
    width = np.where(np.isnan(ranges), np.where(is_equation, 0.0, np.inf), np.abs(ranges))
    downward = (types == ord("L")) | (is_equation & (ranges < 0))
    far = np.where(downward, -width, width)
    np.add(far, rhs, out=far, where=np.isfinite(width))
    return np.where(downward, far, rhs), np.where(downward, rhs, far)
