"""Simplices, with the entropy setup (Example 3.2.2) or the Euclidean one."""

import math
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from scipy.linalg import helmert

from arrowlp_core.arrays import Floats, Mask
from arrowlp_core.certificates.checks import positive, whole
from arrowlp_core.certificates.domain import Mirrored, SimpleDomain
from arrowlp_core.certificates.gram import weighted_gram
from arrowlp_core.errors import InputError

Setup = Literal["entropy", "euclidean"]

# The thesis's κ. Moving each prox centre this far to the middle bounds Ω just as shifting the entropy does,
# and leaves the mirror map in closed form.
SMOOTHING = 1e-6


class Shares(NamedTuple):
    point: Floats
    rates: Floats
    """The derivative of each entry by its own slope, before the sum is put right."""
    full: bool
    """Whether the limit on the sum binds."""

    def curvature(self, rows: Floats, chosen: Mask) -> Floats:
        return weighted_gram(rows, chosen, self.rates, np.ones(len(self.rates)) if self.full else None)


class Simplex(SimpleDomain):
    """The nonnegative vectors that sum to `total`; or, if `solid`, to at most that."""

    def __init__(self, size: int, total: float = 1.0, *, solid: bool = False, setup: Setup = "entropy") -> None:
        self.size, self.total = whole(size, "the simplex's size"), positive(total, "the simplex's total")
        if setup not in get_args(Setup):
            raise InputError(f'setup must be "entropy" or "euclidean", not {setup!r}')
        self.solid, self.setup = bool(solid), setup
        self.centre = np.full(self.size, self.total / (self.size + self.solid))
        self.omega = self.total**2 * (1 + math.log((self.size + 1) / SMOOTHING) if setup == "entropy" else 1.0)

    def _minimize(self, linear: Floats) -> Floats:
        point, least = np.zeros(self.size), np.argmin(linear)
        point[least] = 0.0 if self.solid and linear[least] > 0 else self.total
        return point

    def dual_norm(self, vector: Floats) -> float:
        return float(np.linalg.norm(vector, np.inf if self.setup == "entropy" else 2))

    def _tangent(self, vector: Floats) -> Floats:
        return vector if self.solid else vector - vector.mean()

    def _outward(self, point: Floats) -> Floats | None:
        if point.min() < 0:
            return np.where(np.arange(self.size) == np.argmin(point), -1.0, 0.0)
        return np.ones(self.size) if self.solid and point.sum() > self.total else None

    def _axes(self) -> Floats:
        # A solid simplex is the shadow of the flat one with one more entry.
        return np.asarray(self.total * helmert(self.size + self.solid).T[: self.size])

    def _slope(self, point: Floats) -> Floats:
        if self.setup == "euclidean":
            return point
        return self.total * np.log((1 - SMOOTHING) * np.maximum(point, 0.0) + SMOOTHING * self.centre)

    def _mirror(self, slope: Floats) -> Mirrored:
        shares = self._shares(slope)
        return Mirrored(shares.point, shares.curvature)

    def _shares(self, slope: Floats) -> Shares:
        return self._softmax(slope) if self.setup == "entropy" else self._projection(slope)

    def _softmax(self, slope: Floats) -> Shares:
        """For ω = total·Σ(x ln x - x)."""
        top = slope.max()
        powers = np.exp((slope - top) / self.total)
        full = not self.solid or top / self.total + math.log(powers.sum()) > math.log(self.total)
        point = powers * (self.total / powers.sum() if full else math.exp(top / self.total))
        return Shares(point, point / self.total, full)

    def _projection(self, slope: Floats) -> Shares:
        point = np.maximum(slope, 0.0)
        full = not self.solid or bool(point.sum() > self.total)
        if full:
            below_top = slope - slope.max()
            levels = (np.cumsum(np.sort(below_top)[::-1]) - self.total) / np.arange(1, self.size + 1)
            point = np.maximum(below_top - levels.max(), 0.0)
        return Shares(point, (point > 0).astype(float), full)

    def _described(self) -> dict[str, Any]:
        return {"size": self.size, "total": self.total, "solid": self.solid, "setup": self.setup}
