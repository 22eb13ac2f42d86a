"""The saddle-point problem that the LP induces on its border, (93) of Cox (2011), on a box.

A point is the linking variables' values, then a price for every row of the border. Pricing the rows on linking
variables alone too, as the thesis does, keeps the domain a box even where they are equations.
"""

from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.certificates.euclidean import Box
from arrowlp_core.model.arrow import Border
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds, ArtificialTerms
from arrowlp_master.methods.cutting.parameters import WIDENING
from arrowlp_workers.messages import Answers, Query
from arrowlp_workers.subproblems.scale_estimates import bound_sizes, typical


class Steps(NamedTuple):
    """The whole LP's x and y at some points, a row each, as far as the master knows them. All of it averages."""

    point: Floats
    cost: Floats
    slack: Floats
    activities: Floats
    sides: Floats
    """The bound of each row at which its price points."""
    dual_value: Floats
    """The blocks' part of the dual objective, without their box."""
    box_slope: Floats
    reduced_costs: Floats


class InducedProblem:
    def __init__(self, border: Border, bounds: ArtificialBounds) -> None:
        self._border, self._bounds, self._variables = border, bounds, len(border.cost)
        own_rows = abs(border.matrix[border.linking_rows :])
        squares = own_rows.power(2) @ np.ones(self._variables)
        sizes = bound_sizes(border.row_lower, border.row_upper)[border.linking_rows :]
        unused = typical(bounds.penalties * bounds.value_units) / np.where(sizes > 0, sizes, 1.0)
        own_prices = np.divide(own_rows @ bounds.penalties, squares, out=unused, where=squares > 0)
        self._centre = np.concatenate([bounds.value_centre, np.zeros(len(border.row_lower))])
        self._price_radius = np.concatenate([bounds.price_radius, WIDENING * own_prices])
        self._least = np.concatenate([border.col_lower, np.where(np.isfinite(border.row_lower), -np.inf, 0.0)])
        self._most = np.concatenate([border.col_upper, np.where(np.isfinite(border.row_upper), np.inf, 0.0)])
        self.size = len(self._centre)

    @property
    def _radius(self) -> Floats:
        return np.concatenate([self._bounds.value_radius, self._price_radius])

    def limits(self) -> tuple[Floats, Floats]:
        return np.maximum(self._least, self._centre - self._radius), np.minimum(self._most, self._centre + self._radius)

    def box(self) -> Box:
        return Box(*self.limits())

    def query(self, point: Floats) -> Query:
        bounds, (values, prices) = self._bounds, self.split(point)
        return Query(values, prices[: self._border.linking_rows], bounds.penalties, bounds.penalty_factor, bounds.box)

    def split(self, point: Floats) -> tuple[Floats, Floats]:
        return point[: self._variables], point[self._variables :]

    def step(self, point: Floats, answers: Answers) -> Steps:
        border, (values, prices) = self._border, self.split(point)
        slope, activities = answers.slope.sum(axis=0), border.matrix @ values
        activities[: border.linking_rows] += answers.usage.sum(axis=0)
        fields = (
            point,
            answers.cost.sum() + border.cost @ values,
            answers.slack.sum(),
            activities,
            self._sides(prices, activities),
            answers.dual_value.sum() - slope @ values,
            answers.box_slope.sum(),
            border.cost + prices @ border.matrix + slope,
        )
        return Steps(*(np.asarray(field)[None] for field in fields))

    def cuts(self, steps: Steps) -> tuple[Floats, Floats]:
        """Each step's height and vector. height - vector'z bounds L(its x, z) - L(z, its y), at today's bounds."""
        primal = steps.cost + self._bounds.penalty_factor * steps.slack
        priced = np.einsum("ij,ij->i", steps.point[:, self._variables :], steps.sides)
        dual = steps.dual_value - self._bounds.box * steps.box_slope - priced
        return primal - dual, np.hstack([steps.reduced_costs, steps.sides - steps.activities])

    def upper(self, average: Steps) -> tuple[float, ArtificialTerms]:
        """The cost of the average x, with its violations at their penalties."""
        border, (low, high) = self._border, self.limits()
        excess = average.activities - np.clip(average.activities, border.row_lower, border.row_upper)
        excess = np.concatenate([np.zeros(self._variables), excess])
        terms = ArtificialTerms(
            excess * np.where(excess > 0, high, low), self._bounds.penalty_factor * float(average.slack)
        )
        return float(average.cost) + terms.total, terms

    def lower(self, average: Steps) -> tuple[float, ArtificialTerms]:
        """The dual objective of the average y, within the boxes."""
        (low, high), prices = self.limits(), self.split(average.point)[1]
        reduced = np.concatenate([average.reduced_costs, np.zeros(len(prices))])
        artificial = np.where(reduced > 0, low > self._least, high < self._most)
        terms = ArtificialTerms(
            np.abs(reduced) * artificial * self._radius, self._bounds.box * float(average.box_slope)
        )
        bounds = reduced @ np.where(reduced > 0, low, high) - prices @ self._sides(prices, average.activities)
        return float(average.dual_value + bounds) - terms.blocks, terms

    def widen(self, growth: Floats) -> None:
        self._bounds.value_radius, self._price_radius = self.split(self._radius * growth)

    def _sides(self, prices: Floats, activities: Floats) -> Floats:
        lower, upper = self._border.row_lower, self._border.row_upper
        at_zero = np.where(np.isinf(lower) == np.isinf(upper), activities, np.where(np.isinf(lower), upper, lower))
        return np.where(prices > 0, upper, np.where(prices < 0, lower, np.clip(at_zero, lower, upper)))
