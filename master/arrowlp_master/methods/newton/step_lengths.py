"""How far a step goes, and how much of a corrector it takes.

A hard step stops before the first bound. Among a million bounds a few always lie close, so it shrinks as the LP grows.
A soft step runs past them, and lifts their slacks or multipliers back inside. That leaves residuals, which the next
steps remove like any others, but until then the iterate is not feasible.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_master.methods.newton import parameters
from arrowlp_workers.kkt.findings import Measures, StepFindings
from arrowlp_workers.kkt.layout import EQUATION, SOFT_LENGTHS, SOFT_WEIGHTS, WEIGHTS
from arrowlp_workers.kkt.part import Stride, System

HARD = "hard"
"""The variant of a task that takes no soft step."""


class Move(NamedTuple):
    """Of the primal or of the dual."""

    length: float = 0.0
    weight: float = 0.0
    """Of the last corrector."""
    is_soft: bool = False

    @property
    def worth(self) -> float:
        return self.length / parameters.SOFT_GAIN if self.is_soft else self.length

    @property
    def is_long(self) -> bool:
        return self.length >= (parameters.SOFT_ENOUGH if self.is_soft else parameters.LONG_ENOUGH)


def suits_soft_steps(system: System) -> bool:
    """With few bounds, hard steps are long enough."""
    counts = (np.count_nonzero(np.isfinite(side) & (system.kind != EQUATION)) for side in (system.lower, system.upper))
    return bool(sum(counts) >= parameters.MANY_BOUNDS)


def may_be_soft(now: Measures, last: Stride, iterations: int, is_warm: bool) -> bool:
    """Once hard steps are short, and the iterate has had its chance to become a feasible and useful solution."""
    if not last.is_soft and min(last.primal, last.dual) >= parameters.SHORT_STEP:
        return is_warm and not iterations
    is_far_from_feasible = now.weighted_residuals > parameters.SOFT_GAP * now.products
    is_close = now.products <= parameters.SOFT_GAP * abs(now.objective)
    return is_warm or is_close or (iterations >= parameters.HARD_ROUNDS and is_far_from_feasible)


def stride_of(moves: Sequence[Move], found: StepFindings, products: float, is_warm: bool) -> Stride:
    """`found` is of the direction as it has been refined since the moves were chosen."""
    longest = (1 / max(each, parameters.TO_BOUNDARY) for each in (found.inverse_primal, found.inverse_dual))
    hard = [
        each * (parameters.TO_BOUNDARY if each > parameters.SHORT_STEP else parameters.TO_BOUNDARY_IF_SHORT)
        for each in longest
    ]
    are_soft = [move.is_soft and move.worth > length for move, length in zip(moves, hard, strict=True)]
    primal, dual = np.where(are_soft, [move.length for move in moves], hard).tolist()
    while found.change_of_products(primal, dual) > parameters.MOST_GROWTH * products:
        primal, dual = primal / 2, dual / 2
    rebound = parameters.WARM_REBOUND if is_warm else parameters.REBOUND
    rebound = rebound if min(primal, dual) > parameters.SOFT_ENOUGH else parameters.REBOUND_IF_SHORT
    return Stride(primal, dual, *(is_soft * rebound for is_soft in are_soft))


def best_move(last: Move, inverses: Floats, lifts: Floats, least_weight: float, allowance: float) -> Move:
    """`allowance` is for the lifts of a full step, and 0 if the step must be hard."""
    moves = [Move(1 / inverse, weight) for inverse, weight in zip(inverses.tolist(), WEIGHTS, strict=True)]
    if allowance:
        moves += [Move(_soft_length(row, allowance), w, True) for row, w in zip(lifts, SOFT_WEIGHTS, strict=True)]
    allowed = [move for move in moves if move.weight >= min(least_weight, 1.0)]
    return max([last._replace(weight=0.0), *allowed], key=lambda move: (move.worth, move.weight))


def _soft_length(lifts: Floats, allowance: float) -> float:
    """Lifts are convex in the length, so a line between two lengths errs on the safe side."""
    return float(np.interp(allowance, (lifts / SOFT_LENGTHS)[::-1], SOFT_LENGTHS[::-1], left=0.0))
