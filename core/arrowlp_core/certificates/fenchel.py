"""Fenchel-type representations of convex functions, and their calculus (section 4.2.2)."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.checks import (
    finite_array,
    finite_matrix,
    finite_vector,
    positive,
    require_callable,
    unpacked,
)
from arrowlp_core.certificates.domain import Domain, require_domain
from arrowlp_core.certificates.product import Product
from arrowlp_core.errors import InputError


class Fenchel:
    """The function f(x) = max over y in `domain` of x'(matrix y + shift) - h(y), as in (62).

    `h` is convex and returns its value and a subgradient; without it, it is zero. `value`, if given, computes f itself,
    which no method needs. Build others with `f + g`, `2 * f`, `f.of(matrix, shift)` and `maximum`.
    """

    __array_ufunc__ = None  # so that a NumPy number times a function comes to __rmul__

    def __init__(
        self,
        matrix: Any,
        shift: ArrayLike,
        domain: Domain,
        h: Callable[[Floats], tuple[float, ArrayLike]] | None = None,
        value: Callable[[Floats], float] | None = None,
    ) -> None:
        self.domain, self.shift = require_domain(domain), finite_vector(shift, "the shift")
        self.size = len(self.shift)
        self.matrix = finite_matrix(matrix, "the matrix", self.size, domain.size)
        for name, function in (("h", h), ("value", value)):
            if function is not None:
                require_callable(function, name)
        self._h, self._value = h, value

    def __call__(self, x: ArrayLike) -> float:
        if self._value is None:
            raise InputError("this function cannot be evaluated: a representation in it was made without `value`")
        return float(self._value(finite_vector(x, "the argument", self.size)))

    def h(self, y: Floats) -> tuple[float, Floats]:
        if self._h is None:
            return 0.0, np.zeros(len(y))
        height, slope = unpacked(self._h(y), 2, "h")
        if (number := finite_array(height, "the value of h")).ndim:
            raise InputError(f"the value of h must be a number, but has the shape {number.shape}")
        return float(number), finite_vector(slope, "the subgradient of h", len(y))

    def __add__(self, other: "Fenchel | float") -> "Fenchel":
        if isinstance(other, numbers.Real):
            return self._raised(float(finite_array(other, "a constant")))
        require_same_size(self, other)
        assert isinstance(other, Fenchel)
        domain = Product(self.domain, other.domain)

        def h(y: Floats) -> tuple[float, Floats]:
            heights, slopes = zip(
                *(f.h(part) for f, part in zip((self, other), domain.split(y), strict=True)), strict=True
            )
            return sum(heights), np.concatenate(slopes)

        matrix = sp.hstack([self.matrix, other.matrix])
        return Fenchel(matrix, self.shift + other.shift, domain, h, lambda x: self(x) + other(x))

    __radd__ = __add__

    def _raised(self, constant: float) -> "Fenchel":
        def h(y: Floats) -> tuple[float, Floats]:
            height, slope = self.h(y)
            return height - constant, slope

        return Fenchel(self.matrix, self.shift, self.domain, h, lambda x: self(x) + constant)

    def __mul__(self, factor: float) -> "Fenchel":
        factor = positive(factor, "the factor of a convex function")

        def h(y: Floats) -> tuple[float, Floats]:
            height, slope = self.h(y)
            return factor * height, factor * slope

        return Fenchel(factor * self.matrix, factor * self.shift, self.domain, h, lambda x: factor * self(x))

    __rmul__ = __mul__

    def of(self, matrix: Any, shift: ArrayLike | None = None) -> "Fenchel":
        """The function that takes u to f(matrix u + shift)."""
        inner = finite_matrix(matrix, "the matrix", self.size)
        offset = np.zeros(self.size) if shift is None else finite_vector(shift, "the shift", self.size)
        tilt, constant = self.matrix.T @ offset, float(offset @ self.shift)

        def h(y: Floats) -> tuple[float, Floats]:
            height, slope = self.h(y)
            return height - float(tilt @ y) - constant, slope - tilt

        return Fenchel(inner.T @ self.matrix, inner.T @ self.shift, self.domain, h, lambda u: self(inner @ u + offset))


def require_same_size(*functions: Any) -> None:
    for function in functions:
        if not isinstance(function, Fenchel):
            raise InputError(f"a function must be given as a Fenchel representation, not {type(function).__name__}")
        if function.size != functions[0].size:
            raise InputError(f"one function takes {functions[0].size} variables, and another {function.size}")
