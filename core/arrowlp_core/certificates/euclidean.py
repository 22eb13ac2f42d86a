"""Boxes and balls, with the Euclidean setup (Example 3.2.1)."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.checks import finite_array, finite_vector, positive
from arrowlp_core.certificates.domain import Mirrored, SimpleDomain
from arrowlp_core.certificates.gram import weighted_gram
from arrowlp_core.errors import InputError


class _Euclidean(SimpleDomain):
    def dual_norm(self, vector: Floats) -> float:
        return float(np.linalg.norm(vector))

    def _slope(self, point: Floats) -> Floats:
        return point


class Box(_Euclidean):
    """The vectors between `lower` and `upper`, which must be finite. One of them may be a single number.

    Equal bounds fix an entry.
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        lower, upper = finite_array(lower, "the box's lower bound"), finite_array(upper, "the box's upper bound")
        if not lower.ndim or not upper.ndim:
            lower, upper = np.broadcast_arrays(lower, upper)
        self.lower = finite_vector(lower, "the box's lower bound")
        self.size = len(self.lower)
        self.upper = finite_vector(upper, "the box's upper bound", self.size)
        if not self.size:
            raise InputError("the box is empty: its bounds have no entries")
        if (crossed := np.flatnonzero(self.lower > self.upper)).size:
            at = crossed[0]
            raise InputError(f"the box is empty: at position {at}, {self.lower[at]:g} is above {self.upper[at]:g}")
        self.centre, self._widths = (self.lower + self.upper) / 2, self.upper - self.lower
        with np.errstate(over="ignore"):
            self.omega = float(self._widths @ self._widths) / 2

    def _minimize(self, linear: Floats) -> Floats:
        return np.where(linear > 0, self.lower, self.upper)

    def _least(self, linear: Floats) -> float:
        # A choice for each entry, as in `_minimize`, takes several times as long.
        part = np.maximum(linear, 0.0)
        rising = float(part @ self.lower)
        return rising + float(np.minimum(linear, 0.0, out=part) @ self.upper)

    def _tangent(self, vector: Floats) -> Floats:
        return vector if self._widths.all() else vector * (self._widths > 0)

    def _outward(self, point: Floats) -> Floats | None:
        excess = point - np.clip(point, self.lower, self.upper)
        if not excess.any():
            return None
        worst = np.argmax(np.abs(excess) / np.where(self._widths > 0, self._widths, np.inf))
        return np.where(np.arange(self.size) == worst, np.sign(excess), 0.0)

    def _axes(self) -> Floats:
        free = self._widths > 0
        return np.asarray(np.diag(self._widths)[:, free] * np.sqrt(free.sum()) / 2)

    def _mirror(self, slope: Floats) -> Mirrored:
        point = np.minimum(np.maximum(slope, self.lower), self.upper)
        return Mirrored(point, lambda rows, chosen: weighted_gram(rows, chosen, point == slope))

    def _described(self) -> dict[str, Any]:
        return {"lower": self.lower.tolist(), "upper": self.upper.tolist()}


class Ball(_Euclidean):
    """The vectors within a Euclidean distance `radius` of `centre`."""

    def __init__(self, centre: ArrayLike, radius: float = 1.0) -> None:
        self.centre, self.radius = finite_vector(centre, "the ball's centre"), positive(radius, "the ball's radius")
        self.size, self.omega = len(self.centre), 2 * self.radius * self.radius
        if not self.size:
            raise InputError("the ball is empty: its centre has no entries")

    def _minimize(self, linear: Floats) -> Floats:
        scaled = linear / (np.abs(linear).max() or 1.0)
        return np.asarray(self.centre - self.radius * scaled / (np.linalg.norm(scaled) or 1.0))

    def _tangent(self, vector: Floats) -> Floats:
        return vector

    def _outward(self, point: Floats) -> Floats | None:
        offset = point - self.centre
        return offset if np.linalg.norm(offset) > self.radius else None

    def _axes(self) -> Floats:
        return self.radius * np.eye(self.size)

    def _mirror(self, slope: Floats) -> Mirrored:
        offset = slope - self.centre
        distance = float(np.linalg.norm(offset))
        if distance <= self.radius:
            return Mirrored(slope, partial(weighted_gram, weights=np.ones(self.size)))
        shrink = self.radius / distance
        curvature = partial(weighted_gram, weights=np.full(self.size, shrink), normal=offset)
        return Mirrored(self.centre + shrink * offset, curvature)

    def _described(self) -> dict[str, Any]:
        return {"centre": self.centre.tolist(), "radius": self.radius}
