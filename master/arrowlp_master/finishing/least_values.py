"""Pulling values that cost nothing back towards zero, as far as the rows allow.

Nothing holds such a value in place, so a method leaves it wherever its artificial bounds or its central path led.
Moving it changes neither the objective nor the duals.
"""

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.deadline import Deadline
from arrowlp_core.files import spill
from arrowlp_core.highs import Lp, new_highs, run_once
from arrowlp_core.model.arrow import BlockProblem, Border
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.model.base import Model
from arrowlp_core.model.noise import FAR
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.units import Units, units_of

PASSES = 4  # one value may hold another up
NOTABLE = 1e-6  # a smaller share of a value is not worth a move
# Values tied by equations can only move together, which takes an LP. It has those at so many times their unit,
OUTSIZED = 30.0
# and is given up beyond these sizes.
MOST_NONZEROS, MOST_PIVOTS = 100_000, 2000
# A model that comes in blocks is assembled for this only up to so many nonzeros.
MOST_ASSEMBLED = 5_000_000


def least_values(model: Model, units: Units, x: Floats, y: Floats, deadline: Deadline) -> Floats | None:
    """None if no value can move."""
    if isinstance(model, BlockProblem):
        if model.nonzeros > MOST_ASSEMBLED or spill.is_spilled(x) or not _has_loose_border(model, units, x, y):
            return None
        model = whole_problem(model)
        units = units_of(model)
    assert isinstance(model, Problem)
    if not (idle := _idle(model, x)).any():
        return None
    in_equation = np.zeros(len(x), bool)
    in_equation[model.matrix.indices[np.repeat(model.row_lower == model.row_upper, np.diff(model.matrix.indptr))]] = (
        True
    )
    alone = np.flatnonzero(idle & ~in_equation)
    least = _each_alone(model, x, alone)
    outsized = np.flatnonzero(idle & (np.abs(least) > OUTSIZED * units.cols))
    if len(outsized) and (together := _together(model, least, outsized, deadline)) is not None:
        least = _each_alone(model, together, alone)
    return None if least is x else least


def _rest(lp: Problem | Border) -> Floats:
    return np.asarray(np.clip(0.0, lp.col_lower, lp.col_upper))


def _idle(lp: Problem | Border, x: Floats) -> Mask:
    """The columns that cost nothing, are not at rest, and have no bound on their way out."""
    return np.asarray((lp.cost == 0) & (x != _rest(lp)) & (np.where(x > 0, lp.col_upper, -lp.col_lower) >= FAR))


def _has_loose_border(model: BlockProblem, units: Units, x: Floats, y: Floats) -> bool:
    """Whether an idle linking variable is in no equation and no priced row, as far as the border and a block show.

    A pass over all blocks would take as long as a round.
    """
    border = model.border
    loose = _idle(border, x[border.cols])
    priced = np.abs(y[border.rows]) * units.rows > NOTABLE * units.objective
    loose[border.matrix[priced | (border.row_lower == border.row_upper)].indices] = False
    if loose.any() and len(model.blocks):
        block = model.blocks[0]
        loose[block.matrices.linked[block.row_lower == block.row_upper].indices] = False
    return bool(loose.any())


def _each_alone(lp: Problem, x: Floats, cols: Ints) -> Floats:
    """A ratio test. The columns that hold a row within a bound all keep the share of their values that it needs."""
    if not len(cols):
        return x
    entries, rest = lp.matrix[:, cols].tocoo(), _rest(lp)[cols]
    # From the point at rest, so that no large value cancels.
    base = lp.matrix @ _with(x, cols, rest)
    for _ in range(PASSES):
        terms, shares = entries.data * (x[cols] - rest)[entries.col], np.zeros(len(cols))
        up, down = (np.bincount(entries.row, np.maximum(sign * terms, 0), len(base)) for sign in (1, -1))
        with np.errstate(all="ignore"):
            for_lower, for_upper = (lp.row_lower - base + down) / up, (base + up - lp.row_upper) / down
        needed = np.select([terms > 0, terms < 0], [for_lower[entries.row], for_upper[entries.row]])
        np.maximum.at(shares, entries.col, needed)
        if not (moves := (shares < 1 - NOTABLE) & (x[cols] != rest)).any():
            break
        x = _with(x, cols[moves], rest[moves] + shares[moves] * (x[cols] - rest)[moves])
    return x


def _together(lp: Problem, x: Floats, cols: Ints, deadline: Deadline) -> Floats | None:
    """Minimises the sum of these columns' sizes, with all others fixed."""
    if (matrix := lp.matrix[:, cols]).nnz > MOST_NONZEROS:
        return None
    rows, values, rest = np.flatnonzero(np.diff(matrix.indptr)), x[cols], _rest(lp)[cols]
    matrix, others = matrix[rows], lp.matrix[rows] @ _with(x, cols, 0.0)
    box = np.minimum(values, rest), np.maximum(values, rest)
    sizes = Lp(np.sign(values), *box, matrix, lp.row_lower[rows] - others, lp.row_upper[rows] - others)
    highs = new_highs(sizes, simplex_iteration_limit=MOST_PIVOTS, time_limit=deadline.seconds_left())
    if run_once(highs) != "optimal":
        return None
    least = np.clip(highs.getSolution().col_value, *box)
    return _with(x, cols, least) if (np.abs(least) < (1 - NOTABLE) * np.abs(values)).any() else None


def _with(x: Floats, cols: Ints, values: Floats | float) -> Floats:
    x = x.copy()
    x[cols] = values
    return x
