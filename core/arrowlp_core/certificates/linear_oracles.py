"""Minimising over sets that are known only by linear-optimisation oracles (sections 4.2 and 4.3)."""

from collections.abc import Callable, Iterable

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.checks import finite_vector, listed, positive, require_callable
from arrowlp_core.certificates.fenchel import Fenchel, require_same_size
from arrowlp_core.certificates.functions import affine, norm
from arrowlp_core.certificates.maxima import maximum
from arrowlp_core.certificates.nerml import nerml
from arrowlp_core.certificates.recovery import Recovered, solve_induced
from arrowlp_core.certificates.stepper import Method
from arrowlp_core.errors import InputError

LinearOracle = Callable[[Floats], ArrayLike]
"""From a linear form to a point of the set that minimises it."""


def minimize(
    function: Fenchel,
    oracle: LinearOracle,
    *,
    resolution: float,
    constraints: Iterable[Fenchel] = (),
    penalty: float | None = None,
    method: Method = nerml,
    max_steps: int | None = None,
) -> Recovered:
    """A point of the oracle's set at which the function is within the resolution of its minimum (Theorem 4.2.1).

    `constraints` should be at most 0. Their worst violation costs `penalty`, and comes to at most
    (V + resolution)/penalty, where V is what they add to the minimum (section 4.3.1).

    The oracle may be approximate. If its points reach α times the minimum of each form plus ε, and h is nonpositive
    for α > 1 or nonnegative for α < 1, the solution reaches α times the function's minimum, plus ε and the resolution
    (Theorem 4.3.1).
    """
    constraints = listed(constraints, "the constraints")
    require_same_size(function, *constraints)
    require_callable(oracle, "the linear oracle")
    if constraints:
        function += positive(penalty, "the constraints' penalty") * maximum(
            affine(np.zeros(function.size)), *constraints
        )
    adjoint = sp.csr_array(function.matrix.T)

    def dual_oracle(y: Floats) -> tuple[Floats, Floats]:
        x = _asked(oracle, function.matrix @ y + function.shift)
        return function.h(y)[1] - adjoint @ x, x  # (65)

    return solve_induced(dual_oracle, function.domain, resolution=resolution, method=method, max_steps=max_steps)


def minimize_on_intersection(
    function: Fenchel,
    oracles: Iterable[LinearOracle],
    *,
    penalty: float,
    resolution: float,
    method: Method = nerml,
    max_steps: int | None = None,
) -> Recovered:
    """Minimise over the intersection of the oracles' sets (section 4.3.2).

    The solution lies in the first set, and its value is at most the resolution above the minimum. Its distances to the
    other sets sum to at most (V + resolution)/penalty, where V is what those sets add to the minimum.
    """
    require_same_size(function)
    oracles = listed(oracles, "the linear oracles")
    if not oracles:
        raise InputError("an intersection needs at least one linear oracle")
    for oracle in oracles:
        require_callable(oracle, "each linear oracle")
    size, count = function.size, len(oracles)
    first, *others = (sp.eye_array(size, count * size, k=number * size) for number in range(count))
    distance = positive(penalty, "the penalty") * norm(size)
    penalised = sum((distance.of(other - first) for other in others), function.of(first))

    def all_sets(linear: Floats) -> Floats:
        return np.concatenate(list(map(_asked, oracles, linear.reshape(count, size))))

    found = minimize(penalised, all_sets, resolution=resolution, method=method, max_steps=max_steps)
    return Recovered(found.solution[:size], found.run)


def _asked(oracle: LinearOracle, linear: Floats) -> Floats:
    return finite_vector(oracle(linear), "the linear oracle's answer", len(linear))
