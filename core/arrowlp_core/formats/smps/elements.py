"""The places of the core LP that a stoch file makes random."""

import re
from typing import Literal, NamedTuple

from arrowlp_core.formats.smps.core_file import Core
from arrowlp_core.formats.smps.periods import Periods, looks_ahead
from arrowlp_core.formats.smps.records import Records, is_number
from arrowlp_core.formats.text import suggestion

Kind = Literal["rhs", "cost", "coefficient", "lower", "upper", "fixed", "constant"]

_BOUND_KINDS: dict[str, Kind] = {"UP": "upper", "UI": "upper", "LO": "lower", "LI": "lower", "FX": "fixed"}
_OTHER_BOUNDS = ("FR", "MI", "PL", "BV", "SC")
_RHS_NAME = re.compile(r".*rhs.*|right.*", re.IGNORECASE)
_RANGES_NAME = re.compile(r"(range|rng).*", re.IGNORECASE)


class Element(NamedTuple):
    kind: Kind
    row: int
    """-1 where the kind has none; `col` likewise."""
    col: int
    stage: int


class Elements:
    """Numbers the elements in the order of their first mention."""

    def __init__(self, core: Core, periods: Periods, records: Records, relax: bool) -> None:
        self._core, self._periods, self._records, self._relax = core, periods, records, relax
        self._numbers: dict[Element, int] = {}
        self._by_names: dict[tuple[str, str], int | None] = {}
        self._rhs_name: str | None = None
        self.found: list[Element] = []
        self.core_values: list[float] = []

    def names_an_entry(self, words: list[str]) -> bool:
        """Whether a line begins with a column and a row, even if the column is called SC or UP."""
        return len(words) > 2 and words[0] in self._core.cols and self._core.has_row(words[1])

    def leading(self, words: list[str]) -> tuple[int | None, list[str]]:
        """The element that a line begins with (None in a dropped free row), and the words after its names."""
        if len(words) > 2 and (words[0], words[1]) in self._by_names:
            return self._by_names[words[0], words[1]], words[2:]
        if len(words) > 2 and not self.names_an_entry(words):
            if words[0].upper() in _BOUND_KINDS:
                return self._bound(words)
            if words[0].upper() in _OTHER_BOUNDS and (words[1] in self._core.cols or words[2] in self._core.cols):
                raise self._records.error(f'a random bound of type "{words[0]}" is not supported: use UP, LO or FX')
        if len(words) < 3:
            raise self._records.error(f'expected a column (or RHS), a row and a value, but found "{" ".join(words)}"')
        return self.entry(words[0], words[1]), words[2:]

    def entry(self, first: str, row: str) -> int | None:
        if (first, row) not in self._by_names:
            self._by_names[first, row] = self._resolve(first, row)
        return self._by_names[first, row]

    def describe(self, number: int) -> str:
        kind, row, col, _ = self.found[number]
        lp = self._core.problem
        if kind == "constant":
            return "the objective's constant"
        if kind == "rhs":
            return f'the right-hand side of row "{lp.row_names[row]}"'
        if kind == "coefficient":
            return f'the coefficient of column "{lp.col_names[col]}" in row "{lp.row_names[row]}"'
        what = {"cost": "cost", "fixed": "fixed value"}.get(kind, f"{kind} bound")
        return f'the {what} of column "{lp.col_names[col]}"'

    def _resolve(self, first: str, row_name: str) -> int | None:
        core, periods = self._core, self._periods
        if not core.has_row(row_name):
            raise self._records.error(f'row "{row_name}" is not in the core file.{suggestion(row_name, core.rows)}')
        row, col = core.rows.get(row_name, -1), core.cols.get(first, -1)
        if col < 0:
            self._accept_rhs_name(first, row_name)
        if row_name == core.objective:
            if col < 0:
                return self._number(Element("constant", -1, -1, len(periods.names) - 1), -core.problem.offset)
            return self._number(Element("cost", -1, col, int(periods.of_col[col])), core.problem.cost[col])
        if row < 0:
            return None
        stage = int(periods.of_row[row])
        if col < 0:
            return self._number(Element("rhs", row, -1, stage), core.rhs[row])
        if periods.of_col[col] > stage:
            raise self._records.error(looks_ahead(core, periods, row, col))
        return self._number(Element("coefficient", row, col, stage), core.problem.matrix[row, col])

    def _accept_rhs_name(self, name: str, row_name: str) -> None:
        """Files often call the right-hand side otherwise than their core does, but a misspelt column looks the same."""
        core = self._core
        if name in (self._rhs_name, core.rhs_name):
            self._rhs_name = name
            return
        if name == core.ranges_name or _RANGES_NAME.fullmatch(name):
            raise self._records.error(f'"{name}" names a set of RANGES, and random ranges are not supported')
        if not _RHS_NAME.fullmatch(name):
            advice = suggestion(name, core.cols)
            if advice or self._rhs_name is not None or row_name == core.objective:
                raise self._records.error(f'"{name}" is neither a column of the core file nor its RHS set.{advice}')
            self._records.warn(f'"{name}" is not a column of the core file, so it is read as the right-hand side')
        self._rhs_name = name

    def _bound(self, words: list[str]) -> tuple[int, list[str]]:
        core, kind = self._core, _BOUND_KINDS[words[0].upper()]
        if words[0].upper() in ("UI", "LI") and not self._relax:
            raise self._records.error(f'"{words[0]}" makes a column integer. Use --relax to solve the LP relaxation')
        has_set_name = len(words) > 3 and words[2] in core.cols and is_number(words[3])
        at = 2 if has_set_name or words[1] not in core.cols else 1
        if words[at] not in core.cols:
            raise self._records.error(
                f'column "{words[at]}" is not in the core file.{suggestion(words[at], core.cols)}'
            )
        if len(words) == at + 1:
            raise self._records.error(f'the bound of column "{words[at]}" has no value')
        col = core.cols[words[at]]
        stage = int(self._periods.of_col[col])
        lower, upper = core.problem.col_lower[col], core.problem.col_upper[col]
        rivals: tuple[Kind, ...] = ("lower", "upper") if kind == "fixed" else ("fixed",)
        if any(Element(rival, -1, col, stage) in self._numbers for rival in rivals):
            raise self._records.error(f'column "{words[at]}" has random bounds of type FX and also UP or LO: use one')
        # A column that the core leaves unfixed has no value for FX to fall back on.
        value = {"lower": lower, "upper": upper}.get(kind, lower if lower == upper else float("nan"))
        return self._number(Element(kind, -1, col, stage), value), words[at + 1 :]

    def _number(self, element: Element, core_value: float) -> int:
        if element not in self._numbers:
            self._numbers[element] = len(self.found)
            self.found.append(element)
            self.core_values.append(float(core_value))
        return self._numbers[element]
