"""Direct products, with the mixed setup (Example 3.2.4)."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from arrowlp_core.arrays import Floats, Mask
from arrowlp_core.certificates.domain import Domain, Mirrored, SimpleDomain, require_domain
from arrowlp_core.errors import InputError


class Product(SimpleDomain):
    """A point of each part, end to end. In the setup each part's ω is divided by its Ω, so that their units cancel."""

    def __init__(self, *parts: Domain) -> None:
        if not parts:
            raise InputError("the product is empty: give it at least one domain")
        self.parts = tuple(map(require_domain, parts))
        self._hulls = [part.hull for part in parts]
        edges = [0, *itertools.accumulate(part.size for part in parts)]
        self._places = [slice(*pair) for pair in itertools.pairwise(edges)]
        self._omegas = [hull.omega or 1.0 for hull in self._hulls]
        self.size, self.omega = edges[-1], float(len(parts))
        self.centre = np.concatenate([hull.centre for hull in self._hulls])

    @property
    def hull(self) -> SimpleDomain:
        return self if self.parts == tuple(self._hulls) else Product(*self._hulls)

    def split(self, point: Floats) -> list[Floats]:
        """Each part's share of a point."""
        return [point[place] for place in self._places]

    def _minimize(self, linear: Floats) -> Floats:
        return np.concatenate([hull._minimize(share) for hull, share, _ in self._each(linear)])

    def dual_norm(self, vector: Floats) -> float:
        return math.hypot(*(math.sqrt(omega) * hull.dual_norm(share) for hull, share, omega in self._each(vector)))

    def _tangent(self, vector: Floats) -> Floats:
        return np.concatenate([hull._tangent(share) for hull, share, _ in self._each(vector)])

    def _cut(self, point: Floats) -> Floats | None:
        return self._first_separator([part._cut for part in self.parts], point)

    def _outward(self, point: Floats) -> Floats | None:
        return self._first_separator([hull._outward for hull in self._hulls], point)

    def _axes(self) -> Floats:
        blocks = [hull._axes() for hull in self._hulls]
        total = sum(block.shape[1] for block in blocks)
        return np.asarray(block_diag(*(block * math.sqrt(total / max(block.shape[1], 1)) for block in blocks)))

    def _slope(self, point: Floats) -> Floats:
        return np.concatenate([hull._slope(share) / omega for hull, share, omega in self._each(point)])

    def _mirror(self, slope: Floats) -> Mirrored:
        images = [hull._mirror(share * omega) for hull, share, omega in self._each(slope)]

        def curvature(rows: Floats, chosen: Mask) -> Floats:
            parts = zip(images, self._places, self._omegas, strict=True)
            return np.asarray(sum(omega * image.curvature(rows[:, place], chosen) for image, place, omega in parts))

        return Mirrored(np.concatenate([image.point for image in images]), curvature)

    def _described(self) -> dict[str, Any]:
        return {"parts": [{type(hull).__name__: hull._described()} for hull in self._hulls]}

    def _each(self, vector: Floats) -> Iterator[tuple[SimpleDomain, Floats, float]]:
        return zip(self._hulls, self.split(vector), self._omegas, strict=True)

    def _first_separator(self, oracles: list[Callable[[Floats], Floats | None]], point: Floats) -> Floats | None:
        for oracle, place in zip(oracles, self._places, strict=True):
            if (found := oracle(point[place])) is not None:
                separator = np.zeros(self.size)
                separator[place] = found
                return separator
        return None
