"""Duals whose reduced costs keep clear of far bounds.

A basic column's reduced cost is zero only up to rounding. Pointing at a bound such as 1e15, which a modeller wrote
for infinity, that noise ruins the dual objective. So the LP is solved again with those bounds brought near, and with
costs perturbed a little towards them: the true reduced costs then point away by that margin.
"""

from dataclasses import dataclass

from arrowlp_core.arrays import Floats, Mask

MOST_SOLVES = 6


@dataclass
class Perturbation:
    signs: Floats
    """1 where a column's upper bound is the far one, -1 for the lower one, else 0."""
    margin: float

    def costs(self, cost: Floats) -> Floats:
        """Of a minimisation."""
        return cost - self.margin * self.signs

    def release(self, on_ray: Mask) -> bool:
        """Along a ray of optimal points every reduced cost must be zero. False if no such column was perturbed."""
        changed = bool(self.signs[: len(on_ray)][on_ray].any())
        self.signs[: len(on_ray)][on_ray] = 0
        return changed
