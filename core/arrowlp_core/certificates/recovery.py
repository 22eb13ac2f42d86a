"""Solving a large problem through a small one that it induces, and recovering its solution (Theorem 5.3.1)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.checks import finite_vector, require_callable, unpacked
from arrowlp_core.certificates.domain import Domain
from arrowlp_core.certificates.nerml import nerml
from arrowlp_core.certificates.run import Run
from arrowlp_core.certificates.stepper import Method


@dataclass(frozen=True, eq=False)
class Recovered:
    solution: Floats
    """The certificate's average of the oracle's answers."""
    run: Run
    """On the small problem."""

    @property
    def resolution(self) -> float:
        return self.run.resolution


def solve_induced(
    oracle: Callable[[Floats], tuple[ArrayLike, ArrayLike]],
    domain: Domain,
    *,
    resolution: float,
    method: Method = nerml,
    max_steps: int | None = None,
) -> Recovered:
    """Solve a convex-concave problem, some of whose variables `oracle` eliminates.

    At a point of `domain`, which holds the variables that remain, the oracle finds a saddle point in the others. It
    returns two vectors: the field there (the gradient by the minimising variables that remain, and minus that by the
    maximising ones), and the saddle point. Then `run.solution` and `solution` together have a saddle-point gap of at
    most the resolution.
    """
    require_callable(oracle, "the oracle")
    require_callable(method, "the method, nerml or ellipsoid,")
    answers: list[Floats] = []

    def field(point: Floats) -> ArrayLike:
        vector, answer = unpacked(oracle(point), 2, "the oracle")
        answers.append(finite_vector(answer, "the oracle's solution", len(answers[0]) if answers else None))
        return finite_vector(vector, "the oracle's field", len(point))

    run = method(field, domain, resolution=resolution, max_steps=max_steps)
    solution = np.zeros(len(answers[0]))
    for weight, answer in zip(run.weights[run.productive], answers, strict=True):
        solution += weight * answer
    return Recovered(solution, run)
