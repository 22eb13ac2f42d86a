"""Going on from a pair that keeps the limits, until its violations are down to rounding.

A violation just under the limit can be worth any amount, and the duals need not show it: only a feasible point proves
an upper bound. So such a pair is held back, and is the answer only if the method can do no better.
"""

from arrowlp_core.arrays import Floats
from arrowlp_core.results.result import Result

# The solve gives up after so many pairs that did not bring the violation down to this share,
PATIENCE, PROGRESS = 4, 0.5
# or so many rounds after the first pair.
SPARE_ROUNDS = 14
# The first rays may be weak ones. After so many that show only a rounding error, that is all there is.
SLIGHT_RAYS = 3


class Refinement:
    def __init__(self) -> None:
        self.held: Result | None = None
        self.slight_ray: Floats | None = None
        self._fruitless = self._last_round = self._slight_rays = 0

    def offer(self, result: Result, rounds: int) -> None:
        """`result` is optimal, with shortfalls."""
        if self.held is None:
            self.held, self._last_round = result, rounds + SPARE_ROUNDS
            return
        self._fruitless = 0 if _distance(result) < PROGRESS * _distance(self.held) else self._fruitless + 1
        self.held = min(result, self.held, key=_distance)

    def is_settled_by(self, slight_ray: Floats) -> bool:
        """The ray shows that the violations cannot all vanish."""
        self.slight_ray, self._slight_rays = slight_ray, self._slight_rays + 1
        return self.held is not None or self._slight_rays >= SLIGHT_RAYS

    def is_over(self, rounds: int) -> bool:
        return self.held is not None and (self._fruitless >= PATIENCE or rounds >= self._last_round)


def _distance(result: Result) -> float:
    return max(shortfall.value for shortfall in result.shortfalls)
