"""Following the central path of one LP: Mehrotra's predictor and corrector, then Gondzio's correctors.

Each corrector is weighed for the longest step, in the primal and in the dual apart (Colombo and Gondzio 2008).
"""

import math
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_master.methods.newton import parameters
from arrowlp_master.methods.newton.team import Team
from arrowlp_workers.kkt.layout import WEIGHTS
from arrowlp_workers.kkt.part import Part, PrimalDual, Regularisation, Snapshot

_NONE: PrimalDual = 0.0, 0.0


class Measures(NamedTuple):
    """Of an iterate, in the scaled LP."""

    objective: float
    dual_objective: float
    products: float
    """The sum of slack times multiplier, which is the gap once the residuals are gone."""
    worth: float
    """The residuals, each weighed by its multiplier or value."""
    primal_residual: float
    dual_residual: float

    @staticmethod
    def of(found: Floats) -> "Measures":
        return Measures(*found[:, :4].sum(axis=0).tolist(), *found[:, 4:6].max(axis=0).tolist())

    @property
    def error(self) -> float:
        """How far the objective may be from the optimum."""
        return max(abs(self.objective - self.dual_objective), self.worth)


class Path:
    def __init__(self, team: Team, start: Snapshot | None) -> None:
        self.team, self.residual_floor = team, parameters.RESIDUAL_FLOOR
        self._rounding, self._refining, self._weights = parameters.LEAST_ROUNDING, False, _NONE
        if start is None:
            self._bounds = self._start()
        else:
            self._bounds = len(start.bounds)
            team.restore(start)
        self.now = Measures.of(team.advance(_NONE, _NONE))
        self._least, self._idle, self._iterations = self._to_reduce(), 0, 0

    def iterate(self) -> None:
        before = self.now
        self._factorise()
        lengths = self._refined(self._corrected())
        primal, dual = (
            min(
                1.0,
                each * (parameters.TO_BOUNDARY if each > parameters.SHORT_STEP else parameters.TO_BOUNDARY_IF_SHORT),
            )
            for each in lengths
        )
        if not math.isfinite(primal + dual):
            self._idle = parameters.PATIENCE
            return
        now = self.now = Measures.of(self.team.advance(self._weights, (primal, dual)))
        promised = (1 - primal) * before.primal_residual, (1 - dual) * before.dual_residual
        for residual, least, tolerance in zip(now[-2:], promised, self._tolerances(), strict=True):
            self._refining |= residual > max(tolerance, parameters.UNEXPLAINED * least)
        self._iterations, self._idle, figures = self._iterations + 1, self._idle + 1, self._to_reduce()
        if (improved := figures < parameters.PROGRESS * self._least).any():
            self._least, self._idle = np.where(improved, figures, self._least), 0

    def has_stalled(self) -> bool:
        diverged = not self.now.products <= parameters.DIVERGENCE * self._least[0]
        return diverged or self._idle >= parameters.PATIENCE or self._iterations >= parameters.MOST_ITERATIONS

    def _to_reduce(self) -> Floats:
        """The products and the residuals, as far as they can still matter."""
        floors = parameters.EXHAUSTED * max(1.0, abs(self.now.objective)), *[parameters.FLOOR_AFTER_REFUSAL] * 2
        return np.maximum([self.now.products, *self.now[-2:]], floors)

    def _start(self) -> int:
        """Returns the number of bounds."""
        team = self.team
        team.factorise(Part.factorise_unweighted, self._regularisation())
        team.up(Part.measure)
        team.up(Part.aim_at_rows)
        team.down(Part.take_primal)
        team.up(Part.measure)
        team.up(Part.aim_at_costs)
        found = team.down(Part.take_dual)
        bounds, squares = found[:, :2].sum(axis=0)
        slack, multiplier = (
            parameters.FIRST_SLACK * max(1.0, found[:, 2].max()),
            max(1.0, squares / max(bounds, 1)) ** 0.5,
        )
        team.up(Part.move_inside, (slack, multiplier), parameters.LARGEST_PRODUCT * slack * multiplier)
        return int(bounds)

    def _regularisation(self) -> Regularisation:
        return Regularisation(parameters.BOUNDED_COLUMNS, parameters.FREE_COLUMNS, parameters.ROWS, self._rounding)

    def _factorise(self) -> None:
        """Once a pivot has lost its sign, those after it cannot be trusted."""
        self._rounding = max(self._rounding * parameters.ROUNDING_DECAY, parameters.LEAST_ROUNDING)
        while self.team.factorise(Part.factorise, self._regularisation()) and self._rounding < parameters.MOST_ROUNDING:
            self._rounding *= parameters.ROUNDING_GROWTH

    def _corrected(self) -> PrimalDual:
        """Find the direction, and return the longest steps along it."""
        team, products = self.team, max(self.now.products, math.ulp(0))
        team.up(Part.aim_at_zero)
        found = team.down(Part.finish, "predict")
        primal, dual = 1 / found[:, 3:5].max(axis=0)
        left = max(1 + found[:, :3].sum(axis=0) @ [primal, dual, primal * dual] / products, 0.0)
        target = np.clip(left**2, parameters.LEAST_CENTRING, parameters.MOST_CENTRING) * products / max(self._bounds, 1)
        self._weights = _NONE
        lengths = self._correct((target, 0.0, 0.0), least_weight=primal * dual, to_beat=_NONE)
        for _ in range(parameters.CORRECTORS):
            if min(before := lengths) > parameters.LONG_ENOUGH:
                break
            trial = (min(1.0, parameters.TRIAL_FACTOR * each + parameters.TRIAL_GAIN) for each in lengths)
            lengths = self._correct((target, *trial, *parameters.BAND), least_weight=0.0, to_beat=lengths)
            if not sum(lengths) >= parameters.WORTHWHILE_GAIN * sum(before):
                break
        return lengths

    def _correct(self, aim: tuple[float, ...], least_weight: float, to_beat: PrimalDual) -> PrimalDual:
        self.team.up(Part.aim_at_centre, self._weights, aim)
        inverses = self.team.down(Part.finish, "try_corrector", parameters.TO_BOUNDARY).max(axis=0).reshape(2, -1)
        allowed = np.array(WEIGHTS) >= min(least_weight, 1.0)
        (primal, primal_weight), (dual, dual_weight) = (
            max([(length, 0.0), *zip(allowed / side, WEIGHTS, strict=True)])
            for side, length in zip(inverses, to_beat, strict=True)
        )
        self._weights = primal_weight, dual_weight
        return float(primal), float(dual)

    def _tolerances(self) -> PrimalDual:
        gap = min(1.0, self.now.products / max(1.0, abs(self.now.objective)))
        tolerance = max(self.residual_floor, parameters.SHARE_OF_GAP * gap)
        return tolerance, parameters.DUAL_ALLOWANCE * tolerance

    def _refined(self, lengths: PrimalDual) -> PrimalDual:
        allowed, last = parameters.REFINED * np.maximum(self.now[-2:], self._tolerances()), math.inf
        for count in range(parameters.MOST_REFINEMENTS if self._refining else 0):
            errors = self.team.up(Part.aim_at_errors, self._weights)[:, :2].max(axis=0)
            self._weights, excess = _NONE, float((errors / allowed).max())
            if not 1 < excess < last / 2:
                self._refining = count > 0
                break
            self.team.up(Part.forward)
            primal, dual = 1 / self.team.down(Part.finish, "refine", parameters.TO_BOUNDARY)[:, :2].max(axis=0)
            lengths, last = (float(primal), float(dual)), excess
        return lengths
