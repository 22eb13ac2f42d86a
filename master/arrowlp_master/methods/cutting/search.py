"""One run of a cutting-plane method on one LP: the user's, or that of another phase."""

import math
from abc import ABC, abstractmethod

from arrowlp_core.model.arrow import Border
from arrowlp_core.results.result import Certificate
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.methods.cutting import parameters
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds, ArtificialTerms
from arrowlp_master.methods.cutting.oracle import Oracle


class Search(ABC):
    def __init__(self, border: Border, oracle: Oracle, bounds: ArtificialBounds) -> None:
        self.border, self.oracle, self.bounds = border, oracle, bounds
        self.rounds = self.penalty_widenings = self.box_widenings = self._presses = 0
        self.lower_value, self.upper_value = -math.inf, math.inf
        self._least_resolution, self._stalled_rounds, self._widenings_seen = math.inf, 0, 0

    @abstractmethod
    def advance(self) -> None:
        """One round: ask the blocks at the next point, and bring the values up to date."""

    @abstractmethod
    def box_terms(self) -> ArtificialTerms:
        """What the lower value owes to boxes. Only without that is it a bound on the LP."""

    @abstractmethod
    def penalty_terms(self) -> ArtificialTerms:
        """What the upper value owes to penalties."""

    @abstractmethod
    def recover(self, x: Vector, y: Vector) -> None:
        """Fill zeroed `x` and `y` with the certificate's averages (Cox 2011, Theorem 5.3.1)."""

    @abstractmethod
    def certificate(self) -> Certificate: ...

    @abstractmethod
    def bounds_changed(self) -> None: ...

    @abstractmethod
    def _widen_border(self, terms: ArtificialTerms, penalties: bool) -> None: ...

    @property
    def resolution(self) -> float:
        return self.upper_value - self.lower_value

    @property
    def widenings(self) -> int:
        return self.box_widenings + self.penalty_widenings

    @property
    def magnitude(self) -> float:
        return max(1.0, abs(self.upper_value))

    def has_stalled(self) -> bool:
        """Ask once before each round. A resolution that is down to rounding can fall no further: less patience."""
        members = min(len(self.border.cost) + self.border.linking_rows, parameters.STALL_MEMBERS)
        patience = parameters.STALL_ROUNDS + parameters.STALL_ROUNDS_PER_MEMBER * members
        if self.widenings != self._widenings_seen or 0 < self.resolution < parameters.PROGRESS * self._least_resolution:
            self._least_resolution, self._stalled_rounds, self._widenings_seen = self.resolution, 0, self.widenings
        else:
            closed = self.resolution <= parameters.RESOLUTION_NOISE * abs(self.upper_value)
            self._stalled_rounds += patience // 10 if closed else 1
        return self._stalled_rounds > patience or self.widenings > parameters.MOST_WIDENINGS

    def press_on(self) -> None:
        """After a refusal at a resolution that can fall no further.

        A violation or stray multiplier is at most the resolution over its artificial bound, so widen those in use.
        """
        if self.resolution <= parameters.CLOSED * self.magnitude and self._presses < parameters.MOST_PRESSES:
            self._presses += 1
            if self._widen_beyond(0.0):
                self.bounds_changed()

    def _widen(self) -> bool:
        """Widen the artificial bounds that are proven too tight.

        Were one twice as wide as the solution needs, no certificate could owe it more than twice its resolution.
        """
        noise = parameters.TERM_NOISE * self.magnitude
        allowed = 2 * max(self.resolution, 0.0) + noise
        if max(self._owed()) > allowed and self.widenings >= parameters.WARY_WIDENINGS:
            allowed = parameters.WARY_SHARE * allowed + noise
        return self._widen_beyond(allowed)

    def _owed(self) -> tuple[float, float]:
        return self.box_terms().total, 0.0 if self.bounds.exact_penalties else self.penalty_terms().total

    def _widen_beyond(self, allowed: float) -> bool:
        boxes, penalties, owed = self.box_terms(), self.penalty_terms(), self._owed()
        if owed[0] > allowed:
            self._widen_border(boxes, penalties=False)
            self.bounds.box *= boxes.growth()[1]
            self.box_widenings += 1
        if owed[1] > allowed:
            self._widen_border(penalties, penalties=True)
            self.bounds.penalty_factor *= penalties.growth()[1]
            self.penalty_widenings += 1
        return max(owed) > allowed
