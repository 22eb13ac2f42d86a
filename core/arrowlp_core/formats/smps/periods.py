"""The time file: the period of every row and column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.formats.marks import is_bare
from arrowlp_core.formats.smps.core_file import Core
from arrowlp_core.formats.smps.records import Records
from arrowlp_core.formats.text import suggestion
from arrowlp_core.formats.words import MARKS

_SECTIONS = frozenset({"TIME", "NAME", "PERIODS", "ROWS", "COLUMNS"})
_TITLES = ("TIME", "NAME")
_KINDS_OF_PERIODS = ("IMPLICIT", "EXPLICIT", "LP", "IP", "MIP", "MILP")
# The end of "STAGE #2" may be a remark or not, so the period answers to its name with and without it.
_NAME = re.compile(rf"(?P<stem>\S+( [^{MARKS}]\S*)*)( [{MARKS}](\w\S*| \d+)(?=$| [{MARKS}]))?")


@dataclass(frozen=True, eq=False)
class Periods:
    names: list[str]
    of_row: Ints
    """Counted from 0; `of_col` likewise."""
    of_col: Ints

    def find(self, name: str) -> int | None:
        for spell in (str, _loosely):
            for stage, known in enumerate(self.names):
                if spell(known) == spell(name):
                    return stage
        return _find(_stems(self.names), name)


def marked_names(names: Iterable[str]) -> list[str]:
    return [name for name in names if any(word[0] in MARKS for word in name.split())]


def _find(names: list[str], name: str) -> int | None:
    return names.index(name) if names.count(name) == 1 else None


def _stems(names: list[str]) -> list[str]:
    return [match["stem"] for match in map(_NAME.match, names) if match]


def _loosely(name: str) -> str:
    return name.strip("'\"").replace(" ", "").upper()


def read_periods(records: Records, core: Core) -> Periods:
    names: list[str] = []
    first_cols: list[int] = []
    first_rows: list[int] = []
    stated = {"ROWS": np.full(len(core.rows), -1), "COLUMNS": np.full(len(core.cols), -1)}
    section, explicit, announced = "", False, dict[str, int]()
    for words in records:
        if words[0].upper() in _SECTIONS and not _is_entry(records.without_remark(words, 2), section, names, core):
            if words[0].upper() in _TITLES and section not in ("", *_TITLES):
                raise records.error(f'"{words[0]}" cannot stand in {section}')
            section = words[0].upper()
            for option in [] if section in _TITLES else records.without_remark(words, 1)[1:]:
                if section == "PERIODS" and option.isdigit():
                    announced[option] = records.line
                elif section != "PERIODS" or option.upper() not in _KINDS_OF_PERIODS:
                    records.warn(f'"{option}" after {section} is ignored. A remark begins with $')
                elif option.upper() == "EXPLICIT":
                    explicit = True
                    records.add_names(marked_names(records.words_after_names()))  # a period may be called #1
        elif section in stated:
            if not explicit:
                raise records.error(f'a {section} section needs the header "PERIODS EXPLICIT"')
            _assign(records, records.without_remark(words, 2), core, section, names, stated[section])
        elif section != "PERIODS":
            raise records.error(f'"{words[0]}" stands before PERIODS. Is this the time file?')
        else:
            if not explicit:
                _add_start(records, words, core, first_cols, first_rows)
            name = _period_name(words if explicit else words[2:]) or f"PERIOD{len(names) + 1}"
            if name in names:
                raise records.error(f'period "{name}" is named twice')
            names.append(name)
            records.add_names(marked_names([name]))
    if len(names) < 2:
        raise records.file_error(f"a stochastic program needs at least two periods, but PERIODS lists {len(names)}")
    for count in announced.keys() - {str(len(names))}:
        records.warn(f"PERIODS announces {count}, but lists {len(names)}", announced[count])
    if explicit:
        periods = Periods(names, stated["ROWS"], stated["COLUMNS"])
    else:
        of_row = np.searchsorted(first_rows[1:], np.arange(len(core.rows)), side="right")
        periods = Periods(names, of_row, np.searchsorted(first_cols[1:], np.arange(len(core.cols)), side="right"))
    _check(records, periods, core)
    return periods


def _period_name(words: list[str]) -> str:
    match = _NAME.match(" ".join(words))
    return match[0] if match and not is_bare(words[0]) else ""


def _is_entry(words: list[str], section: str, names: list[str], core: Core) -> bool:
    """A row or column may be called TIME or ROWS."""
    if len(words) < 2:
        return False
    if section == "PERIODS":
        return words[0] in core.cols and core.has_row(words[1])
    return section in ("ROWS", "COLUMNS") and " ".join(words[1:]) in (*names, *_stems(names))


def _add_start(records: Records, words: list[str], core: Core, first_cols: list[int], first_rows: list[int]) -> None:
    if len(words) < 2:
        raise records.error(f'expected the first column, first row and name of a period, but found only "{words[0]}"')
    col, row = words[:2]
    if col not in core.cols:
        raise records.error(f'column "{col}" is not in the core file.{suggestion(col, core.cols)}')
    if not core.has_row(row):
        raise records.error(f'row "{row}" is not in the core file.{suggestion(row, core.rows)}')
    first_cols.append(core.cols[col])
    first_rows.append(core.rows[row] if row in core.rows else core.free_rows[row])
    if len(first_cols) == 1 and (first_cols[0] or (first_rows[0] and row in core.rows)):
        records.warn(f'the first period begins before column "{col}" and row "{row}", with the core file\'s first')
    if len(first_cols) > 1 and (first_cols[-1] <= first_cols[-2] or first_rows[-1] < first_rows[-2]):
        raise records.error(
            f'column "{col}" and row "{row}" must come after those of the period before, in the core file\'s order'
        )


def _assign(records: Records, words: list[str], core: Core, section: str, names: list[str], stages: Ints) -> None:
    noun, known = ("row", core.rows) if section == "ROWS" else ("column", core.cols)
    name, period = words[0], " ".join(words[1:])
    stage = _find(names if period in names else _stems(names), period)
    if stage is None:
        raise records.error(f'period "{period}" is not in PERIODS.{suggestion(period, names)}')
    if name in known:
        if stages[known[name]] not in (-1, stage):
            raise records.error(f'{noun} "{name}" is given to two periods')
        stages[known[name]] = stage
    elif not (section == "ROWS" and core.has_row(name)):
        raise records.error(f'{noun} "{name}" is not in the core file.{suggestion(name, known)}')


def _check(records: Records, periods: Periods, core: Core) -> None:
    lp, names = core.problem, periods.names
    for noun, stages, known in (("row", periods.of_row, lp.row_names), ("column", periods.of_col, lp.col_names)):
        for at in np.flatnonzero(stages < 0)[:1]:
            raise records.file_error(f'{noun} "{known[at]}" has no period')
    for stage in np.flatnonzero(np.bincount(periods.of_col, minlength=len(names)) == 0)[:1]:
        raise records.file_error(f'period "{names[stage]}" has no column')
    entries = lp.matrix.tocoo()
    for at in np.flatnonzero(periods.of_col[entries.col] > periods.of_row[entries.row])[:1]:
        raise records.file_error(looks_ahead(core, periods, entries.row[at], entries.col[at]))


def looks_ahead(core: Core, periods: Periods, row: int, col: int) -> str:
    return (
        f'row "{core.problem.row_names[row]}" of period "{periods.names[periods.of_row[row]]}" holds column '
        f'"{core.problem.col_names[col]}" of the later period "{periods.names[periods.of_col[col]]}". '
        "Constraints in expectation are not supported: check where the periods begin"
    )
