"""The linking values that satisfy the border's own rows. Only those may be averaged into a solution."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.highs import Lp, new_highs, run
from arrowlp_core.model.arrow import Border
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_master.methods.cutting.artificial_bounds import price_range

# HiGHS refuses a coefficient this large, so such a point is no start.
HUGE = 1e15


def domain_of(border: Border) -> Lp:
    rows = slice(border.linking_rows, None)
    bounds = border.col_lower, border.col_upper
    return Lp(np.zeros(len(border.cost)), *bounds, border.matrix[rows], border.row_lower[rows], border.row_upper[rows])


def admits(domain: Lp, point: Floats) -> bool:
    """Whether the point, brought within the columns' bounds, satisfies the rows up to rounding."""
    activity = domain.matrix @ np.clip(point, domain.col_lower, domain.col_upper)
    nearest = np.clip(activity, domain.row_lower, domain.row_upper)
    allowed = 1e-9 * (1 + np.abs(nearest)) + 1e-14 * (abs(domain.matrix) @ np.abs(point))
    return bool((np.abs(activity - nearest) <= allowed).all())


def nearest_point(domain: Lp, point: Floats) -> Floats | None:
    """By the sum of the coordinates' distances. None if the domain is empty."""
    point = np.clip(point, domain.col_lower, domain.col_upper)
    if admits(domain, point):
        return point
    size, activity = len(point), domain.matrix @ point
    moves = Lp(
        np.ones(2 * size),
        np.zeros(2 * size),
        np.concatenate([domain.col_upper - point, point - domain.col_lower]),
        sp.hstack([domain.matrix, -domain.matrix], format="csr"),
        domain.row_lower - activity,
        domain.row_upper - activity,
    )
    highs = new_highs(moves, primal_feasibility_tolerance=1e-9)
    if not size or run(highs) != "optimal":
        return None
    up, down = np.array(highs.getSolution().col_value).reshape(2, size)
    return np.asarray(np.clip(point + up - down, domain.col_lower, domain.col_upper))


def fitted_points(checkpoint: Checkpoint, border: Border) -> list[Floats]:
    """The checkpoint's points in this border, which may have other members, bounds or rows. The best stays last."""
    domain, known = domain_of(border), len(checkpoint.cols)
    values = _matched(checkpoint.points[:, :known], checkpoint.cols, border.cols)
    prices = _matched(checkpoint.points[:, known:], checkpoint.rows, border.rows[: border.linking_rows])
    values, prices = np.clip(values, border.col_lower, border.col_upper), np.clip(prices, *price_range(border))
    if max(np.abs(table).max(initial=0.0) for table in (values, prices)) >= HUGE:
        return []
    if (best := nearest_point(domain, values[-1])) is None:
        return []
    others = [np.concatenate(pair) for pair in zip(values[:-1], prices[:-1], strict=True) if admits(domain, pair[0])]
    return [*others, np.concatenate([best, prices[-1]])]


def _matched(table: Floats, places: Ints, wanted: Ints) -> Floats:
    matched = np.zeros((len(table), len(wanted)))
    _, given, found = np.intersect1d(places, wanted, return_indices=True)
    matched[:, found] = table[:, given]
    return matched
