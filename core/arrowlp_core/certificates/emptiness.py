"""Proving that sets given by separation oracles have no point in common (section 4.1)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.checks import listed, require_callable, whole
from arrowlp_core.certificates.domain import Separated, SeparationOracle
from arrowlp_core.certificates.euclidean import Ball
from arrowlp_core.certificates.nerml import nerml
from arrowlp_core.certificates.product import Product
from arrowlp_core.certificates.run import Run
from arrowlp_core.certificates.stepper import Method
from arrowlp_core.errors import InputError


@dataclass(frozen=True, eq=False)
class Intersection:
    """What `intersect` found. A point of `run` is a point for each set, end to end."""

    run: Run
    sets: int
    radius: float

    @property
    def inequality(self) -> tuple[Floats, float]:
        """(56): a normal and a limit. As a sum of the oracles' separators, normal'y <= limit holds on all the sets."""
        run = self.run
        weights = run.weights * ~run.productive
        normal = (weights @ run.vectors).reshape(self.sets, -1).sum(axis=0)
        return normal, float(weights @ np.einsum("ij,ij->i", run.vectors, run.points))

    @property
    def margin(self) -> float:
        """By how much the whole ball violates the inequality (57)."""
        normal, limit = self.inequality
        return -self.radius * float(np.linalg.norm(normal)) - limit

    @property
    def empty(self) -> bool:
        """Whether the sets are proven to have no common point (Proposition 4.1.1), by more than rounding."""
        run = self.run
        size = self.radius * float(run.weights * ~run.productive @ np.linalg.norm(run.vectors, axis=1))
        return self.margin > 1e-13 * size

    @property
    def nearest(self) -> Floats:
        """A point of each set, a row each, as near to one another as the run has brought them."""
        return self.run.solution.reshape(self.sets, -1)


def intersect(
    oracles: Iterable[SeparationOracle],
    size: int,
    radius: float,
    *,
    resolution: float = 1e-9,
    method: Method = nerml,
    max_steps: int | None = None,
) -> Intersection:
    """Decide whether solids of `size` dimensions meet within `radius` of the origin.

    This minimises half the sum of the squared distances between a point of each set and that of the next (58). It ends
    as soon as the sets are proven disjoint, as they are once the resolution is below twice that minimum (Proposition
    4.1.2). If it reaches `resolution` without a proof, the sum at `nearest` is at most half the resolution.
    """
    sets = listed(oracles, "the separation oracles")
    if len(sets) < 2:
        raise InputError("an intersection needs a list of at least two separation oracles")
    require_callable(method, "the method, nerml or ellipsoid,")
    ball = Ball(np.zeros(whole(size, "size")), radius)
    domain = Product(*(Separated(oracle, ball) for oracle in sets))

    def gradient(point: Floats) -> Floats:
        ring = point.reshape(len(sets), size)
        return (2 * ring - np.roll(ring, 1, axis=0) - np.roll(ring, -1, axis=0)).ravel()

    def verdict(run: Run) -> Intersection:
        return Intersection(run, len(sets), ball.radius)

    return verdict(
        method(gradient, domain, resolution=resolution, max_steps=max_steps, until=lambda r: verdict(r).empty)
    )
