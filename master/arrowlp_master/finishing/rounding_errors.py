"""Saying where an optimal solution misses a row by more than its own rounding."""

from collections.abc import Iterator

import numpy as np

from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Place, Result
from arrowlp_core.verify.tally import ROUNDING
from arrowlp_master.task import Task

_ADVICE = "If it must hold exactly, the optimum may differ"


def inexact_rows(result: Result, task: Task) -> Iterator[str]:
    """At most one warning. The result has its names."""
    for _, violation, limit, place in result.shortfalls:
        if place:
            yield (
                f"{place.named(result)} is violated by {violation:.1e} of its scale. That is within the feasibility "
                f"limit, but the solve could not bring it to {limit:g}. {_ADVICE}"
            )
            return
    if isinstance(task.model, Problem) and (found := _unmeetable_row(task.model, result, task.is_widened)):
        row = Place("row", found[0]).named(result)
        yield f"{row} is missed by {found[1]:.1e}, for want of room. That is taken for a rounding error. {_ADVICE}"


def _unmeetable_row(lp: Problem, result: Result, is_in_conflict: bool) -> tuple[int, float] | None:
    """One that its columns' bounds keep from holding, or else the most violated of rows that are known to conflict."""
    assert result.activities is not None and result.x is not None
    missing = np.clip(result.activities, lp.row_lower, lp.row_upper) - result.activities
    rows = np.flatnonzero(missing)
    if not is_in_conflict:
        entries = lp.matrix[rows].tocoo()
        rises = entries.data * missing[rows][entries.row] > 0
        utmost = np.where(rises, lp.col_upper[entries.col], lp.col_lower[entries.col])
        room = np.bincount(entries.row, np.abs(entries.data * (utmost - result.x[entries.col])), len(rows))
        terms = np.bincount(entries.row, np.abs(entries.data * result.x[entries.col]), len(rows))
        rows = rows[np.abs(missing[rows]) > room + ROUNDING * terms]
    if not len(rows):
        return None
    worst = int(rows[np.abs(missing[rows]).argmax()])
    return worst, float(abs(missing[worst]))
