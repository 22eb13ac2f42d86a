"""Mending a pair that misses the limits only through its last digits."""

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.model.noise import FAR
from arrowlp_core.model.problem import Problem
from arrowlp_core.options import Options
from arrowlp_core.verify.last_digits import nudged
from arrowlp_core.verify.tally import KktErrors

# What is left may take these shares of the feasibility limit and of the gap.
SHARE_OF_FEASIBILITY, SHARE_OF_GAP = 0.99, 0.1
# A far bound is idle if it is this many times the value that it bounds.
IDLE = 10.0
TINY = 1e-14  # of the largest dual


def nudged_pair(lp: Problem, x: Floats, y: Floats, errors: KktErrors, limits: Options) -> tuple[Floats, Floats] | None:
    """None if the pair needs no such help, or is beyond it."""
    allowance = limits.gap * errors.objective_scale
    if errors.prove_optimal(limits.gap, limits.feasibility) or not errors.scaled_primal_residual <= limits.feasibility:
        return None
    new_x = nudged_values(lp, x, limits.feasibility) if errors.primal_residual > limits.feasibility else x
    new_y = y
    is_gap_wide = abs(errors.objective - errors.dual_objective) > allowance
    if errors.dual_residual > limits.feasibility or (is_gap_wide and _has_far_bounds(lp)):
        sense = -1.0 if lp.maximize else 1.0
        if (duals := _nudged_duals(lp, x, errors.activities, sense * y, limits.feasibility, allowance)) is not None:
            new_y = sense * duals + 0.0
    return None if new_x is x and new_y is y else (new_x, new_y)


def nudged_values(lp: Problem, x: Floats, feasibility: float) -> Floats:
    nearest = np.clip(lp.matrix @ x, lp.row_lower, lp.row_upper)
    allowed = SHARE_OF_FEASIBILITY * feasibility * (1 + np.abs(nearest))
    return nudged(lp.matrix, x, (lp.col_lower, lp.col_upper), (lp.row_lower, lp.row_upper), allowed)


def _nudged_duals(lp: Problem, x: Floats, ax: Floats, y: Floats, feasibility: float, allowance: float) -> Floats | None:
    """Of the minimisation, so that no multiplier points at an infinite bound, or at a far one that is idle."""
    cost = -lp.cost if lp.maximize else lp.cost
    own = np.where(_is_idle(lp.row_upper, ax), 0.0, -np.inf), np.where(_is_idle(-lp.row_lower, ax), 0.0, np.inf)
    above, below = _is_idle(lp.col_upper, x), _is_idle(-lp.col_lower, x)
    sides = np.where([above, below], [lp.col_upper, -lp.col_lower], 0.0)
    farthest = np.where(np.isinf(sides), 0.0, sides).max(axis=0)
    allowed = np.minimum(
        SHARE_OF_FEASIBILITY * feasibility * (1 + np.abs(cost)),
        SHARE_OF_GAP
        * allowance
        / np.maximum(np.count_nonzero(farthest) * farthest, np.finfo(float).tiny * (1 + allowance)),
    )
    sums = np.where(below, cost, -np.inf), np.where(above, cost, np.inf)
    # Along a ray of optimal points the duals must be zero, and an interior-point method leaves them only tiny.
    cut = np.where(np.abs(y) > TINY * np.abs(y).max(initial=0.0), np.clip(y, *own), 0.0)
    duals = nudged(lp.matrix.T.tocsr(), cut, own, sums, allowed)
    return None if np.array_equal(duals, y) else duals


def _has_far_bounds(lp: Problem) -> bool:
    sizes = map(np.abs, (lp.col_lower, lp.col_upper, lp.row_lower, lp.row_upper))
    return any(((each >= FAR) & (each < np.inf)).any() for each in sizes)


def _is_idle(upper: Floats, values: Floats) -> np.ndarray:
    return np.asarray(upper >= np.maximum(FAR, IDLE * np.abs(values)))
