"""The non-Euclidean restricted memory level method with certificates (chapter 3)."""

from collections.abc import Callable

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.bundle import Bundle
from arrowlp_core.certificates.checks import positive, whole
from arrowlp_core.certificates.domain import Domain
from arrowlp_core.certificates.gram import combination
from arrowlp_core.certificates.projection import Projection, project
from arrowlp_core.certificates.run import Run, highest
from arrowlp_core.certificates.stepper import Field, Stepper

MEMORY, GAMMA, THETA = 50, 0.5, 0.5
# So many projections in a row that do not settle show that rounding has taken over.
MOST_UNSETTLED = 20
# The cosine above which two moves count as one line, and how many such moves a leap is long.
STRAIGHT, LEAP = 0.99, 3.0


class Nerml(Stepper):
    """NERML, a step at a time."""

    def __init__(self, domain: Domain, *, memory: int = MEMORY, gamma: float = GAMMA, theta: float = THETA) -> None:
        super().__init__(domain)
        self._gamma, self._theta = positive(gamma, "gamma", below=1), positive(theta, "theta", below=1)
        self._bundle = Bundle(whole(memory, "memory"), domain.size)
        self._anchor = self._hull._slope(self._point)
        self._bound = 0.0
        """The phase's f: the least maximum known of a convex combination of the steps, scaled to length 1."""
        self._unsettled = 0
        self._projected, self._move, self._straight = self._point, np.zeros(domain.size), 0

    def _advance(self, direction: Floats, norm: float, productive: bool) -> None:
        bundle = self._bundle
        bundle.add(self._point, direction, norm, productive)
        if self.steps == 1:
            self._bound = highest(float(direction @ self._point), direction, self._hull)
        noise = max(1e-15 * float(np.abs(direction) @ np.abs(self._point)), 1e-17 * self._hull.omega**0.5)
        start = bundle.multipliers
        while self._bound > noise:
            level = self._gamma * self._bound
            goal = level + self._theta * (self._bound - level)
            found = project(self._hull, bundle, start, self._anchor, level, goal)
            self._consider(found)
            if found.outcome != "bound":
                self._unsettled = self._unsettled + 1 if found.outcome == "unsettled" else 0
                self._point, self.finished = self._ahead_of(found.point), self._unsettled > MOST_UNSETTLED
                return
            self._bound, self._anchor, start = found.bound, self._hull._slope(self._prox_centre()), np.zeros(len(start))
        self.finished = True

    def _prox_centre(self) -> Floats:
        """Any point will do for (42). The certificate's solution takes far fewer steps than the last point."""
        if self._weights is None:
            return self._point
        steps = len(self._weights)
        return combination(self._weights * self._productive[:steps], self._points.rows[:steps])

    def _ahead_of(self, point: Floats) -> Floats:
        """Where the field is nearly flat the projections creep along a line. Then ask farther down that line.

        A piece from there that cuts off `point` serves the analysis as well. After one that does not, the projection
        stays put, and ordinary steps follow.
        """
        move = point - self._projected
        straight = move @ self._move > STRAIGHT * np.linalg.norm(move) * np.linalg.norm(self._move)
        self._projected, self._move, self._straight = point, move, self._straight + 1 if straight else 0
        if self._straight < 2:
            return point
        here = self._hull._slope(point)
        return self._hull._mirror(here + LEAP * (here - self._hull._slope(point - move))).point

    def _consider(self, found: Projection) -> None:
        self._bundle.use(found.multipliers)
        mass = float(found.multipliers @ self._bundle.masses)
        if mass > 0 and (resolution := found.bound * float(found.multipliers.sum()) / mass) < self.resolution:
            self.resolution, self._weights = resolution, self._bundle.weights(found.multipliers)


def nerml(
    field: Field,
    domain: Domain,
    *,
    resolution: float,
    max_steps: int | None = None,
    until: Callable[[Run], bool] | None = None,
    memory: int = MEMORY,
    gamma: float = GAMMA,
    theta: float = THETA,
) -> Run:
    """Certify `resolution` with steps that are linear in the dimension: for moderate accuracy at any size.

    `field` maps a point of the domain to a vector: a subgradient, or the operator of a saddle-point problem, a game or
    a variational inequality. `until` sees the run whenever its resolution has halved, and ends it by returning True.
    After `max_steps` steps, or at the limit of floating point, the best certificate so far is returned.

    The method keeps `memory` affine pieces. A phase aims at `gamma` times the last bound, and ends once a bound is
    within the share `theta` of the way back from there.
    """
    stepper = Nerml(domain, memory=memory, gamma=gamma, theta=theta)
    return stepper._solve(field, domain, resolution, max_steps, until)
