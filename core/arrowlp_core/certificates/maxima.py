"""The maximum of functions with Fenchel-type representations: the third rule of section 4.2.2."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.domain import Separated
from arrowlp_core.certificates.euclidean import Ball, Box
from arrowlp_core.certificates.fenchel import Fenchel, require_same_size
from arrowlp_core.certificates.product import Product
from arrowlp_core.certificates.simplex import Simplex
from arrowlp_core.errors import InputError


class _Cone:
    """One function's pairs (λ, w), where y = centre + axes w/λ is in its domain.

    The thesis has w = λy. Coordinates along the axes give the cone an interior even where the domain is flat.
    """

    def __init__(self, function: Fenchel) -> None:
        self._function, self._hull = function, function.domain.hull
        axes = self._hull._axes()
        self.ball = Ball(np.zeros(axes.shape[1])) if axes.size else Box([0.0], [0.0])
        self._axes = axes if axes.size else np.zeros((len(axes), 1))
        self.by_share = function.matrix @ self._hull.centre + function.shift
        self.by_w = function.matrix @ sp.csr_array(self._axes)

    def cut(self, share: float, w: Floats) -> tuple[float, Floats] | None:
        if (length := float(np.linalg.norm(w))) > max(share, 0.0):
            return -1.0, w / length
        along, y = self._place(share, w)
        if (separator := self._hull._outward(y)) is None and (separator := self._function.domain._cut(y)) is None:
            return None
        normal = separator @ self._axes
        return -float(normal @ along), normal

    def h(self, share: float, w: Floats) -> tuple[float, float, Floats]:
        """The perspective λh(y), and its subgradients by λ and by w."""
        along, y = self._place(share, w)
        height, slope = self._function.h(y)
        by_w = slope @ self._axes
        return share * height, height - float(by_w @ along), by_w

    def _place(self, share: float, w: Floats) -> tuple[Floats, Floats]:
        along = w / share if share > 0 else w
        return along, self._hull.centre + self._axes @ along


def maximum(*functions: Fenchel) -> Fenchel:
    """The largest of the functions at each point. It holds a square matrix of the size of each one's domain."""
    if not functions:
        raise InputError("a maximum needs at least one function")
    require_same_size(*functions)
    cones = [_Cone(function) for function in functions]
    hull = Product(Simplex(len(cones), setup="euclidean"), *(cone.ball for cone in cones))

    def cut(point: Floats) -> Floats | None:
        shares, *ws = hull.split(point)
        separator = np.zeros(hull.size)
        by_share, *by_w = hull.split(separator)
        for number, cone in enumerate(cones):
            if (found := cone.cut(shares[number], ws[number])) is not None:
                by_share[number], by_w[number][:] = found
                return separator
        return None

    def h(point: Floats) -> tuple[float, Floats]:
        shares, *ws = hull.split(point)
        heights, by_share, by_w = zip(*map(_Cone.h, cones, shares, ws), strict=True)
        return sum(heights), np.concatenate([by_share, *by_w])

    by_shares = sp.csr_array(np.column_stack([cone.by_share for cone in cones]))
    matrix = sp.hstack([by_shares, *(cone.by_w for cone in cones)])
    return Fenchel(matrix, np.zeros(functions[0].size), Separated(cut, hull), h, lambda x: max(f(x) for f in functions))
