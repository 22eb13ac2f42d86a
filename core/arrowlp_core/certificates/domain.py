"""What a method needs to know of the set on which a problem is posed."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats, Mask
from arrowlp_core.certificates.checks import finite_vector, require_callable
from arrowlp_core.errors import InputError

SeparationOracle = Callable[[Floats], ArrayLike | None]
"""None for a point of the set. For any other point x, a nonzero e with e'y <= e'x for all y of the set."""


class Domain(ABC):
    """A compact convex set of vectors with `size` entries."""

    size: int

    @property
    @abstractmethod
    def hull(self) -> "SimpleDomain":
        """A simple set that holds this one, over which resolutions are taken: the thesis's B."""

    def _cut(self, point: Floats) -> Floats | None:
        """For a point of the hull: a separator, or None if it is in the set."""
        return None


class Mirrored(NamedTuple):
    point: Floats
    curvature: Callable[[Floats, Mask], Floats]
    """From a table and its chosen rows G to G J G', where J is the point's derivative by the slope."""


class SimpleDomain(Domain):
    """A set with its NERML setup (section 3.2.1): a norm, and a function ω that is 1-strongly convex in it.

    The methods with an underscore are for this package, and no part of the public promise.
    """

    centre: Floats
    omega: float
    """Ω of (32): no point is farther from a prox centre, in ω's Bregman distance."""

    @property
    def hull(self) -> "SimpleDomain":
        return self

    def minimize(self, linear: ArrayLike) -> Floats:
        """The set's linear-optimisation oracle. In a product, a part that is `Separated` counts as its hull."""
        return self._minimize(finite_vector(linear, f"a linear form on this {type(self).__name__}", self.size))

    @abstractmethod
    def _minimize(self, linear: Floats) -> Floats:
        """A point that minimises a linear form."""

    @abstractmethod
    def dual_norm(self, vector: Floats) -> float:
        """The norm conjugate to the setup's."""

    def _least(self, linear: Floats) -> float:
        """The minimum of a linear form."""
        return float(linear @ self._minimize(linear))

    @abstractmethod
    def _tangent(self, vector: Floats) -> Floats:
        """A linear form without the part that is constant on the set."""

    @abstractmethod
    def _outward(self, point: Floats) -> Floats | None:
        """For a point of the affine hull: a separator, or None if it is in the set."""

    @abstractmethod
    def _axes(self) -> Floats:
        """Independent columns A that span the set's directions, with the set inside {centre + Aw: |w| <= 1}."""

    @abstractmethod
    def _slope(self, point: Floats) -> Floats:
        """ω' at the prox centre that stands for this point."""

    @abstractmethod
    def _mirror(self, slope: Floats) -> Mirrored:
        """The minimiser of ω(x) - slope'x."""

    @abstractmethod
    def _described(self) -> dict[str, Any]:
        """The constructor's arguments, as plain values."""


class Separated(Domain):
    """The part of `within` that a separation oracle accepts. It must have an interior, relative to `within`."""

    def __init__(self, oracle: SeparationOracle, within: Domain) -> None:
        require_callable(oracle, "the separation oracle")
        self.oracle, self.within, self.size = oracle, require_domain(within), within.size

    @property
    def hull(self) -> SimpleDomain:
        return self.within.hull

    def _cut(self, point: Floats) -> Floats | None:
        if (outer := self.within._cut(point)) is not None:
            return outer
        if (answer := self.oracle(point.copy())) is None:
            return None
        separator = finite_vector(answer, "the separation oracle's answer", self.size)
        if not separator.any():
            raise InputError("the separation oracle returned a zero vector: for a point of the set, return None")
        return separator


def require_domain(domain: Any) -> Domain:
    if not isinstance(domain, Domain):
        kinds = "Box, Ball, Simplex, Spectahedron, Product or Separated"
        raise InputError(f"a domain must be a {kinds}, not {type(domain).__name__}")
    return domain
