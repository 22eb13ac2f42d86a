"""A part's vectors in a solve by generalised conjugate residuals, with the factor as the preconditioner.

The factor is of the regularised matrix, and has its rounding. Where that spoils a few directions, plain refinement
barely moves, and this method ends in as many iterations.
"""

import numpy as np

from arrowlp_core.arrays import Floats


class Krylov:
    def __init__(self, right_side: Floats, weights: Floats, diagonal: Floats, size: int) -> None:
        """These are of the part's own nodes. `size` counts its ghosts too."""
        self._weights, self._diagonal = weights, diagonal
        self._errors, self.solution = right_side * weights, np.zeros(size)
        self._trials: list[Floats] = []
        self._effects: list[Floats] = []

    def right_side(self) -> Floats:
        """What is left of it."""
        return np.asarray(self._errors / self._weights)

    def largest_error(self) -> float:
        return float(np.abs(self._errors).max(initial=0.0))

    def add_trial(self, trial: Floats, product: Floats) -> Floats:
        """Returns its effect's inner products with the earlier ones."""
        own = len(self._errors)
        effect = (product[:own] + self._diagonal * trial[:own]) * self._weights
        overlaps = [earlier @ effect for earlier in self._effects]
        self._trials.append(trial.copy())
        self._effects.append(effect)
        return np.array(overlaps)

    def orthogonalise(self, overlaps: Floats) -> Floats:
        """Returns the inner products of the last effect and of the errors: effect², both, errors²."""
        for vectors in (self._trials, self._effects):
            for overlap, earlier in zip(overlaps, vectors[:-1], strict=True):
                vectors[-1] -= overlap * earlier
        effect = self._effects[-1]
        return np.array([effect @ effect, effect @ self._errors, self._errors @ self._errors])

    def descend(self, norm: float, length: float) -> None:
        self._trials[-1] /= norm
        self._effects[-1] /= norm
        self.solution += length * self._trials[-1]
        self._errors -= length * self._effects[-1]
