"""The level method on the saddle-point problem of the border: two models, and a step into each one's level set."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Mask
from arrowlp_core.deadline import Interrupted
from arrowlp_core.model.arrow import Border
from arrowlp_core.results.result import Certificate
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.methods.cutting import parameters as shared
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds, ArtificialTerms
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.methods.cutting.level.cut_model import CutModel
from arrowlp_master.methods.cutting.level.lower_model import LowerModel
from arrowlp_master.methods.cutting.level.outlook import Outlook
from arrowlp_master.methods.cutting.level.start import Start
from arrowlp_master.methods.cutting.level.upper_model import UpperModel
from arrowlp_master.methods.cutting.oracle import Oracle
from arrowlp_master.methods.cutting.search import Search
from arrowlp_workers.messages import Query
from arrowlp_workers.subproblems.shard import Weights


class LevelSearch(Search):
    def __init__(self, border: Border, oracle: Oracle, bounds: ArtificialBounds, replay: Sequence[Floats] = ()) -> None:
        """The search begins with the points to `replay`, or else with the centre of the bounds."""
        super().__init__(border, oracle, bounds)
        detached = _detached_columns(border, oracle.scales.variable_blocks > 0)
        self._variables, self._rows = int((~detached).sum()), border.linking_rows
        groups, lower_groups = oracle.groups, 1
        most = min(groups, shared.GROUPS)  # more workers must not lengthen the master's step
        if self._variables and self._rows <= parameters.THIN_BORDER:
            lower_groups = min(most, parameters.MOST_USAGE_COLUMNS // max(self._rows, 1))
        upper_groups = 1 if self._variables else most
        self.lower = LowerModel(border, bounds, lower_groups, groups, self._memory(lower_groups))
        self.upper = UpperModel(
            border, bounds, detached, upper_groups, groups, self._memory(upper_groups) if self._rows else 0
        )
        self._points: dict[int, Floats] = {}
        self._queue = list(replay) or [np.concatenate([bounds.value_centre, bounds.price_centre])]
        self._losses = oracle.pool.losses
        self._lost: set[int] = set()
        """The points whose cuts still hold, but whose vectors went with a worker."""
        self._share, self._idle = parameters.LEVEL_SHARE, 0
        self._planned: Floats | None = None

    def _memory(self, groups: int) -> int:
        return shared.CUTS_PER_GROUP * groups + shared.CUTS_PER_MEMBER * (self._variables + self._rows) + shared.CUTS

    def advance(self) -> None:
        looks_ahead = not self._queue and self._may_look_ahead()
        self._queue = self._queue or [self._step() if self._planned is None else self._planned]
        value, outlook = self._ask(self.rounds, self._queue[0], looks_ahead)
        del self._queue[0]
        self.rounds += 1
        if self.rounds == 1:
            self.lower_value = self.upper_value = value
        elif self._queue:
            return
        before = self.resolution
        self._minimise(outlook)
        self._share = self._adapted_share(before, self.resolution)
        self._idle = self._idle + 1 if self.resolution > shared.PROGRESS * before else 0
        if not self._queue and (self._widen() or self._make_way()):
            self.bounds_changed()
            self._minimise()
        in_use = {*self.lower.cuts.point.tolist(), *self.upper.cuts.point.tolist()}
        self._points = {point: vector for point, vector in self._points.items() if point in in_use}

    def _may_look_ahead(self) -> bool:
        if self._rows or not self._variables or self._idle >= parameters.IDLE_ROUNDS:
            return False
        return self.oracle.groups >= shared.GROUPS and self.oracle.has_long_rounds()

    def _ask(self, number: int, point: Floats, looks_ahead: bool = False) -> tuple[float, Outlook | None]:
        """Add the blocks' answers at a point to both models, and return their size."""
        bounds, count = self.bounds, len(self.border.cost)
        query = Query(point[:count], point[count:], bounds.penalties, bounds.penalty_factor, bounds.box)
        useless = {number, *self._lost_points()}
        kept, outlook = (_kept(self.upper, useless), _kept(self.lower, useless)), None
        if looks_ahead:
            workers, best = self.oracle.pool.seats, self.best_values()
            outlook = Outlook(self.lower, workers, number, query, best, self.upper_value, self._room_ahead)
        answers = self.oracle.evaluate(number, query, kept, outlook)
        self._points[number] = point
        self._lost.discard(number)
        if outlook:
            self.lower = outlook.completed(answers)
        else:
            self.lower.add(number, query, answers)
        self.upper.add(number, query, answers)
        return float(np.abs(answers.dual_value).sum()), outlook

    def _lost_points(self) -> set[int]:
        if self._losses != self.oracle.pool.losses:
            self._losses, self._lost = self.oracle.pool.losses, set(self._points)
        return self._lost

    def _weighty_points(self) -> set[int]:
        return self.lower.cuts.weighty_points() | self.upper.cuts.weighty_points()

    def _restore_vectors(self) -> None:
        """Ask again at the lost points that the certificate rests on. By the end of a solve, few do."""
        while needed := self._weighty_points() & self._lost_points():
            try:
                for number in sorted(needed, reverse=True):
                    self._ask(number, self._points[number])
            except Interrupted:
                if not all(model.drop(self._lost) for model in (self.lower, self.upper)):
                    raise
            finally:
                # A degenerate block may have answered differently.
                self._minimise()

    def start(self) -> Start:
        if self._queue:  # amid a replay, which began with the best point and has not weighed the others yet
            asked = [*self._points.values(), *self._queue]
            best, others = asked[0], asked[1:]
        else:
            best = np.concatenate([self.best_values(), self.best_prices()])
            others = [self._points[number] for number in sorted(self._weighty_points())]
        points = np.array([*others, best])
        border, bounds = self.border, self.bounds
        return Start(border.cols, border.rows[: self._rows], points, bounds.penalty_factor, bounds.box)

    def _minimise(self, outlook: Outlook | None = None) -> None:
        self.upper.minimise(max(self.magnitude, abs(self.lower_value)))
        self.upper_value = -self.upper.minimum.value
        self._planned = outlook.next_point(self.upper_value) if outlook else None
        if self._planned is None:
            self.lower.minimise(max(self.magnitude, abs(self.lower_value)))
        self.lower_value = self.lower.minimum.value

    def _adapted_share(self, before: float, after: float) -> float:
        """For a round that takes the resolution from `before` to `after`."""
        as_promised = self.rounds > 1 and after <= parameters.AS_PROMISED * self._share * before
        share = self._share * (parameters.BOLDER if as_promised else parameters.MORE_CAUTIOUS)
        return min(max(share, parameters.LEAST_SHARE), parameters.LEVEL_SHARE)

    def _room_ahead(self, resolution: float) -> float:
        return self._above_noise(self._adapted_share(self.resolution, resolution) * resolution)

    def _above_noise(self, room: float) -> float:
        return room if room >= shared.BOUND_NOISE * self.magnitude else 0.0

    def _step(self) -> Floats:
        # In a sliver of a level set the steps may creep. The models' own minima are vertices, which end that.
        creeping = self._idle >= parameters.IDLE_ROUNDS and self._idle % 2 == 0
        room = 0.0 if creeping else self._above_noise(self._share * self.resolution)
        values, prices = self.best_values(), self.best_prices()
        if self._variables:
            values = self.lower.next_values(values, room)
        if self._rows:
            prices = self.upper.next_prices(prices, room)
        return np.concatenate([values, prices])

    def box_terms(self) -> ArtificialTerms:
        return ArtificialTerms(self.lower.box_terms(), self.lower.block_term())

    def penalty_terms(self) -> ArtificialTerms:
        return ArtificialTerms(self.upper.penalty_terms(), self.upper.block_term())

    def _widen_border(self, terms: ArtificialTerms, penalties: bool) -> None:
        if penalties:
            self.bounds.price_radius = self.bounds.price_radius * terms.growth()[0]
        else:  # all at once: variables of a kind, such as storage levels, would each take a turn of several rounds
            self.bounds.value_radius = self.bounds.value_radius * terms.growth()[0].max(initial=1.0)

    def _make_way(self) -> bool:
        """Stretch a sample's narrow boxes where the best point nears a wall, before rounds are spent on that wall."""
        bounds = self.bounds
        if bounds.stretches_left <= 0:
            return False
        values = np.abs(self.best_values() - bounds.value_centre) > parameters.NEAR_WALL * bounds.value_radius
        prices = np.abs(self.best_prices() - bounds.price_centre) > parameters.NEAR_WALL * bounds.price_radius
        values, prices = values & (self.lower.box_terms() > 0), prices & (self.upper.penalty_terms() > 0)
        if not (values.any() or prices.any()):
            return False
        bounds.value_radius = bounds.value_radius * np.where(values, parameters.STRETCH, 1.0)
        bounds.price_radius = bounds.price_radius * np.where(prices, parameters.STRETCH, 1.0)
        bounds.stretches_left -= 1
        return True

    def bounds_changed(self) -> None:
        self._planned = None
        self.lower.apply_bounds()
        self.upper.apply_bounds()

    def best_values(self) -> Floats:
        """The border's part of `x`."""
        cuts, count = self.upper.cuts, len(self.border.cost)
        values = np.zeros(count)
        if self._variables:
            for point, weight in cuts.weights_by_group()[0].items():
                values += weight * self._points[point][:count]
        values[self.upper.detached] = self.upper.minimum.row_duals
        return np.clip(values, self.border.col_lower, self.border.col_upper)

    def best_prices(self) -> Floats:
        return -self.lower.minimum.row_duals[: self._rows]

    def recover(self, x: Vector, y: Vector) -> None:
        if self._queue:
            self._minimise()
        self._restore_vectors()
        x[self.border.cols], y[self.border.rows] = self.best_values(), self.lower.border_duals()
        self.oracle.recover(_weights(self.upper), _weights(self.lower), x, y)

    def certificate(self) -> Certificate:
        used = np.union1d(*(model.cuts.point[model.cuts.weight != 0] for model in (self.upper, self.lower)))
        tables = []
        for cuts in (self.upper.cuts, self.lower.cuts):
            table, weighty = np.zeros((len(used), cuts.groups)), cuts.weight != 0
            table[np.searchsorted(used, cuts.point[weighty]), cuts.group[weighty]] = cuts.weight[weighty]
            tables.append(table)
        return Certificate(np.array([self._points[point] for point in used.tolist()]), *tables)


def _kept(model: CutModel, useless: set[int]) -> list[set[int]]:
    points = [own - useless for own in model.cuts.points_by_group()]
    return [points[group] for group in model.group_of]


def _weights(model: CutModel) -> Weights:
    weights = model.cuts.weights_by_group()
    return {number: weights[group] for number, group in enumerate(model.group_of)}


def _detached_columns(border: Border, touched: Mask) -> Mask:
    """The border's columns that no block depends on, not even through the border's own rows."""
    pattern = sp.csr_array(abs(border.matrix[border.linking_rows :]))
    while True:
        reached = touched | (pattern.T @ (pattern @ touched.astype(float)) > 0)
        if (reached == touched).all():
            return ~touched
        touched = reached
