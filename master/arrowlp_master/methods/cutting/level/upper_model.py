"""The upper model. Its value bounds the optimum from above, and its duals average the blocks' values into `x`.

It is the dual of "the cheapest average of the points tried that satisfies the linking rows", negated to a minimisation:

    min  Σ θg + the largest v'a over the linking rows' bounds a,    θg >= -cost - usage'v  for each point and group

Border columns that no block depends on, such as the cost of exceeding a limit, are not averaged but chosen freely.
Each adds the equation of its reduced cost.
"""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Mask
from arrowlp_core.highs import Lp
from arrowlp_core.model.arrow import Border
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds, price_range
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.methods.cutting.level.cut_model import CutModel
from arrowlp_workers.messages import Answers, Query


class UpperModel(CutModel):
    """Columns: multipliers of the linking rows, of the rows on detached columns, and of those columns' bounds.

    An equation has one multiplier. Anything else has one for each finite bound, positive for the upper one.
    """

    def __init__(
        self, border: Border, bounds: ArtificialBounds, detached: Mask, groups: int, oracle_groups: int, memory: int
    ) -> None:
        self._border, self._bounds, self.detached = border, bounds, detached
        linking, on_detached = border.linking_rows, border.matrix[:, detached]
        self._rows = border.rows_bearing_on(on_detached)
        self._linking_matrix = border.matrix[:linking]
        lower, upper = self._sides()
        equal = lower == upper
        parts = [np.flatnonzero(side) for side in (equal, np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal)]
        self._owner = np.concatenate(parts)
        self._side = np.repeat([0, 1, -1], [len(part) for part in parts])
        self._is_price = self._owner < linking
        self._priced_row = self._owner[self._is_price]
        super().__init__(len(self._owner), groups, oracle_groups, memory)
        equations = sp.hstack([on_detached[self._rows].T, sp.eye_array(int(detached.sum()))], format="csc")
        self._matrix = equations[:, self._owner].tocsr()
        column_units = bounds.penalties[detached]
        row_units = np.ones(len(self._rows))
        row_units[:linking] = bounds.price_units
        others = abs(on_detached[self._rows[linking:]])
        row_units[linking:] = others @ column_units / (others.power(2) @ np.ones(len(column_units)))
        self.units = np.concatenate([row_units, column_units])[self._owner]
        self.pull = np.where(self._is_price, 1.0, parameters.IDLE_PULL)
        self.apply_bounds()
        self.near = self._with_prices(self.near, bounds.price_centre)

    def _sides(self) -> tuple[Floats, Floats]:
        low, high = self._bounds.value_box(self._border)
        return (
            np.concatenate([self._border.row_lower[self._rows], low[self.detached]]),
            np.concatenate([self._border.row_upper[self._rows], high[self.detached]]),
        )

    def apply_bounds(self) -> None:
        lower, upper = self._sides()
        least, most = np.full(len(lower), -np.inf), np.full(len(lower), np.inf)
        linking = slice(self._border.linking_rows)
        least[linking], most[linking] = self._bounds.price_box(self._border)
        floor, ceiling = np.where(self._side > 0, 0.0, -np.inf), np.where(self._side < 0, 0.0, np.inf)
        targets = -self._border.cost[self.detached]
        self.frame = Lp(
            np.where(self._side < 0, lower[self._owner], upper[self._owner]),
            np.clip(least[self._owner], floor, ceiling),
            np.clip(most[self._owner], floor, ceiling),
            self._matrix,
            targets,
            targets,
        )
        self.cuts.bound = self._bounds.penalty_factor

    def add(self, point: int, query: Query, answers: Answers) -> None:
        """Where blocks depend on linking variables the model has one group, which takes the border's share too."""
        values = np.where(self.detached, 0.0, query.linking_values)
        usage, cost = self.summed(answers.usage), self.summed(answers.cost)
        usage += self._linking_matrix @ values
        cost += self._border.cost @ values
        slopes = np.zeros((self.cuts.groups, len(self.units)))
        slopes[:, self._is_price] = usage[:, self._priced_row]
        self.cuts.add(point, slopes, -cost, self.summed(answers.slack))

    def penalty_terms(self) -> Floats:
        """What the value owes to the box on each price: the row's violation at its penalty."""
        reduced = self._by_row(self.minimum.reduced_costs * self._at_price_box())
        return np.asarray(np.abs(reduced) * self._bounds.price_radius)

    def _at_price_box(self) -> Mask:
        (least, most), (cheapest, dearest) = price_range(self._border), self._bounds.price_box(self._border)
        rows, reduced = self._priced_row, self.minimum.reduced_costs[self._is_price]
        low, high = self.frame.col_lower[self._is_price], self.frame.col_upper[self._is_price]
        at_box = np.zeros(len(self._owner), bool)
        at_box[self._is_price] = np.where(
            reduced > 0, (low == cheapest[rows]) & (low > least[rows]), (high == dearest[rows]) & (high < most[rows])
        )
        return at_box

    def next_prices(self, best: Floats, room: float) -> Floats:
        return self._by_row(self.step(self._with_prices(self.minimum.w, best), room))

    def _by_row(self, w: Floats) -> Floats:
        return np.bincount(self._priced_row, w[self._is_price], self._border.linking_rows).astype(float)

    def _with_prices(self, w: Floats, prices: Floats) -> Floats:
        w = w.copy()
        w[self._is_price] = prices[self._priced_row]
        return np.clip(w, self.frame.col_lower, self.frame.col_upper)
