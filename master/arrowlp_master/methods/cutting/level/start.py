"""All that the level method needs to go on: the points that carry weight. Asking at them rebuilds both models."""

from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.model.arrow import Border
from arrowlp_core.model.scaling import AMOUNT
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Result
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds, price_range
from arrowlp_master.methods.cutting.domain import admits, domain_of, nearest_point
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.task import Task

VERSION = 1


class Start(NamedTuple):
    """It names no block, group or worker, so it serves any number of them."""

    cols: Ints
    """Where the linking variables stand among the LP's columns; `rows` likewise for the linking rows."""
    rows: Ints
    points: Floats
    """In each row the linking variables' values, then the linking rows' prices. The last is the best."""
    penalty_factor: float = 0.0
    """How far the artificial bounds had widened; `box` likewise."""
    box: float = 0.0

    def checkpoint(self) -> Checkpoint:
        state = {"cols": self.cols, "rows": self.rows, "points": self.points}
        return Checkpoint("level", VERSION, state | {"penalty_factor": self.penalty_factor, "box": self.box})

    @staticmethod
    def of(checkpoint: Checkpoint) -> "Start":
        with checkpoint.opened(VERSION) as state:
            cols, rows = (state[name].astype(np.int64, casting="same_kind") for name in ("cols", "rows"))
            points = state["points"].astype(float)
            if cols.ndim != 1 or rows.ndim != 1 or points.shape[1:] != (len(cols) + len(rows),) or not len(points):
                raise ValueError("its points do not fit its border")
            return Start(cols, rows, points, float(state["penalty_factor"]), float(state["box"]))

    @staticmethod
    def from_result(result: Result, task: Task) -> "Start":
        """The certificate's points if they are of this border, and last the solution's own values and prices."""
        assert result.x is not None and result.y is not None
        model, border, certificate = task.model, task.border, result.certificate
        cols, rows = border.cols, border.rows[: border.linking_rows]
        # The plan may have added columns and rows, which the result does not hold.
        own_cols, own_rows = cols < model.num_cols, rows < model.num_rows
        same_border = (cols[own_cols].tolist(), rows[own_rows].tolist()) == (result.linking_cols, result.linking_rows)
        points = np.zeros((0, len(cols) + len(rows)))
        best = np.zeros(points.shape[1])
        if certificate is not None and same_border and certificate.points.shape[1] == points.shape[1]:
            points = certificate.points
            if len(certificate.primal_weights) == len(points):
                best = certificate.primal_weights.mean(axis=1) @ points
        best[: len(cols)][own_cols] = result.x[cols[own_cols]]
        best[len(cols) :][own_rows] = result.y[rows[own_rows]] * (1.0 if model.maximize else -1.0)
        return Start(cols, rows, np.vstack([points, best]))

    def scaled(self, task: Task, power: int) -> "Start":
        """With 1 from the task's units to the user's, in which checkpoints are kept, and with -1 back."""
        if (scaling := task.scaling) is None:
            return self
        # A checkpoint of other blocks may have members that this plan lacks. `fitted` ignores those.
        cols, rows = np.clip(self.cols, 0, task.planned.num_cols - 1), np.clip(self.rows, 0, task.planned.num_rows - 1)
        box = self.box * (task.units.amount / AMOUNT) ** power
        return self._replace(points=self.points * scaling.of_point(cols, rows) ** power, box=box)

    def fitted(self, border: Border, bounds: ArtificialBounds) -> tuple[ArtificialBounds, list[Floats]] | None:
        """Bounds and points in this border, which may have other members, bounds or rows."""
        domain, known = domain_of(border), len(self.cols)
        values = _matched(self.points[:, :known], self.cols, border.cols)
        prices = _matched(self.points[:, known:], self.rows, border.rows[: border.linking_rows])
        values, prices = np.clip(values, border.col_lower, border.col_upper), np.clip(prices, *price_range(border))
        if max(np.abs(table).max(initial=0.0) for table in (values, prices)) >= parameters.HUGE_POINT:
            return None
        if (best := nearest_point(domain, values[-1])) is None:
            return None
        bounds = bounds.around(best, prices[-1], parameters.WARM_REACH)
        bounds.penalty_factor, bounds.box = max(bounds.penalty_factor, self.penalty_factor), max(bounds.box, self.box)
        others = [pair for pair in zip(values[:-1], prices[:-1], strict=True) if admits(domain, pair[0])]
        # The centre goes first: a lone point outside the boxes would leave the models without a minimum.
        return bounds, [np.concatenate(pair) for pair in [(best, prices[-1]), *others]]


def _matched(table: Floats, places: Ints, wanted: Ints) -> Floats:
    matched = np.zeros((len(table), len(wanted)))
    _, given, found = np.intersect1d(places, wanted, return_indices=True)
    matched[:, found] = table[:, given]
    return matched
