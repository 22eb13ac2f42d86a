"""What kernels find in a part. Of all parts together, the first fields add up, and the last ones are maxima."""

from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_workers.kkt.layout import SOFT_WEIGHTS, WEIGHTS


class Findings(NamedTuple):
    """What each kernel has found, combined in both ways."""

    sums: Floats
    maxima: Floats

    def including(self, other: "Findings") -> "Findings":
        return Findings(self.sums + other.sums, np.maximum(self.maxima, other.maxima))

    def combined(self, sums: int, maxima: int) -> list[float]:
        return [*self.sums[:sums].tolist(), *self.maxima[sums : sums + maxima].tolist()]


class Census(NamedTuple):
    columns: float
    rows: float
    bounds: float


class Measures(NamedTuple):
    """Of an iterate, in the scaled LP."""

    objective: float
    dual_objective: float
    products: float
    """The sum of slack times multiplier, which is the gap once the residuals are gone."""
    weighted_primal: float
    """The primal residuals, each weighed by its multiplier. `weighted_dual` weighs the dual ones by their values."""
    weighted_dual: float
    x_roots: float
    """The sum of the square roots of the sizes of x, which a few huge ones do not sway; `y_roots` likewise."""
    y_roots: float
    primal_residual: float
    dual_residual: float

    @staticmethod
    def of(found: Findings) -> "Measures":
        return Measures(*found.combined(sums=7, maxima=2))

    @property
    def weighted_residuals(self) -> float:
        return self.weighted_primal + self.weighted_dual

    @property
    def error(self) -> float:
        """How far the objective may be from the optimum."""
        return max(abs(self.objective - self.dual_objective), self.weighted_residuals)

    @property
    def residuals(self) -> tuple[float, float]:
        return self.primal_residual, self.dual_residual


class StepFindings(NamedTuple):
    """Of a direction."""

    by_primal: float
    """The sum of Δslack·multiplier. `by_dual` is that of slack·Δmultiplier, and `by_both` that of Δ·Δ."""
    by_dual: float
    by_both: float
    inverse_primal: float
    """Of the longest primal step; `inverse_dual` likewise."""
    inverse_dual: float
    error: float
    """The largest weighted error in its equations."""

    @staticmethod
    def of(found: Findings) -> "StepFindings":
        return StepFindings(*found.combined(sums=3, maxima=3))

    def change_of_products(self, primal: float, dual: float) -> float:
        return primal * self.by_primal + dual * self.by_dual + primal * dual * self.by_both


class Trial(NamedTuple):
    """Of a corrector. Each field has the primal and then the dual."""

    inverses: Floats
    """Of the longest step, by weight."""
    lifts: Floats
    """By soft weight and soft length."""

    @staticmethod
    def of(found: Findings) -> "Trial":
        inverses, lifts = found.maxima[: 2 * len(WEIGHTS)], found.sums[2 * len(WEIGHTS) :]
        return Trial(inverses.reshape(2, -1), lifts.reshape(2, len(SOFT_WEIGHTS), -1))


class StartFindings(NamedTuple):
    multiplier_squares: float
    largest_violation: float

    @staticmethod
    def of(found: Findings) -> "StartFindings":
        return StartFindings(*found.combined(sums=1, maxima=1))
