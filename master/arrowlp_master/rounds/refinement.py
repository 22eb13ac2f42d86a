"""Going on from a pair that keeps the limits, until its violations are down to rounding.

A violation just under the limit can be worth any amount, and the duals need not show it: only a feasible point proves
an upper bound. So such a pair is held back, and is the answer only if the method can do no better.
"""

from arrowlp_core.results.result import Result

# The solve gives up after so many pairs that did not bring the violation down to this share,
PATIENCE, PROGRESS = 4, 0.5
# or when it has taken twice the rounds that led to the first pair, and so many more.
SPARE_ROUNDS = 30


class Refinement:
    def __init__(self) -> None:
        self.held: Result | None = None
        self._fruitless = self._last_round = 0

    def offer(self, result: Result, rounds: int) -> None:
        """`result` is optimal, with shortfalls."""
        if self.held is None:
            self.held, self._last_round = result, 2 * rounds + SPARE_ROUNDS
            return
        self._fruitless = 0 if _distance(result) < PROGRESS * _distance(self.held) else self._fruitless + 1
        self.held = min(result, self.held, key=_distance)

    def is_over(self, rounds: int) -> bool:
        return self.held is not None and (self._fruitless >= PATIENCE or rounds >= self._last_round)


def _distance(result: Result) -> float:
    return max(shortfall.value for shortfall in result.shortfalls)
