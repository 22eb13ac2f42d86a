"""The ellipsoid method, with the certificates of Nemirovski, Onn and Rothblum (2010): Proposition 2.2.1."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.domain import Domain
from arrowlp_core.certificates.run import Run, highest
from arrowlp_core.certificates.stepper import Field, Stepper
from arrowlp_core.errors import InputError

# A digit of accuracy takes some 5n² steps.
LARGEST_SIZE = 1000
# A certificate costs a pass over all cuts. Building one whenever they have grown by this share keeps a step at O(n²).
GROWTH = 0.05


class _Cut(NamedTuple):
    direction: Floats
    height: float
    """The direction times the centre that it cut through."""
    reach: Floats
    """Times a form s, if positive: the cut's multiplier when s is maximised over the half of the ellipsoid kept."""
    step: int
    """Its row in the protocol, or -1 for a side of the hull."""
    norm: float


class Ellipsoid(Stepper):
    """The ellipsoid method, a step at a time. It works within the domain's affine hull."""

    def __init__(self, domain: Domain) -> None:
        super().__init__(domain)
        if domain.size > LARGEST_SIZE:
            raise InputError(f"the ellipsoid method takes {LARGEST_SIZE} dimensions, not {domain.size}: use nerml")
        self._axes = self._hull._axes()
        self._to_unit_ball = np.linalg.pinv(self._axes, rcond=0.0)
        self._cuts: list[_Cut] = []
        self._certified = 0

    def run(self) -> Run:
        self._certify()
        return super().run()

    def _advance(self, direction: Floats, norm: float, productive: bool) -> None:
        self._halve(direction, self.steps - 1, norm)
        while not self.finished:
            if len(self._cuts) >= (1 + GROWTH) * self._certified + self._axes.shape[1]:
                self._certify()
            if (outward := self._hull._outward(self._point)) is None:
                return
            self._halve(self._hull._tangent(outward), -1, 1.0)
        self._certify()
        if self._hull._outward(self._point) is not None:
            self._point = self._points.rows[-1]

    def _halve(self, direction: Floats, step: int, norm: float) -> None:
        """Go on to the least ellipsoid around the half that the cut keeps."""
        n, turned = self._axes.shape[1], direction @ self._axes
        width = math.sqrt(turned @ turned)
        if width <= 1e-16 * (np.abs(direction) @ np.abs(self._point)) or width < 1e-100:
            self.finished = True
            return
        unit = turned / width
        radius = self._axes @ unit
        self._cuts.append(_Cut(direction, float(direction @ self._point), radius / width, step, norm))
        across = n / math.sqrt(n * n - 1) if n > 1 else 1.0
        self._point = self._point - radius / (n + 1)
        self._axes = across * self._axes + np.outer((n / (n + 1) - across) * radius, unit)

    def _certify(self) -> None:
        """The last ellipsoid is thin in some direction. Multipliers that bound both its sides sum to a certificate."""
        if len(self._cuts) == self._certified:
            return
        self._certified = len(self._cuts)
        left, widths, _ = np.linalg.svd(self._to_unit_ball @ self._axes)
        thinnest = left[:, -1] @ self._to_unit_ball
        sides = np.array([thinnest, -thinnest])
        weights, height, slope = np.zeros(self.steps), 0.0, np.zeros(self._hull.size)
        for cut in reversed(self._cuts):
            multipliers = np.maximum(sides @ cut.reach, 0.0)
            sides -= multipliers[:, None] * cut.direction
            # A side of the hull is nonnegative on it, so the certificate is only better without.
            if cut.step >= 0 and (weight := multipliers[0] + multipliers[1]):
                weights[cut.step] = weight / cut.norm
                height += weight * cut.height
                slope += weight * cut.direction
        mass = float(weights @ self._productive)
        if mass > 0 and (resolution := highest(height, slope, self._hull) / mass) < self.resolution:
            self.resolution, self._weights = resolution, weights / mass
        self.finished = self.finished or bool(widths[-1] < 1e-18)


def ellipsoid(
    field: Field,
    domain: Domain,
    *,
    resolution: float,
    max_steps: int | None = None,
    until: Callable[[Run], bool] | None = None,
) -> Run:
    """Certify `resolution` in O(n² log(1/resolution)) steps: for high accuracy in up to some tens of dimensions.

    The arguments are those of `nerml`.
    """
    return Ellipsoid(domain)._solve(field, domain, resolution, max_steps, until)
