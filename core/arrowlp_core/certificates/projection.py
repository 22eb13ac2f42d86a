"""NERML's two auxiliary problems, solved together in their dual, which has one multiplier for each piece.

The dual of the projection (36) is concave and smooth, and is climbed by Newton's method. Any multipliers, scaled to sum
to 1, are also a dual solution of (35). Either they converge, which gives the next point, or they grow until the bound
that they give on (35) ends the phase. The work is O(m²n) for an iteration.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.bundle import Bundle
from arrowlp_core.certificates.domain import Mirrored, SimpleDomain
from arrowlp_core.certificates.gram import combination
from arrowlp_core.certificates.run import highest

NEWTON_STEPS, LINE_STEPS = 60, 60
# By this share of the level a piece may miss it.
TOLERANCE = 0.01


class Projection(NamedTuple):
    outcome: Literal["point", "bound", "unsettled"]
    point: Floats
    multipliers: Floats
    bound: float
    """The maximum over the hull of the multipliers' average of the pieces."""


def project(hull: SimpleDomain, bundle: Bundle, start: Floats, anchor: Floats, level: float, goal: float) -> Projection:
    """The minimiser of ω(x) - anchor'x where all pieces reach `level`, or else a bound on (35) below `goal`."""
    slopes, heights, multipliers = bundle.slopes, bundle.heights, start
    pull = combination(multipliers, slopes)
    image = hull._mirror(anchor - pull)
    for iteration in range(NEWTON_STEPS + 1):
        total = float(multipliers.sum())
        bound = highest(float(multipliers @ heights), pull, hull) / total if total else np.inf
        if bound < goal:
            return Projection("bound", image.point, multipliers, bound)
        # Multipliers to start from are those of the last projection, and give its point again.
        shortfall = level - bundle.values(None if total and not iteration else image.point)
        if max(shortfall.max(), np.abs(shortfall[multipliers > 0]).max(initial=0.0)) <= TOLERANCE * level:
            return Projection("point", image.point, multipliers, bound)
        if iteration == NEWTON_STEPS:
            break
        working = (multipliers > 0) | (shortfall > 0)
        curvature = image.curvature(slopes, working)
        # Multipliers that sum to more than Ω/(goal - level) end the phase, so no step need be much longer.
        damping = 0.1 * np.abs(shortfall[working]).max() * (goal - level) / hull.omega
        move = np.zeros(len(multipliers))
        move[working] = _newton_move(curvature, damping, shortfall[working], multipliers[working])
        rise = float(move @ shortfall)
        if not rise > 0:
            break
        turn = combination(move, slopes)
        # Where the level set is empty, a move shows the way to infinity long before the multipliers get there.
        if move.min() >= 0 and (far := highest(float(move @ heights), turn, hull) / float(move.sum())) < goal:
            return Projection("bound", image.point, move, far)
        length, image = _line_search(hull, anchor - pull, turn, rise, rise - float(turn @ image.point))
        multipliers, pull = np.maximum(multipliers + length * move, 0.0), pull + length * turn
    return Projection("unsettled", image.point, multipliers, bound)


def _newton_move(curvature: Floats, damping: float, gradient: Floats, multipliers: Floats) -> Floats:
    """The best move by the quadratic model that keeps the multipliers nonnegative; none, if rounding prevents it."""
    curvature = curvature + np.diag(np.maximum(damping, 1e-14 * curvature.diagonal()))
    try:
        factor = np.linalg.cholesky(curvature)
        half = solve_triangular(factor, gradient, lower=True, check_finite=False)
        free = nnls(factor.T, factor.T @ multipliers + half, maxiter=30 * len(half))[0] > 0
        # Solved for again, because beside large multipliers a small move has lost its digits.
        move = np.where(free, 0.0, -multipliers)
        move[free] = np.linalg.solve(curvature[free][:, free], (gradient - curvature @ move)[free])
    except (np.linalg.LinAlgError, RuntimeError):
        return np.zeros(len(multipliers))
    return np.maximum(move, -multipliers)


def _line_search(hull: SimpleDomain, slope: Floats, turn: Floats, rise: float, base: float) -> tuple[float, Mirrored]:
    """A length of at most 1 near the dual's maximum along a move. It looks at derivatives, as values lose digits."""
    short, long, length = 0.0, 1.0, 1.0
    for _ in range(LINE_STEPS):
        found = length, hull._mirror(slope - length * turn)
        derivative = base + float(turn @ found[1].point)
        if -0.02 * rise <= derivative <= (np.inf if length == 1 else 0.5 * rise):
            break
        short, long = (length, long) if derivative > 0 else (short, length)
        if length == 1 and derivative > -0.5 * rise:
            length = rise / (rise - derivative)
        else:
            length = (short + long) / 2 if short else long / 4
    return found
