"""The boxes and penalties that keep both models bounded. They start from the data's magnitudes and only ever widen."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, entry_rows
from arrowlp_core.model.arrow import Border
from arrowlp_core.results.result import Phase
from arrowlp_master.methods.cutting import parameters
from arrowlp_workers.subproblems.scale_estimates import ScaleEstimates, Typical, bound_sizes, typical


class ArtificialTerms(NamedTuple):
    """What a model's value owes to the artificial bound on each entry of the point, and to that within the blocks."""

    entries: Floats
    blocks: float

    @property
    def total(self) -> float:
        return float(self.entries.sum()) + self.blocks

    def growth(self) -> tuple[Floats, float]:
        """The factors by which those bounds should widen."""
        notable = parameters.NOTABLE_TERM * max(self.entries.max(initial=0.0), self.blocks)
        factors = np.where(np.append(self.entries, self.blocks) > notable, parameters.WIDENING, 1.0)
        return factors[:-1], float(factors[-1])


@dataclass
class ArtificialBounds:
    value_units: Floats
    """The size to expect of each linking variable; `row_units` of a linking row, and `price_units` of its price."""
    row_units: Floats
    price_units: Floats
    value_centre: Floats
    value_radius: Floats
    price_centre: Floats
    price_radius: Floats
    """A limit on a price is a penalty on its row's violation."""
    penalties: Floats
    penalty_factor: float
    box: float
    exact_penalties: bool
    """At zero costs any penalties will do, so they never widen."""
    stretches_left: int = 0
    """How often boxes that were made narrow on purpose may grow without proof that they are too tight."""

    def copy(self) -> "ArtificialBounds":
        """Widening replaces the arrays, so they can be shared."""
        return replace(self)

    def around(self, values: Floats, prices: Floats, reach: float) -> "ArtificialBounds":
        """With boxes that reach this share of a good point's size from it."""
        return replace(
            self,
            value_centre=values,
            value_radius=reach * _sizes(values, self.value_units),
            price_centre=prices,
            price_radius=reach * _sizes(prices, self.price_units),
        )

    def cover(self, other: "ArtificialBounds") -> None:
        """Widen the boxes to hold another search's. Without a feasible point in them, no penalty is large enough."""
        reach = np.abs(other.value_centre - self.value_centre) + other.value_radius
        self.value_radius, self.box = np.maximum(self.value_radius, reach), max(self.box, other.box)

    def value_box(self, border: Border) -> tuple[Floats, Floats]:
        return (
            np.maximum(border.col_lower, self.value_centre - self.value_radius),
            np.minimum(border.col_upper, self.value_centre + self.value_radius),
        )

    def price_box(self, border: Border) -> tuple[Floats, Floats]:
        least, most = price_range(border)
        return (
            np.maximum(least, self.price_centre - self.price_radius),
            np.minimum(most, self.price_centre + self.price_radius),
        )


def _sizes(point: Floats, units: Floats) -> Floats:
    """Each coordinate's magnitude, or the point's mean magnitude in those units if that is more."""
    mean = float(np.abs(point / units).mean()) if point.any() else 0.0
    return np.maximum(np.abs(point), units * (mean if mean > parameters.NEGLIGIBLE_POINT else 1.0))


def price_range(border: Border) -> tuple[Floats, Floats]:
    """A price is minus the row's dual: positive where the upper bound holds the row back."""
    rows = slice(border.linking_rows)
    return (
        np.where(np.isfinite(border.row_lower[rows]), -np.inf, 0.0),
        np.where(np.isfinite(border.row_upper[rows]), np.inf, 0.0),
    )


def first_bounds(border: Border, scales: ScaleEstimates, start: Floats, phase: Phase) -> ArtificialBounds:
    linking, matrix = border.linking_rows, border.matrix
    rows, row_sizes = entry_rows(matrix), bound_sizes(border.row_lower, border.row_upper)
    column = float(scales.columns.means()[0])
    by_rows = Typical(len(start)).add(matrix.indices, row_sizes[rows] / matrix.data / np.diff(matrix.indptr)[rows])
    values = np.maximum(scales.values.means(by_rows.means(column)), np.abs(start))
    values = np.minimum(values, np.where(border.col_lower < border.col_upper, border.col_upper - border.col_lower, 1))
    row_units = np.maximum(row_sizes[:linking], scales.usage.means())
    if phase == "feasibility":
        prices, slopes = 1 / row_units, 1 / values
    else:
        worth = typical(border.cost * values)
        prices = scales.prices.means(None if scales.prices.counts.any() else worth / row_units)
        slopes = np.maximum(scales.slopes.means(0.0), np.abs(border.cost))
        slopes = np.maximum(slopes, abs(matrix[:linking]).T @ prices)
        slopes = np.where(slopes > 0, slopes, typical(slopes * values, typical(prices * row_units)) / values)
    return ArtificialBounds(
        value_units=values,
        row_units=row_units,
        price_units=prices,
        value_centre=start,
        value_radius=parameters.VALUE_REACH * values,
        price_centre=np.zeros(linking),
        price_radius=parameters.PRICE_REACH * prices,
        penalties=slopes,
        penalty_factor=parameters.PENALTY_FACTOR,
        exact_penalties=phase == "feasibility",
        box=parameters.BLOCK_REACH * max(column, typical(row_units / scales.usage.means()) * column),
    )
