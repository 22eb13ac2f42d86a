"""Interval arithmetic for the bound. Each operation is rounded to nearest, and its result then moved outwards."""

import math
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse

# Twice what one operation can lose, relatively and by underflow. The spare half covers the error bounds' own rounding.
EPSILON, UNDERFLOW = 2.0**-52, 2.0**-1073


class Interval(NamedTuple):
    low: Floats
    high: Floats


def down(values: Floats) -> Floats:
    return np.asarray(np.nextafter(values, -np.inf))


def up(values: Floats) -> Floats:
    return np.asarray(np.nextafter(values, np.inf))


def around(middle: Floats, radius: Floats) -> Interval:
    exact = radius == 0
    return Interval(np.where(exact, middle, down(middle - radius)), np.where(exact, middle, up(middle + radius)))


def sum_error(terms: Floats | Ints, size: Floats) -> Floats:
    """Bounds the error of a sum of so many products and a constant, in any order (Higham 2002, section 3.1).

    `size` is the sum of their magnitudes.
    """
    return np.where(terms > 0, (terms + 2) * (EPSILON * size + UNDERFLOW), 0.0)


def reduced_costs(cost: Floats, transposed: Sparse, y: Floats, radius: Floats) -> Interval:
    """Encloses c - A'y for all duals within `radius` of `y`. Where no dual takes part, that is c exactly."""
    sizes = abs(transposed)
    terms = sizes.sign() @ ((y != 0) | (radius != 0)).astype(float)
    error = sum_error(terms, np.abs(cost) + sizes @ np.abs(y)) + 2 * (sizes @ radius)
    return around(cost - transposed @ y, error)


def may_be_infinite(multipliers: Interval, box: Interval) -> Mask:
    """Where a multiplier may point at an infinite bound, or is not a number."""
    return np.asarray(~(multipliers.low >= 0) & np.isinf(box.high) | ~(multipliers.high <= 0) & np.isinf(box.low))


def least_products(multipliers: Interval, box: Interval) -> Floats:
    """At most each multiplier times each value. Zero times infinity is zero."""
    corners = [np.where((one == 0) | (other == 0), 0.0, down(one * other)) for one in multipliers for other in box]
    return np.asarray(np.minimum.reduce(corners))


def least_sum(terms: Floats) -> float:
    """Minus infinity if that cannot be told."""
    try:
        total = math.fsum(terms)
    except (OverflowError, ValueError):
        return -math.inf
    if not math.isfinite(total):
        return -math.inf
    # A sum of doubles that rounds to zero is zero.
    return total and math.nextafter(total, -math.inf)
