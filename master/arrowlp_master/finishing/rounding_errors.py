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
    if isinstance(task.model, Problem) and (found := _unmeetable_row(task.model, result, task.is_widened)):
        row = Place("row", found[0]).named(result)
        yield f"{row} is missed by {found[1]:.1e}, for want of room. That is taken for a rounding error. {_ADVICE}"
        return
    for _, violation, limit, place in result.shortfalls:
        if place:
            yield (
                f"{place.named(result)} is violated by {violation:.1e} of its scale. That is within the feasibility "
                f"limit, but the solve could not bring it to {limit:g}. {_ADVICE}"
            )
            return


def _unmeetable_row(lp: Problem, result: Result, is_in_conflict: bool) -> tuple[int, float] | None:
    """One that its columns' bounds keep from holding, or else the most violated of rows that are known to conflict."""
    assert result.activities is not None and result.x is not None
    x = np.clip(result.x, lp.col_lower, lp.col_upper)  # simplex may have crossed those in the row's place
    activities = result.activities if np.array_equal(x, result.x) else lp.matrix @ x
    missing = np.clip(activities, lp.row_lower, lp.row_upper) - activities
    rows = np.flatnonzero(missing)
    entries, amounts = lp.matrix[rows].tocoo(), np.abs(missing[rows])
    rises = entries.data * missing[rows][entries.row] > 0
    utmost = np.where(rises, lp.col_upper[entries.col], lp.col_lower[entries.col])
    room = np.bincount(entries.row, np.abs(entries.data * (utmost - x[entries.col])), len(rows))
    terms = np.bincount(entries.row, np.abs(entries.data * x[entries.col]), len(rows))
    if (is_unmeetable := amounts > room + ROUNDING * terms).any():
        rows, amounts = rows[is_unmeetable], (amounts - room)[is_unmeetable]
    elif not (is_in_conflict and len(rows)):
        return None
    return int(rows[amounts.argmax()]), float(amounts.max())
