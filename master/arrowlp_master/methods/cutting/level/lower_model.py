"""The lower model. Its value bounds the optimum from below, and its duals average the blocks' duals into `y`.

min  c0'u + Σ θg   subject to the border's rows, with each group's usage rg in the linking rows,
θg >= f + s'(u - ut) - vt'rg   for each point t and group g
"""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Lp
from arrowlp_core.model.arrow import Border
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds, price_range
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.methods.cutting.level.cut_model import CutModel
from arrowlp_workers.messages import Answers, Query


class LowerModel(CutModel):
    """Columns: the border's, each group's usage of the linking rows, then those rows' excess and shortfall."""

    def __init__(self, border: Border, bounds: ArtificialBounds, groups: int, oracle_groups: int, memory: int) -> None:
        self._border, self._bounds = border, bounds
        self.variables, rows = len(border.cost), border.linking_rows
        super().__init__(self.variables + (groups + 2) * rows, groups, oracle_groups, memory)
        # A model may have empty rows in every block. They all end up in the border, and bind nothing.
        self._rows = border.rows_bearing_on(border.matrix)
        into_rows = sp.eye_array(len(self._rows), rows, format="csr")
        columns = [border.matrix[self._rows], *[into_rows] * groups, -into_rows, into_rows]
        self._matrix = sp.hstack(columns, format="csr")
        self.units = np.concatenate(
            [bounds.value_units, np.tile(bounds.row_units / groups, groups), bounds.row_units, bounds.row_units]
        )
        self.pull = np.where(np.arange(len(self.units)) < self.variables, 1.0, parameters.IDLE_PULL)
        self.near[: self.variables] = bounds.value_centre
        self.apply_bounds()

    def apply_bounds(self) -> None:
        border, rows = self._border, self._border.linking_rows
        (low, high), (cheapest, dearest) = self._bounds.value_box(border), self._bounds.price_box(border)
        least, most = price_range(border)
        free = np.full(self.cuts.groups * rows, np.inf)
        # Where a price's box ends at its true limit, the row's own slack does the work.
        slack_limits = np.where(np.concatenate([dearest < most, cheapest > least]), np.inf, 0.0)
        self.frame = Lp(
            np.concatenate([border.cost, np.zeros(len(free)), dearest, -cheapest]),
            np.concatenate([low, -free, np.zeros(2 * rows)]),
            np.concatenate([high, free, slack_limits]),
            self._matrix,
            border.row_lower[self._rows],
            border.row_upper[self._rows],
        )
        self.cuts.bound = self._bounds.box

    def add(self, point: int, query: Query, answers: Answers) -> None:
        groups, slope = self.cuts.groups, self.summed(answers.slope)
        priced = np.kron(np.eye(groups), query.prices)
        slopes = np.hstack([-slope, priced, np.zeros((groups, 2 * len(query.prices)))])
        floor = self.summed(answers.dual_value) - slope @ query.linking_values
        self.cuts.add(point, slopes, floor, self.summed(answers.box_slope))

    def add_some(self, point: int, query: Query, first: int, answers: Answers) -> None:
        """The answers of the oracle's groups from `first` on, which must make up whole groups. No linking rows."""
        groups, starts = np.unique(self.group_of[first : first + len(answers.slope)], return_index=True)
        slope, value, box_slope = (
            np.add.reduceat(part, starts) for part in (answers.slope, answers.dual_value, answers.box_slope)
        )
        self.cuts.append(point, groups, -slope, value - slope @ query.linking_values, box_slope)

    def border_duals(self) -> Floats:
        duals = np.zeros(len(self._border.row_lower))
        duals[self._rows] = self.minimum.row_duals
        return duals

    def box_terms(self) -> Floats:
        """What the value owes to the box on each linking variable."""
        border, reduced = self._border, self.minimum.reduced_costs[: self.variables]
        low, high = self.frame.col_lower[: self.variables], self.frame.col_upper[: self.variables]
        artificial = np.where(reduced > 0, low > border.col_lower, high < border.col_upper)
        return np.asarray(np.abs(reduced) * artificial * self._bounds.value_radius)

    def next_values(self, best: Floats, room: float) -> Floats:
        centre = self.minimum.w.copy()
        centre[: self.variables] = best
        return self.step(centre, room)[: self.variables]
