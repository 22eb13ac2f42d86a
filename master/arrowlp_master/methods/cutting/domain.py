"""The linking values that satisfy the border's own rows. Only those may be averaged into a solution."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Lp, new_highs, run
from arrowlp_core.model.arrow import Border
from arrowlp_master.methods.cutting import parameters


def domain_of(border: Border) -> Lp:
    rows = slice(border.linking_rows, None)
    bounds = border.col_lower, border.col_upper
    return Lp(np.zeros(len(border.cost)), *bounds, border.matrix[rows], border.row_lower[rows], border.row_upper[rows])


def admits(domain: Lp, point: Floats) -> bool:
    """Whether the point, brought within the columns' bounds, satisfies the rows up to rounding."""
    activity = domain.matrix @ np.clip(point, domain.col_lower, domain.col_upper)
    nearest = np.clip(activity, domain.row_lower, domain.row_upper)
    allowed = parameters.DOMAIN_TOLERANCE * (1 + np.abs(nearest))
    allowed += parameters.DOMAIN_ROUNDING * (abs(domain.matrix) @ np.abs(point))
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
    highs = new_highs(moves, primal_feasibility_tolerance=parameters.DOMAIN_TOLERANCE)
    if not size or run(highs) != "optimal":
        return None
    up, down = np.array(highs.getSolution().col_value).reshape(2, size)
    return np.asarray(np.clip(point + up - down, domain.col_lower, domain.col_upper))
