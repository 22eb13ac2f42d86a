"""A part's vectors in a solve by generalised conjugate residuals, with the factor as the preconditioner.

The factor is of the regularised matrix, and has its rounding. Where that spoils a few directions, plain refinement
barely moves, and this method ends in as many iterations. Only the trials' effects are made orthogonal. The trials
themselves are combined once, at the end.
"""

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_workers.kkt.layout import KKT, Search, Stored


class Krylov:
    def __init__(self, right_side: Floats, weights: Floats, vector: Floats, product: Floats) -> None:
        """`vector` is the factor's, and holds the diagonal. It gets each right side, and `product` is made from it."""
        own = len(right_side)
        given = {"weights": weights, "vector": vector, "product": product, "diagonal": vector[:own].copy()}
        self._struct = Search(own=own, size=len(vector), errors=right_side * weights, **given)
        vector[:own] = right_side
        self._stored: list[Stored] = []
        self._overlaps = self._amounts = np.zeros(0)
        self._mixtures = np.zeros((0, 0))
        """By rows: each effect is that of this mixture of the trials."""

    def add_trial(self) -> Floats:
        """Returns its effect's inner products with the earlier ones."""
        struct, earlier = self._struct, len(self._stored)
        self._stored.append(Stored(trial=struct["vector"].copy(), effect=struct.get("own")))
        struct.set(stored=[each.address for each in self._stored], earlier=earlier)
        return self._run("add_trial", np.zeros(earlier))

    def orthogonalise(self, overlaps: Floats) -> Floats:
        """Returns the inner products of the last effect and of the errors: effect², both, errors²."""
        self._overlaps = overlaps
        return self._run("orthogonalise", overlaps, 3)

    def descend(self, norm: float, length: float) -> Floats:
        """Returns the largest error."""
        mixture = np.append(-self._overlaps @ self._mixtures, 1.0) / norm
        self._mixtures = np.pad(self._mixtures, (0, 1))
        self._mixtures[-1], self._amounts = mixture, np.append(self._amounts, 0.0) + length * mixture
        return self._run("descend", np.array([norm, length]), 1)

    def finish(self) -> None:
        """Leaves the solution in the factor's vector."""
        self._struct.set(earlier=len(self._amounts))
        self._run("combine_trials", self._amounts)

    def _run(self, entry: str, given: Floats, found: int | None = None) -> Floats:
        self._struct.set(given=given, found=(results := np.zeros(len(given) if found is None else found)))
        KKT(entry, self._struct)
        return results
