"""What a path's iterates add up to: which is the best, whether they have stalled, and whether they follow a ray."""

import math

import numpy as np

from arrowlp_core.results.result import rank
from arrowlp_master.methods.newton import parameters
from arrowlp_workers.kkt.findings import Measures


class Trend:
    def __init__(self, first: Measures, wanted_gap: float) -> None:
        self.iterations, self._idle, self._least = 0, 0, np.full(5, math.inf)
        self.best, self.is_at_best, self._has_lifts = first, True, False
        self._end_game_began: int | None = None
        self._tried_excess, self._tried_at = 0.0, 0
        self._futile_steps, self._futile_since = 0, math.inf
        self._now = first
        self.add(first, wanted_gap, is_iteration=False)

    def add(self, now: Measures, wanted_gap: float, is_iteration: bool, is_soft: bool = False) -> None:
        self._dual_before = self._now.weighted_dual
        self._now, self._wanted_gap, self._has_lifts = now, wanted_gap, self._has_lifts or is_soft
        self.iterations, self._idle = self.iterations + is_iteration, self._idle + is_iteration
        self.is_at_best = math.isfinite(sum(now)) and _rank(now) <= _rank(self.best)
        self.best = now if self.is_at_best else self.best
        size = max(abs(now.objective), abs(now.dual_objective), 1.0)
        floors = parameters.LEAST_HELD_PRODUCTS * wanted_gap, parameters.LEAST_RESIDUAL, parameters.LEAST_RESIDUAL, 0.0
        figures = np.maximum([now.products, *now.residuals, 1 / size], floors)
        figures = np.append(figures, now.weighted_residuals if self._has_lifts else math.inf)
        if (improved := figures < parameters.PROGRESS * self._least).any():
            self._least, self._idle = np.where(improved, figures, self._least), 0
        if improved[0]:  # soft steps add residuals while the products fall, and then it is progress to remove those
            self._least[-1] = figures[-1]
        if not (math.isfinite(sum(now)) and size < parameters.LARGEST_OBJECTIVE):
            self.give_up()
        if self._end_game_began is None and now.error <= wanted_gap and self.is_clear_of_lifts:
            self._end_game_began = self.iterations

    @property
    def is_clear_of_lifts(self) -> bool:
        return not self._has_lifts or self._now.primal_residual <= parameters.LIFTED_RESIDUAL

    @property
    def is_shedding_lifts(self) -> bool:
        """Then another round costs less than a projection that they would spoil."""
        left = self._now.weighted_dual
        return self._has_lifts and self._now.products < left < parameters.CLEAR_PROGRESS * self._dual_before

    def add_futile_step(self) -> None:
        """A long one that has left the primal residuals as they were: the rows have no interior, or conflict."""
        if self._now.weighted_primal < parameters.CLEAR_PROGRESS * self._futile_since:
            self._futile_steps, self._futile_since = 0, self._now.weighted_primal
        self._futile_steps += 1
        if self._futile_steps >= parameters.FUTILE_STEPS:
            self.give_up()

    def give_up(self) -> None:
        self._idle = parameters.PATIENCE

    def has_stalled(self) -> bool:
        last = (
            parameters.MOST_ITERATIONS
            if self._end_game_began is None
            else self._end_game_began + parameters.END_GAME_ROUNDS
        )
        return self._idle >= parameters.PATIENCE or self.iterations >= last

    def suggests_ray(self) -> bool:
        """Whether the last direction is worth a try. Without an optimum, the objectives cross and run apart."""
        excess = self._now.dual_objective - self._now.objective
        # What soft steps have lifted makes the objectives cross too, but only by a little.
        by_lifts = self._has_lifts * parameters.SOFT_GAP * abs(self._now.objective)
        if not excess > max(parameters.SUSPICIOUS_EXCESS * self._now.products, self._wanted_gap, by_lifts):
            return False
        if (
            excess < parameters.EXCESS_GROWTH * self._tried_excess
            and self.iterations < self._tried_at + parameters.RAY_PAUSE
        ):
            return False
        self._tried_excess, self._tried_at = excess, self.iterations
        return True


def _rank(measures: Measures) -> float:
    return rank(measures.error / max(1.0, abs(measures.objective)), max(measures.residuals))
