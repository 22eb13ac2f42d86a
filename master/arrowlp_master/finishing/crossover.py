"""From an optimal pair to an optimal basis: HiGHS's crossover, and then its simplex for the last pivots."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import highspy
import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Words
from arrowlp_core.deadline import Deadline
from arrowlp_core.highs import (
    FROM_BASIS,
    TIGHT,
    Highs,
    Lp,
    basis_statuses,
    interrupt_when,
    new_highs,
    run,
    set_options,
    stoppable,
)
from arrowlp_core.results.result import BASIS_STATUSES
from arrowlp_master.methods.whole.parameters import PIVOTS, PIVOTS_PER_ROW_OR_COLUMN

_BASIC = BASIS_STATUSES.index("basic")
# A value this near a bound, beside its size, is on it.
ON_BOUND = 1e-11


class Vertex(NamedTuple):
    x: Floats
    y: Floats
    col_basis: Words
    row_basis: Words


def vertices(lp: Lp, x: Floats, y: Floats, deadline: Deadline) -> Iterator[Vertex]:
    """An optimal vertex, and then one to tighter tolerances. Raises `Interrupted` at the deadline."""
    start = _crossed_over(lp, x, y, deadline)
    pivots = min(2**31 - 1, PIVOTS + PIVOTS_PER_ROW_OR_COLUMN * sum(lp.matrix.shape))
    highs = _new_highs(lp, deadline, simplex_iteration_limit=pivots, **FROM_BASIS)
    if start is not None:
        highs.setBasis(start)
    for tolerances in ({}, TIGHT):
        deadline.enforce()
        set_options(highs, tolerances)
        with deadline.in_force(), stoppable(highs):
            outcome = run(highs)
        if outcome == "optimal" and (basis := highs.getBasis()).valid:
            solution, words = highs.getSolution(), np.array(BASIS_STATUSES)
            statuses = (words[_codes(each)] for each in (basis.col_status, basis.row_status))
            yield Vertex(np.array(solution.col_value), np.array(solution.row_dual), *statuses)
            highs.setBasis(basis)  # makes it factorise afresh
    deadline.enforce()


def _crossed_over(lp: Lp, x: Floats, y: Floats, deadline: Deadline) -> Any:
    """A basis at or near the optimum, or None if the crossover fails.

    It takes only a point that is exactly complementary. So each inequality gets a slack column, whose value we set.
    """
    rows, cols = lp.matrix.shape
    if not lp.matrix.nnz:
        return None
    slack = np.flatnonzero(lp.row_lower < lp.row_upper)
    sides = np.where(lp.row_lower < lp.row_upper, 0.0, lp.row_lower)
    equations = Lp(
        np.append(lp.cost, np.zeros(len(slack))),
        np.append(lp.col_lower, lp.row_lower[slack]),
        np.append(lp.col_upper, lp.row_upper[slack]),
        sp.hstack([lp.matrix, -sp.eye_array(rows, format="csc")[:, slack]], format="csc"),
        sides,
        sides,
    )
    start = highspy.HighsSolution()
    start.col_value, start.col_dual = _complementary(equations, np.append(x, (lp.matrix @ x)[slack]), y)
    start.row_value, start.row_dual, start.value_valid, start.dual_valid = sides, y, True, True
    # HiGHS sets up its threads in `run`. Without them, `crossover` crashes the process.
    nothing = np.zeros(0)
    new_highs(Lp(nothing, nothing, nothing, sp.csc_array((0, 0)), nothing, nothing)).run()
    highs = _new_highs(equations, deadline, time_limit=deadline.seconds_left())
    failed = highs.crossover(start) == highspy.HighsStatus.kError
    deadline.enforce()
    if failed or not (basis := highs.getBasis()).valid:
        return None
    of_cols, of_rows = _codes(basis.col_status), _codes(basis.row_status)
    of_rows[slack] = np.where(of_rows[slack] == _BASIC, _BASIC, of_cols[cols:])
    basis.col_status, basis.row_status = basis_statuses(of_cols[:cols]), basis_statuses(of_rows)
    return basis


def _complementary(lp: Lp, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Values and reduced costs. Of each distance from a bound and its multiplier, the lesser becomes zero."""
    x, reduced_costs = np.clip(x, lp.col_lower, lp.col_upper), lp.cost - lp.matrix.T @ y
    bound = np.where(reduced_costs > 0, lp.col_lower, lp.col_upper)
    amount, price = (float(np.abs(each[each != 0]).mean()) if each.any() else 1.0 for each in (x, y))
    on_bound = np.abs(x - bound) / amount <= np.abs(reduced_costs) / price
    x = np.where(on_bound, bound, x)
    for side in (lp.col_lower, lp.col_upper):
        x = np.where(~on_bound & (np.abs(x - side) <= ON_BOUND * np.abs(x)), side, x)
    return x, np.where(on_bound, reduced_costs, 0.0)


def _new_highs(lp: Lp, deadline: Deadline, **options: Any) -> Highs:
    highs = new_highs(lp, **options)
    interrupt_when(highs, deadline.passed)
    return highs


def _codes(statuses: list[Any]) -> Ints:
    return np.fromiter(map(int, statuses), np.int8, len(statuses))
