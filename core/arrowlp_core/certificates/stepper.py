"""What the methods share: the protocol, the best certificate so far, and the loop that calls the oracles."""

import math
import mmap
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.checks import finite_vector, positive, require_callable, whole
from arrowlp_core.certificates.domain import Domain, require_domain
from arrowlp_core.certificates.run import Run, highest
from arrowlp_core.errors import InputError

Field = Callable[[Floats], ArrayLike]

# Without a step limit from the user: so many steps, or fewer where the protocol would pass 2 GiB.
MOST_STEPS, MOST_ENTRIES = 200_000, 2**27


class Method(Protocol):
    """`nerml`, `ellipsoid`, or a `functools.partial` of one."""

    def __call__(
        self,
        field: Field,
        domain: Domain,
        *,
        resolution: float,
        max_steps: int | None = None,
        until: Callable[[Run], bool] | None = None,
    ) -> Run: ...


def _reserved(rows: int, columns: int) -> Floats:
    """NumPy would ask for huge pages. A virtual machine hands idle ones back, and is slow to get them again."""
    return np.ndarray((rows, columns), np.float64, mmap.mmap(-1, 8 * rows * columns, access=mmap.ACCESS_COPY))


class _Table:
    """Grows by rows. Memory that is reserved and not yet written costs nothing."""

    def __init__(self, size: int) -> None:
        self._space, self._count = _reserved(int(np.clip(MOST_ENTRIES // size, 1, 1024)), size), 0

    def append(self, row: Floats) -> None:
        if self._count == len(self._space):
            filled, self._space = self._space, _reserved(2 * self._count, len(row))
            self._space[: self._count] = filled
        self._space[self._count] = row
        self._count += 1

    @property
    def rows(self) -> Floats:
        view = self._space[: self._count]
        view.flags.writeable = False
        return view


class Stepper(ABC):
    """A method that the caller drives: `ask` for a point, `tell` the vector there, and take the `run` at any time."""

    def __init__(self, domain: Domain) -> None:
        self._hull = require_domain(domain).hull
        if not math.isfinite(self._hull.omega):
            raise InputError("the domain is so wide that its squared distances overflow: give a narrower one")
        self._point = self._hull.centre
        self._points, self._vectors = _Table(domain.size), _Table(domain.size)
        self._productive: list[bool] = []
        self._weights: Floats | None = None
        self.resolution = math.inf
        """Of the best certificate so far."""
        self.finished = False
        """Whether more steps are of no use: the certificate is exact, or floating point allows no better."""

    @property
    def steps(self) -> int:
        return len(self._productive)

    def ask(self) -> Floats:
        """The next point. It is in the domain's hull."""
        return self._point.copy()

    def tell(self, vector: ArrayLike, productive: bool = True) -> None:
        """The field's vector at the point; or, if not `productive`, a separator of the point from the domain."""
        source = "the field's answer" if productive else "the separator"
        vector = finite_vector(vector, f"{source} at step {self.steps + 1}", self._hull.size)
        self._points.append(self._point)
        self._vectors.append(vector)
        self._productive.append(bool(productive))
        if productive and (alone := highest(float(vector @ self._point), vector, self._hull)) < self.resolution:
            self.resolution, self._weights = alone, np.eye(1, self.steps, self.steps - 1)[0]
        largest = float(np.abs(vector).max()) or 1.0
        tangent = self._hull._tangent(vector / largest)
        norm = self._hull.dual_norm(tangent)
        self.finished = self.finished or norm == 0 or self.resolution <= 0
        if not self.finished:
            self._advance(tangent / norm, norm * largest, productive)

    def run(self) -> Run:
        """The protocol so far, with its best certificate."""
        if self._weights is None:
            if self.finished:
                raise InputError("the domain is empty, or has no interior: its separators leave no room")
            raise InputError(f"no point of the domain was found in {self.steps} steps: it may be empty")
        weights = np.pad(self._weights, (0, self.steps - len(self._weights)))
        return Run(self._points.rows, self._vectors.rows, weights, self._hull, self._productive)

    @abstractmethod
    def _advance(self, direction: Floats, norm: float, productive: bool) -> None:
        """Choose the next point. On the hull, the last vector acts as `norm` times the unit `direction`."""

    def _solve(
        self,
        field: Field,
        domain: Domain,
        resolution: float,
        max_steps: int | None,
        until: Callable[[Run], bool] | None,
    ) -> Run:
        require_callable(field, "the field")
        if until is not None:
            require_callable(until, "until")
        target = goal = positive(resolution, "the target resolution")
        limit = min(MOST_STEPS, MOST_ENTRIES // domain.size) if max_steps is None else whole(max_steps, "max_steps")
        last_look = math.inf
        while not self.finished and self.steps < limit:
            separator = domain._cut(self._point)
            self.tell(field(self.ask()) if separator is None else separator, separator is None)
            if self.resolution <= goal or (until and self.resolution < last_look / 2):
                run, last_look = self.run(), self.resolution
                if run.resolution <= target or (until and until(run)):
                    return run
                # The running figure and the recomputed one differ by rounding.
                goal = min(goal, self.resolution / 2)
        return self.run()
