"""The level step: a point inside a model's level set, and near the best point so far.

It minimises the squared distance to that point less a barrier, by a primal-dual interior-point method. A model has few
columns and many dense cuts, so the normal equations are small and dense, and the groups' values drop out of them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Lp
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.methods.cutting.level.cuts import Cuts
from arrowlp_master.methods.cutting.level.slopes import RowProducts, Slopes

_Solver = Callable[[Floats, Floats, Floats, float], tuple[Floats, Floats]]


class Aim(NamedTuple):
    centre: Floats
    units: Floats
    pull: Floats
    """The weight of each column in the distance."""
    level: float
    room: float
    """From the model's minimum to the level."""


class _LevelSet:
    """In scaled steps w from the centre, with the groups' values t:

    slopes @ w + t[group] >= floor,  rows @ w >= floor,  bounds,  equations @ w == targets,  cost @ w + sum(t) == level
    """

    def __init__(self, frame: Lp, cuts: Cuts, aim: Aim) -> None:
        self.moving = frame.col_lower < frame.col_upper
        units = aim.units[self.moving]
        heights = cuts.heights(aim.centre)
        base = cuts.group_maxima(heights)
        order = np.argsort(cuts.group, kind="stable")
        self.group, self.groups = cuts.group[order], cuts.groups
        self.starts = np.searchsorted(self.group, np.arange(cuts.groups + 1))
        self.slopes = Slopes(cuts.slopes, order, np.flatnonzero(self.moving), units / aim.room, self.starts)
        self.cost = frame.cost[self.moving] * units / aim.room
        self.level = float(aim.level - frame.cost @ aim.centre - base.sum()) / aim.room
        self.pull = aim.pull[self.moving]

        rows = frame.matrix.toarray()[:, self.moving] * units
        norms, activity = np.abs(rows).max(axis=1, initial=0.0), frame.matrix @ aim.centre
        live = norms > 0
        rows = rows[live] / norms[live, None]
        low, high = ((side - activity)[live] / norms[live] for side in (frame.row_lower, frame.row_upper))
        equal = frame.row_lower[live] == frame.row_upper[live]
        above, below = np.isfinite(low) & ~equal, np.isfinite(high) & ~equal
        self.rows, self.equations, self.targets = np.vstack([rows[above], -rows[below]]), rows[equal], low[equal]
        self._row_products = RowProducts(self.rows)

        least, most = ((side - aim.centre)[self.moving] / units for side in (frame.col_lower, frame.col_upper))
        lower, upper = np.flatnonzero(np.isfinite(least)), np.flatnonzero(np.isfinite(most))
        self.bounded = np.concatenate([lower, upper])
        self.signs = np.concatenate([np.ones(len(lower)), -np.ones(len(upper))])
        cut_floor = (heights - base[cuts.group])[order] / aim.room
        self.floor = np.concatenate([cut_floor, low[above], -high[below], least[lower], -most[upper]])
        self.cuts, self.first_bound = len(cuts), len(cuts) + len(self.rows)

    def times(self, w: Floats, t: Floats) -> Floats:
        return np.concatenate([self.slopes.times(w) + t[self.group], self.rows @ w, self.signs * w[self.bounded]])

    def transposed_times(self, z: Floats) -> tuple[Floats, Floats]:
        on_w = self.slopes.transposed_times(z[: self.cuts]) + z[self.cuts : self.first_bound] @ self.rows
        on_w += np.bincount(self.bounded, self.signs * z[self.first_bound :], len(on_w))
        return on_w, np.add.reduceat(z[: self.cuts], self.starts[:-1])

    def newton(self, stiffness: Floats) -> _Solver | None:
        """Factor the Newton system for these ratios of multiplier to slack, and return its solver."""
        of_cuts = stiffness[: self.cuts]
        totals = np.add.reduceat(of_cuts, self.starts[:-1])
        means, normal = self.slopes.moments(of_cuts, totals)
        gradient, give = self.cost - means.sum(axis=0), float((1 / totals).sum())
        self._row_products.add_to(normal, stiffness[self.cuts : self.first_bound])
        # In Fortran's order, which is the same matrix, LAPACK needs no copy.
        normal = blas.dger(1.0, gradient, gradient / give, a=normal.T, overwrite_a=True)
        width = len(gradient)
        diagonal = np.einsum("ii->i", normal)
        diagonal += self.pull + np.bincount(self.bounded, stiffness[self.first_bound :], width)
        diagonal *= 1 + 1e-14
        inverse = _inverse(normal, self.equations)
        if inverse is None:
            return None

        def solve(on_w: Floats, on_t: Floats, on_equations: Floats, on_level: float) -> tuple[Floats, Floats]:
            excess = float((on_t / totals).sum()) - on_level
            right = np.concatenate([on_w - on_t @ means - gradient * (excess / give), on_equations])
            w = inverse(right)[:width]
            return w, (on_t - (gradient @ w + excess) / give) / totals - means @ w

        return solve


def _inverse(normal: Floats, equations: Floats) -> Callable[[Floats], Floats] | None:
    """What solves the normal equations, bordered by the `equations`."""
    if not len(equations):
        triangle, info = lapack.dpotrf(normal, lower=True, clean=False)
        if not info:
            return lambda right: np.asarray(lapack.dpotrs(triangle, right, lower=True)[0])
    scale = 1 / np.sqrt(np.diag(normal))
    system = normal * scale * scale[:, None]
    if len(equations):
        equations = equations * scale
        norms = 1 / np.abs(equations).max(axis=1)
        equations *= norms[:, None]
        system = np.block([[system, equations.T], [equations, -1e-13 * np.eye(len(equations))]])
        scale = np.concatenate([scale, norms])
    factors, pivots, info = lapack.dgetrf(system, overwrite_a=True)
    return None if info else lambda right: np.asarray(lapack.dgetrs(factors, pivots, right * scale)[0] * scale)


def level_point(frame: Lp, cuts: Cuts, aim: Aim, inside: Floats) -> Floats | None:
    """`inside` is some point of the level set, which gives the scale of the step. None if the method breaks down."""
    region = _LevelSet(frame, cuts, aim)
    w = ((inside - aim.centre) / aim.units)[region.moving]
    if not len(w):
        return None
    with np.errstate(all="ignore"):
        step = _follow_path(region, w)
    if step is None:
        return None
    point = aim.centre.copy()
    point[region.moving] += step * aim.units[region.moving]
    return point


class _Iterate(NamedTuple):
    """A point of the path, or a direction from one."""

    w: Floats
    t: Floats
    slack: Floats
    dual: Floats


def _follow_path(region: _LevelSet, w: Floats) -> Floats | None:
    distance = max(float(region.pull @ w**2), 1e-20)
    at = _first_iterate(region, w, distance)
    count, infeasibility, settled = len(at.slack), 1.0, False
    for _ in range(parameters.PROJECTION_ITERATIONS):
        solve = region.newton(at.dual / at.slack)
        if solve is None:
            return None
        mean = float(at.slack @ at.dual) / count
        wanted = parameters.DEPTH * max(float(region.pull @ at.w**2), parameters.IDLE_PULL * distance) / count
        target = min(max(wanted, parameters.BARRIER_FALL * mean), parameters.BARRIER_RISE * mean)
        residual = region.floor + at.slack - region.times(at.w, at.t)
        way = _direction(region, solve, at, residual, np.full(count, target))
        primal, dual = _longest(at.slack, way.slack), _longest(at.dual, way.dual)
        if min(primal, dual) < parameters.CORRECTED_BELOW:
            corrected = _direction(region, solve, at, residual, target - primal * dual * way.slack * way.dual)
            steps = _longest(at.slack, corrected.slack), _longest(at.dual, corrected.dual)
            if min(steps) > min(primal, dual):
                way, (primal, dual) = corrected, steps
        at = _Iterate(
            *(now + step * change for now, step, change in zip(at, (primal, primal, primal, dual), way, strict=True))
        )
        if not np.isfinite(at.w).all():
            return None
        infeasibility *= 1 - primal
        settled |= min(primal, dual) > parameters.SETTLED_ABOVE and target == wanted
        if infeasibility < parameters.FEASIBLE and settled:
            break
    return at.w if infeasibility < parameters.FEASIBLE_ENOUGH else None


def _first_iterate(region: _LevelSet, w: Floats, distance: float) -> _Iterate:
    t = np.maximum.reduceat(region.floor[: region.cuts] - region.slopes.times(w), region.starts[:-1])
    t += (region.level - region.cost @ w - t.sum()) / region.groups
    slack = region.times(w, t) - region.floor
    slack[: region.cuts] = np.maximum(slack[: region.cuts], 1 / region.groups)
    slack[region.cuts :] = np.maximum(slack[region.cuts :], parameters.FIRST_SLACK * np.sqrt(distance / len(w)))
    return _Iterate(w, t, slack, parameters.BARRIER_RISE * max(parameters.DEPTH, 1.0) * distance / len(slack) / slack)


def _direction(region: _LevelSet, solve: _Solver, at: _Iterate, residual: Floats, products: Floats) -> _Iterate:
    """Newton's step towards these products of slack and multiplier."""
    off_equations, off_level = region.targets - region.equations @ at.w, region.level - region.cost @ at.w - at.t.sum()
    on_w, on_t = region.transposed_times((products + at.dual * residual) / at.slack)
    w, t = solve(on_w - region.pull * at.w, on_t, off_equations, off_level)
    slack = region.times(w, t) - residual
    return _Iterate(w, t, slack, (products - at.dual * slack) / at.slack - at.dual)


def _longest(values: Floats, change: Floats) -> float:
    """The step along `change`, at most 1, that keeps `values` well positive."""
    return 1 / max(1.0, float((-change / values).max()) / parameters.TO_BOUNDARY)
