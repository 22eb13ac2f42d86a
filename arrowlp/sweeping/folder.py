"""A sweep's output folder: a result for each case, the summary with what the user watches, and the plot."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from arrowlp.batching.outcomes import Outcome, OutputFolder
from arrowlp.sweeping.cases import Case
from arrowlp.sweeping.plot import PLOT, draw
from arrowlp_core.changes.applying import Changer
from arrowlp_core.errors import InputError
from arrowlp_core.formats.modelling.extracted import has_feasible_point
from arrowlp_core.formats.result_files import dump_result, read_result
from arrowlp_core.formats.text import quoted
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result

MOST_WATCHED = 1000
_READING = {"dec": None, "relax": False, "scenarios": None, "seed": 0}  # the digest has a say in their place
_NOT_OF_CASES = ("model", "blocks", "workers")
_PLAIN_NUMBER = re.compile(r"-?[1-9]\d{0,14}|0")


class SweepFolder:
    def __init__(self, path: Path, format: str, options: Options, changer: Changer, watch: Sequence[str]) -> None:
        self._changer, self._watched = changer, _watched(changer, watch)
        self._out, self._seen = OutputFolder(path, format, _READING, options), dict[str, dict[str, float]]()

    def finished(self, case: Case) -> Outcome | None:
        """If an earlier run has solved the same LP, and its result is whole."""
        outcome = self._out.finished(case.entry, lambda: _source(case, self._changer.changed(case.changes).digest()))
        try:
            if outcome and self._watched:
                self._watch(case, self.result(outcome))
        except InputError:
            return None
        return outcome

    def result(self, outcome: Outcome) -> Result:
        return read_result(self._out.path / outcome.result)

    def keep(self, case: Case, outcome: Outcome, result: Result) -> None:
        source = result.digest and _source(case, result.digest)
        self._out.keep(case.entry, source, outcome, lambda file: dump_result(result, file, self._out.format))
        self._watch(case, result)

    def sum_up(self, cases: Sequence[Case], outcomes: Sequence[Outcome]) -> None:
        lines = []
        for case, outcome in zip(cases, outcomes, strict=True):
            figures = {name: value for name, value in vars(outcome).items() if name not in _NOT_OF_CASES}
            line: dict[str, Any] = {"case": _as_cell(case.name)}
            line |= {name: figures.pop(name) for name in ("status", "objective")}
            lines.append(line | dict.fromkeys(self._watched) | self._seen.get(case.name, {}) | figures)
        self._out.write_summary(lines)
        proven = [line if line["status"] == "optimal" else {} for line in lines]
        curves = {name: [line.get(name) for line in proven] for name in ("objective", *self._watched)}
        draw(cases, curves, self._out.path / PLOT)

    def _watch(self, case: Case, result: Result) -> None:
        weights = self._changer.model.weights
        vectors = result.x, result.y / weights.rows if weights and result.y is not None else result.y
        if has_feasible_point(result):
            known = ((label, vectors[is_row], at) for label, (is_row, at) in self._watched.items())
            self._seen[case.name] = {
                label: float(vector[at]) + 0.0 for label, vector, at in known if vector is not None
            }


def _source(case: Case, digest: str) -> str:
    """The same LP may come of other changes, and a result records its own."""
    return f"{digest} {hashlib.sha256(ascii(case.changes).encode()).hexdigest()}"


def _as_cell(name: str) -> str | float:
    """A name that is a number is written as one, where that keeps its spelling."""
    if _PLAIN_NUMBER.fullmatch(name):
        return int(name)
    return float(name) if re.fullmatch(r"-?\d+\.\d+", name) and repr(float(name)) == name else name


def _watched(changer: Changer, patterns: Sequence[str]) -> dict[str, tuple[bool, int]]:
    """By heading: whether it is a row's price or a column's value, and its place."""
    watched, model = dict[str, tuple[bool, int]](), changer.model
    for pattern in patterns:
        cols, rows = changer.columns.search(pattern), changer.rows.search(pattern)
        if not len(cols) + len(rows):
            advice = changer.columns.advice(pattern) or changer.rows.advice(pattern)
            raise InputError(f"there is no column or row {quoted(pattern)} to watch.{advice}")
        if len(watched) + len(cols) + len(rows) > MOST_WATCHED:
            raise InputError(
                f"with {quoted(pattern)}, more than the limit of {MOST_WATCHED:,} columns and rows are watched"
            )
        for name, at in ((model.col_names[at], at) for at in cols.tolist()):
            watched[f"value of {name}" if name == "case" or hasattr(Outcome("", ""), name) else name] = False, at
        watched |= {f"price of {model.row_names[at]}": (True, at) for at in rows.tolist()}
    return watched
