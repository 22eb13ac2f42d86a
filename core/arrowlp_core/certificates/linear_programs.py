"""The two classic decompositions of the LP (78), as section 5.2 has them. Names are those of the thesis.

min c1'x1 + c2'x2   subject to   a11 x1 + a12 x2 <= b1,   a21 x1 + a22 x2 <= b2,   every |x| <= radius
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.checks import finite_matrix, finite_vector, positive
from arrowlp_core.certificates.domain import Separated
from arrowlp_core.certificates.euclidean import Box
from arrowlp_core.certificates.nerml import nerml
from arrowlp_core.certificates.recovery import Recovered, solve_induced
from arrowlp_core.certificates.simplex import Simplex
from arrowlp_core.certificates.stepper import Method
from arrowlp_core.errors import InputError
from arrowlp_core.highs import Lp, farkas_ray, load, new_highs, run
from arrowlp_core.highs_threads import leaving_no_threads


class _EasyLp:
    """(79), for any costs and limits."""

    def __init__(self, c1: ArrayLike, a11: Any, b1: ArrayLike, radius: float) -> None:
        self.c1, self.b1 = finite_vector(c1, "c1"), finite_vector(b1, "b1")
        self.radius = positive(radius, "the radius")
        reach, matrix = np.full(len(self.c1), self.radius), finite_matrix(a11, "a11", len(self.b1), len(self.c1))
        self._lp = Lp(self.c1, -reach, reach, matrix, np.full(len(self.b1), -np.inf), self.b1)
        self._highs = new_highs(self._lp, primal_feasibility_tolerance=1e-10, dual_feasibility_tolerance=1e-10)

    @leaving_no_threads()
    def solve(self, cost: Floats, limits: Floats) -> tuple[Floats | None, Floats]:
        """x1 and the rows' multipliers; or, where there is no x1, the multipliers that prove so."""
        lp = self._lp._replace(cost=cost, row_upper=limits)
        load(self._highs, lp)
        if run(self._highs, accept=("optimal", "infeasible")) == "optimal":
            solution = self._highs.getSolution()
            return np.array(solution.col_value), -np.array(solution.row_dual)
        if (ray := farkas_ray(lp)) is None:
            ray = np.array(self._highs.getDualRay()[2])
        return None, -ray


def benders(
    c1: ArrayLike,
    c2: ArrayLike,
    a11: Any,
    a12: Any,
    b1: ArrayLike,
    *,
    radius: float,
    resolution: float,
    method: Method = nerml,
    max_steps: int | None = None,
) -> Recovered:
    """Case A, without linking rows. The solution is x1 then x2: feasible, and within the resolution of the optimum.

    A value of x2 for which there is no x1 is cut off by a Farkas ray. The others must have an interior.
    """
    easy, cost = _EasyLp(c1, a11, b1, radius), finite_vector(c2, "c2")
    linked = finite_matrix(a12, "a12", len(easy.b1), len(cost))
    latest: list[tuple[Floats, Floats]] = []

    def separate(x2: Floats) -> Floats | None:
        x1, y1 = easy.solve(easy.c1, easy.b1 - linked @ x2)
        slope: Floats = linked.T @ y1
        if x1 is not None:
            latest[:] = [(cost + slope, np.concatenate([x1, x2]))]
            return None
        if not slope.any():
            raise InputError("the LP is infeasible: the rows cannot be met within the radius, whatever x2 is")
        return slope

    # A method asks for the field only at the point that the separation oracle has just accepted.
    domain = Separated(separate, Box(np.full(len(cost), -easy.radius), np.full(len(cost), easy.radius)))
    return solve_induced(lambda _: latest[0], domain, resolution=resolution, method=method, max_steps=max_steps)


def lagrange(
    c1: ArrayLike,
    a11: Any,
    b1: ArrayLike,
    a21: Any,
    b2: ArrayLike,
    *,
    radius: float,
    penalty: float,
    resolution: float,
    method: Method = nerml,
    max_steps: int | None = None,
) -> Recovered:
    """Case B, without linking variables. The linking rows' prices, `run.solution`, sum to at most `penalty`.

    The solution satisfies the other rows, and costs at most the resolution more than the optimum. If optimal prices sum
    to `penalty` - ℓ, it violates no linking row by more than resolution/ℓ (Proposition 5.2.1).
    """
    easy, limits = _EasyLp(c1, a11, b1, radius), finite_vector(b2, "b2")
    usage = finite_matrix(a21, "a21", len(limits), len(easy.c1))

    def oracle(y2: Floats) -> tuple[Floats, Floats]:
        x1, _ = easy.solve(easy.c1 + usage.T @ y2, easy.b1)
        if x1 is None:
            raise InputError("the LP is infeasible: a11 x1 <= b1 has no solution within the radius")
        return limits - usage @ x1, x1  # (84)

    prices = Simplex(len(limits), positive(penalty, "the penalty"), solid=True, setup="euclidean")
    return solve_induced(oracle, prices, resolution=resolution, method=method, max_steps=max_steps)
