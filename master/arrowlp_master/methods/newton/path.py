"""Following the central path of one LP: Mehrotra's predictor and corrector, then Gondzio's correctors.

Each corrector is weighed for the longest step, in the primal and in the dual apart (Colombo and Gondzio 2008).
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from arrowlp_master.methods.newton import parameters
from arrowlp_master.methods.newton.distributed_kkt import DistributedKkt, PartStep, step
from arrowlp_master.methods.newton.step_lengths import Move, best_move, may_be_soft, stride_of
from arrowlp_master.methods.newton.trend import Trend
from arrowlp_workers.kkt.findings import Census, Measures, StartFindings, StepFindings, Trial
from arrowlp_workers.kkt.layout import BY_BOTH, BY_MULTIPLIER, BY_SLACK, Aim
from arrowlp_workers.kkt.part import Part, PrimalDual, Regularisation, Stride


class Path:
    def __init__(
        self,
        kkt: DistributedKkt,
        is_restored: bool,
        wanted_gap: Callable[[float], float],
        allows_soft: bool,
        warm_products: float | None = None,
    ) -> None:
        """`wanted_gap` is the absolute one at an objective. `warm_products` go with a point that the parts hold."""
        self.is_warm = warm_products is not None
        self.kkt, self._wanted_gap, self.held_products = kkt, wanted_gap, parameters.HELD_PRODUCTS
        self._census = Census(*kkt.up(step(Part.census)).sums.tolist())
        self._rounding, self._of_columns = parameters.LEAST_ROUNDING, parameters.COLUMNS
        self._moves, self._is_held_back = [Move(), Move()], False
        self._allows_soft = allows_soft and (self.is_warm or self._census.bounds >= parameters.MANY_BOUNDS)
        self.last_stride, self.jammed_steps = Stride(1.0, 1.0), 0
        self._next_projection, self.reach = parameters.FIRST_PROJECTION, 0.0
        """How far the last projection could go before it met a bound."""
        kkt.up(step(Part.forget))
        if warm_products is not None:
            self._start_near(warm_products / max(self._census.bounds, 1))
        elif not is_restored:
            self._start()
        self.now = kkt.advance(Stride())
        self.trend = Trend(self.now, self.wanted_gap)

    @property
    def wanted_gap(self) -> float:
        return self._wanted_gap(self.now.objective)

    def iterate(self) -> None:
        has_factor = self._has_factor_after_projection()
        is_soft = self._allows_soft and may_be_soft(self.now, self.last_stride, self.trend.iterations, self.is_warm)
        # A soft step often takes little of a corrector, so its predictor must centre too.
        least = self._least_soft_products() / max(self._census.bounds, 1) if is_soft else 0.0
        if has_factor:
            self.kkt.up(step(Part.predictor_rhs, least))
        else:
            self._rounding = self._factorise(self._regularisation(), BY_BOTH, step(Part.predictor_rhs, least))
        self._correct_predictor(is_soft, least)
        if math.isfinite(sum(found := self._refined())):
            before, self.last_stride = self.now, stride_of(self._moves, found, self.now.products, self.is_warm)
            self._advance(self.last_stride)
            self._shift_errors(before, self.last_stride)
            self.jammed_steps = self.jammed_steps + 1 if min(self.last_stride[:2]) < parameters.JAMMED else 0
        else:
            self.trend.give_up()

    def project(self, primal: bool, dual: bool, without_costs: bool = False) -> None:
        """The vector "projected" gets the iterate less these residuals. It may cross a bound by about their size.

        Without the costs, duals that have run far along a Farkas ray become that ray.
        """
        kkt, (x_size, y_size) = self.kkt, self._typical_sizes()
        kkt.up(step(Part.begin_projected))
        for is_dual in itertools.compress((False, True), (primal, dual)):
            unit, metric = (y_size, BY_MULTIPLIER) if is_dual else (1 / x_size, BY_SLACK)
            amounts = (
                parameters.PROJECTION_COLUMNS * unit,
                parameters.FREE_LEAVES * unit,
                parameters.PROJECTION_ROWS / unit,
            )
            self._factorise(Regularisation(*amounts, parameters.LEAST_ROUNDING), metric)
            (largest,) = kkt.up(step(Part.exact_projection_rhs, is_dual, without_costs)).maxima
            kkt.solve_by_krylov(parameters.PROJECTED * largest)
            if not kkt.up(step(Part.project_exactly, is_dual)).maxima.any():
                kkt.up(step(Part.add_projection))

    def _start(self) -> None:
        kkt, amounts = self.kkt, Regularisation(0.0, parameters.FREE_LEAVES, 0.0, self._rounding)
        kkt.factorise(step(Part.factorise_unweighted, amounts), step(Part.measure), step(Part.start_rhs))
        kkt.down(step(Part.take_primal), step(Part.measure), step(Part.dual_start_rhs))
        found = StartFindings.of(kkt.down(step(Part.take_dual)))
        slack = parameters.FIRST_SLACK * max(1.0, found.largest_violation)
        multiplier = max(1.0, found.multiplier_squares / max(self._census.bounds, 1)) ** 0.5
        kkt.up(step(Part.move_inside, (slack, multiplier), parameters.LARGEST_PRODUCT * slack * multiplier))

    def _start_near(self, product: float) -> None:
        self.kkt.down(step(Part.spread, "point"), step(Part.weigh_terms, product**0.5))
        self.kkt.down(step(Part.spread, "solution"), step(Part.weigh_point))
        self.kkt.up(step(Part.move_near, product))

    def _advance(self, stride: Stride, is_iteration: bool = True) -> None:
        self.now = self.kkt.advance(stride, keep=self.trend.is_at_best)
        self.trend.add(self.now, self.wanted_gap, is_iteration, stride.is_soft)

    def _typical_sizes(self) -> PrimalDual:
        means = self.now.x_roots / max(self._census.columns, 1), self.now.y_roots / max(self._census.rows, 1)
        return means[0] ** 2 or 1.0, means[1] ** 2 or 1.0

    def _regularisation(self) -> Regularisation:
        x_size, y_size = self._typical_sizes()
        balance = min(max(y_size / x_size, 1 / parameters.MOST_IMBALANCE), parameters.MOST_IMBALANCE)
        rounding = max(self._rounding * parameters.ROUNDING_DECAY, parameters.LEAST_ROUNDING)
        free_leaves = max(parameters.FREE_LEAVES * balance, self._of_columns)
        return Regularisation(self._of_columns, free_leaves, parameters.ROWS / balance, rounding)

    def _shift_errors(self, before: Measures, stride: Stride) -> None:
        """The rows' pivots carry the rounding of the inverses of the columns'. So where a step has failed to cut the
        primal residuals, a larger proximal term for the columns moves the error to the dual side, if that has room.
        """
        now = self.now
        hindering = parameters.HINDERING * now.products
        has_failed = now.weighted_primal > max((1 - stride.primal / 2) * before.weighted_primal, hindering)
        is_rounding = has_failed and not stride.primal_rebound and now.primal_residual <= parameters.STUCK_RESIDUAL
        if is_rounding and stride.primal > parameters.SHORT_STEP and now.weighted_primal > self.wanted_gap:
            self.trend.add_futile_step()
        # Where the objectives have crossed, the duals are on their way along a ray.
        has_room = now.weighted_primal > parameters.SHIFT**2 * now.weighted_dual
        self._is_held_back = is_rounding and has_room and now.objective >= now.dual_objective
        if self._is_held_back:
            self._of_columns = min(self._of_columns * parameters.SHIFT**2, parameters.MOST_COLUMNS)
        elif now.weighted_dual > max(now.weighted_primal, hindering):
            self._of_columns = max(self._of_columns / parameters.SHIFT, parameters.COLUMNS)

    def _factorise(self, amounts: Regularisation, metric: int, *then: PartStep) -> float:
        """Once a pivot has lost its sign, those after it cannot be trusted. Returns the rounding that it took."""
        while (
            self.kkt.factorise(step(Part.factorise, amounts, metric), *then)
            and amounts.rounding < parameters.MOST_ROUNDING
        ):
            amounts = amounts._replace(rounding=amounts.rounding * parameters.ROUNDING_GROWTH)
        return amounts.rounding

    def _has_factor_after_projection(self) -> bool:
        """Residuals fall only as fast as the gap, though one solve can often remove them long before.

        From then on both objectives are bounds, and each iterate is a solution. A try that fails leaves its factor.
        """
        now, iterations = self.now, self.trend.iterations
        sides = [bool(side) for side, residual in enumerate(now.residuals) if residual > parameters.BOUND_RESIDUAL]
        if iterations < self._next_projection or now.weighted_residuals > parameters.NEARLY_FEASIBLE * now.products:
            return False
        self._next_projection = iterations + max(parameters.LEAST_PAUSE, int(parameters.PAUSE_SHARE * iterations))
        lengths, self.reach = [0.0, 0.0], math.inf
        for is_dual in sides:
            if is_dual == sides[0]:
                self._rounding = self._factorise(self._regularisation(), BY_BOTH, step(Part.projection_rhs, is_dual))
            else:
                self.kkt.up(step(Part.projection_rhs, is_dual))
            reach = 1 / self.kkt.down(step(Part.finish, "project", is_dual)).maxima[0]
            lengths[is_dual], self.reach = float(reach > parameters.SAFE_REACH), min(self.reach, reach)
            if reach < parameters.USEFUL_REACH:
                break
        if any(lengths):
            self._advance(Stride(*lengths), is_iteration=False)
        return bool(sides) and not any(lengths)

    def _correct_predictor(self, is_soft: bool, least: float) -> None:
        products, bounds = max(self.now.products, math.ulp(0)), max(self._census.bounds, 1)
        found = StepFindings.of(self.kkt.down(step(Part.finish, "predict", least)))
        primal, dual = 1 / found.inverse_primal, 1 / found.inverse_dual
        left = max(1 + found.change_of_products(primal, dual) / products, 0.0)
        wanted = float(np.clip(left * left, parameters.LEAST_CENTRING, parameters.MOST_CENTRING)) * products
        # Products that fall below the weighted residuals leave no room for the steps that would remove those.
        held = max(self.held_products * self.wanted_gap, self._is_held_back * self.now.weighted_primal)
        target, allowance = max(max(wanted, min(held, products)) / bounds, least), is_soft * parameters.LIFTS * products
        self._moves = [Move(), Move()]
        lengths = self._correct(Aim(target - least), primal * dual, allowance)
        for _ in range(parameters.SOFT_CORRECTORS if is_soft else parameters.CORRECTORS):
            if all(move.is_long for move in self._moves):
                break
            before, band = lengths, (each * target for each in parameters.BAND)
            trial = (min(1.0, parameters.TRIAL_FACTOR * each + parameters.TRIAL_GAIN) for each in lengths)
            lengths = self._correct(Aim(target, *trial, *band), 0.0, allowance)
            if not sum(lengths) >= parameters.WORTHWHILE_GAIN * sum(before):
                break

    def _least_soft_products(self) -> float:
        now, held = self.now, parameters.SOFT_HOLD * self.held_products * self.wanted_gap
        least = max(parameters.SOFT_CENTRING * now.products, parameters.ROOM_FOR_RESIDUALS * now.weighted_primal, held)
        return min(least, now.products)

    def _correct(self, aim: Aim, least_weight: float, allowance: float) -> list[float]:
        """Returns what the best steps along the corrected direction are worth."""
        self.kkt.up(step(Part.corrector_rhs, self._weights, aim))
        trial = Trial.of(self.kkt.down(step(Part.try_corrector, parameters.TO_BOUNDARY, allowance > 0)))
        self._moves = [best_move(*side, least_weight, allowance) for side in zip(self._moves, *trial, strict=True)]
        return [move.worth for move in self._moves]

    @property
    def _weights(self) -> PrimalDual:
        return self._moves[0].weight, self._moves[1].weight

    def _refined(self) -> StepFindings:
        """Against the system without its proximal terms."""
        now, kkt, weights = self.now, self.kkt, self._error_weights()
        found = StepFindings.of(kkt.up(step(Part.refinement_rhs, self._weights, weights)))
        if not found.error > 1 or not math.isfinite(now.error):
            return found
        kkt.solve_by_krylov(1.0, is_patient=now.weighted_residuals > parameters.HINDERING * now.products)
        if (refined := StepFindings.of(kkt.up(step(Part.refine, weights)))).error < found.error:
            return refined
        kkt.up(step(Part.undo_refinement))
        return found

    def _error_weights(self) -> list[float]:
        """Of a primal error, of a dual one, and of either times its node's value."""
        now, strictness = self.now, self.held_products / parameters.HELD_PRODUCTS
        gap = min(1.0, now.products / max(1.0, abs(now.objective)))
        floor = max(parameters.RESIDUAL_FLOOR * strictness, parameters.SHARE_OF_GAP * gap)
        primal, dual = max(now.primal_residual, floor), max(now.dual_residual, parameters.DUAL_ALLOWANCE * floor)
        products = max(now.products, parameters.HELD_PRODUCTS * self.wanted_gap)
        return [1 / (parameters.REFINED * each) for each in (primal, dual, products)]
