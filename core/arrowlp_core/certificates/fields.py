"""The vector fields of saddle-point problems and games (section 2.1). That of a minimisation is its subgradient."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.checks import finite_vector, require_callable, unpacked
from arrowlp_core.certificates.product import Product
from arrowlp_core.certificates.stepper import Field
from arrowlp_core.errors import InputError


def nash_field(gradients: Callable[..., Sequence[ArrayLike]], domain: Product) -> Field:
    """`gradients` takes each player's choice, and returns for each the subgradient of her loss by her own choice.

    For Theorem 2.2.1 a loss must be convex in the player's own choice and concave in the others', and their sum convex.
    """
    require_callable(gradients, "gradients")
    if not isinstance(domain, Product):
        raise InputError(f"the domain must be a Product with a part for each player, not {type(domain).__name__}")

    def field(point: Floats) -> Floats:
        answers = unpacked(gradients(*domain.split(point)), len(domain.parts), "gradients")
        numbered = enumerate(zip(answers, domain.parts, strict=True), 1)
        return np.concatenate([finite_vector(own, f"gradient {number}", part.size) for number, (own, part) in numbered])

    return field


def saddle_field(gradients: Callable[[Floats, Floats], Sequence[ArrayLike]], domain: Product) -> Field:
    """For min over x, max over y, of a convex-concave function. `gradients(x, y)` gives its gradients by x and y."""
    own = nash_field(gradients, domain)
    if len(domain.parts) != 2:
        raise InputError(f"the domain of a saddle-point problem has two parts, not {len(domain.parts)}")
    signs = np.repeat([1.0, -1.0], [part.size for part in domain.parts])
    return lambda point: signs * np.asarray(own(point))
