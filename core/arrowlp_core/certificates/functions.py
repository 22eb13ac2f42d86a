"""Elementary convex functions with their Fenchel-type representations (Examples 4.2.1 to 4.2.3 and 4.2.5)."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.checks import finite_vector, whole
from arrowlp_core.certificates.domain import Domain, Separated
from arrowlp_core.certificates.euclidean import Ball, Box
from arrowlp_core.certificates.fenchel import Fenchel
from arrowlp_core.certificates.simplex import Simplex
from arrowlp_core.certificates.spectahedron import Spectahedron
from arrowlp_core.errors import InputError

# Beyond this, the square of an exponential is no longer a floating-point number.
LARGEST_EXPONENT = 300


def affine(slope: ArrayLike, constant: float = 0.0) -> Fenchel:
    """slope'x + constant."""
    linear, (height,) = finite_vector(slope, "the slope"), finite_vector([constant], "the constant", 1)
    nothing = sp.csr_array((len(linear), 1))
    return Fenchel(nothing, linear, Box([0.0], [0.0]), lambda _: (-height, [0.0]), lambda x: linear @ x + height)


def norm(size: int) -> Fenchel:
    """The Euclidean norm."""
    return _conjugate(Ball(np.zeros(whole(size, "size"))), lambda x: float(np.linalg.norm(x)))


def largest_entry(size: int) -> Fenchel:
    """The largest entry. With `of`, the maximum of affine functions."""
    return _conjugate(Simplex(size), lambda x: float(x.max()))


def exponential(lower: ArrayLike, upper: ArrayLike) -> Fenchel:
    """Σ exp(x), for x between these bounds. Beyond them each term follows its tangent, which keeps y in a box."""
    exact = Box(lower, upper)
    if exact.upper.max() > LARGEST_EXPONENT:
        raise InputError(f"an exponent's upper bound must be at most {LARGEST_EXPONENT}, not {exact.upper.max():g}")

    def value(x: Floats) -> float:
        nearest = np.clip(x, exact.lower, exact.upper)
        return float(np.exp(nearest) @ (1 + x - nearest))

    def h(y: Floats) -> tuple[float, Floats]:
        return float(y @ (_log(y) - 1)), _log(y)

    return _conjugate(Box(np.exp(exact.lower), np.exp(exact.upper)), value, h)


def log_sum_exp(size: int) -> Fenchel:
    """ln Σ exp(x)."""
    return _conjugate(Simplex(size), lambda x: float(logsumexp(x)), lambda y: (float(y @ _log(y)), _log(y) + 1))


def largest_eigenvalues(order: int, count: int = 1) -> Fenchel:
    """The sum of the `count` largest eigenvalues of a flattened matrix with `order` rows: of its symmetric part."""
    if whole(count, "count") > whole(order, "order"):
        raise InputError(f"a matrix of order {order} has no {count} eigenvalues")
    if count == order:
        return affine(np.eye(order).ravel())

    def value(x: Floats) -> float:
        matrix = x.reshape(order, order)
        return float(np.linalg.eigvalsh((matrix + matrix.T) / 2)[-count:].sum())

    def below_identity(y: Floats) -> Floats | None:
        values, basis = np.linalg.eigh(y.reshape(order, order))
        return np.outer(basis[:, -1], basis[:, -1]).ravel() if values[-1] > 1 else None

    if count == 1:
        return _conjugate(Spectahedron(order), value)
    return _conjugate(Separated(below_identity, Spectahedron(order, count)), value)


def _conjugate(
    domain: Domain, value: Callable[[Floats], float], h: Callable[[Floats], tuple[float, Floats]] | None = None
) -> Fenchel:
    return Fenchel(sp.eye_array(domain.size), np.zeros(domain.size), domain, h, value)


def _log(y: Floats) -> Floats:
    """y ln y has no subgradient at 0. Its tangent at 1e-30 misses being one by no more than that."""
    return np.log(np.maximum(y, 1e-30))
