"""Bounds that cross only because of rounding, such as 0.1 + 0.2 <= x <= 0.3."""

import numpy as np

from arrowlp_core.arrays import Floats, Mask

# Several tools write twelve digits, so that equal numbers can come out this far apart.
ROUNDING = 1e-11


def cross_by_rounding(lower: Floats, upper: Floats) -> Mask:
    """Relative to the bounds' size, so that small units hide nothing. Zero has no size, and counts as 1."""
    crossed: Mask = lower > upper
    low, high = lower[crossed], upper[crossed]
    size = np.where((low == 0) | (high == 0), 1.0, np.minimum(np.abs(low), np.abs(high)))
    crossed[crossed] = (low - high <= ROUNDING * size) & np.isfinite(size)
    return crossed


def uncross(lower: Floats, upper: Floats) -> None:
    """Make such bounds equal, in place: to zero if one is zero, else to the upper one."""
    if (at := cross_by_rounding(lower, upper)).any():
        lower[at] = upper[at] = np.where(lower[at] == 0, 0.0, upper[at])
