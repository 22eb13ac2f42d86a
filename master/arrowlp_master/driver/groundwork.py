"""What the first of several LPs with one matrix leaves to the others: its blocks, its presolve and its order."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.highs import Lp, minimisation
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.units import Units
from arrowlp_core.presolve.reduction import NONE, Held
from arrowlp_core.structure.plan import Plan
from arrowlp_core.structure.shape import relabelled
from arrowlp_master.methods.newton.analysis import Analysis, analyse

# Presolve leaves alone what varies. Beyond this share of the LP, it does better on each LP by itself.
MOST_HELD = 0.01
# A row's bound is moved by a difference, which loses the digits of one that has shrunk by more than this factor.
MOST_SHRINKING = 1e4
BYTES_PER_NONZERO = 300  # beside any factor of ours


class Variation(NamedTuple):
    """The columns and rows in which the LPs differ, with the widest bounds that those columns have in any."""

    cols: Ints
    col_lower: Floats
    col_upper: Floats
    rows: Ints


class _Analysed(NamedTuple):
    lp: Lp
    held: Held
    analysis: Analysis


@dataclass
class Groundwork:
    variation: Variation
    favours_newton: bool = False
    """Newton's method then goes first wherever its factor is sparse: it gains most from a start, and from its order."""
    _labels: tuple[Ints, Ints | None] | None = None
    _analysed: _Analysed | None = None

    def blocks_of(self, problem: Problem) -> Plan | None:
        return self._labels and Plan(relabelled(problem, *self._labels), problem.num_rows, problem.num_cols)

    def keep_blocks(self, plan: Plan) -> None:
        """Unless the plan has added columns, whose bounds follow from the others'."""
        labelled = plan.problem
        if self._labels is None and labelled.row_blocks is not None and labelled.num_cols == plan.num_cols:
            self._labels = labelled.row_blocks, labelled.col_blocks

    def analysis_of(self, problem: Problem, find_units: Callable[[], Units] | None) -> Analysis:
        first = self._analysed = self._analysed or self._first_analysis(problem, find_units)
        if _differs_in_numbers_alone(first.lp, lp := minimisation(problem), first.held):
            return first.analysis.moved(first.lp, lp, first.held)
        return analyse(problem, find_units=find_units, like=first.analysis)

    def bytes_to_solve(self, model: Model) -> float:
        factor = float(self._analysed.analysis.bytes_by_place().sum()) if self._analysed else 0.0
        return factor + BYTES_PER_NONZERO * (1 + model.nonzeros)

    def _first_analysis(self, problem: Problem, find_units: Callable[[], Units] | None) -> _Analysed:
        cols, lower, upper, rows = self.variation
        held, widest = Held(NONE, NONE), copy.copy(problem)
        if len(cols) + len(rows) <= max(1, MOST_HELD * (problem.num_cols + problem.num_rows)):
            # Newton's method has no place for a free row or a fixed column.
            held = Held(
                rows[np.isfinite(problem.row_lower[rows]) | np.isfinite(problem.row_upper[rows])], cols[lower < upper]
            )
            widest.col_lower, widest.col_upper = problem.col_lower, problem.col_upper  # these are copied
            widest.col_lower[cols], widest.col_upper[cols] = lower, upper
        return _Analysed(minimisation(widest), held, analyse(widest, find_units=find_units, held=held))


def _differs_in_numbers_alone(old: Lp, new: Lp, held: Held) -> bool:
    """And only in what was held. Its rows must keep their kinds, and its columns stay within the bounds analysed."""
    for name in set(Lp._fields) - {"matrix"}:
        differs = getattr(old, name) != getattr(new, name)
        differs[held.rows if "row" in name else held.cols] = False
        if differs.any():
            return False
    before, after = (np.array([lp.row_lower[held.rows], lp.row_upper[held.rows]]) for lp in (old, new))
    lower, upper = new.col_lower[held.cols], new.col_upper[held.cols]
    return bool(
        np.array_equal(np.isinf(before), np.isinf(after))
        and np.array_equal(before[0] == before[1], after[0] == after[1])
        and (np.abs(before) <= MOST_SHRINKING * (1 + np.abs(after))).all()
        and ((old.col_lower[held.cols] <= lower) & (lower < upper) & (upper <= old.col_upper[held.cols])).all()
    )
