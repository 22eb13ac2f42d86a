"""One block in a warm HiGHS instance: the oracle that takes any block."""

from contextlib import nullcontext

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats
from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.highs import Lp, Outcome, farkas_ray, new_highs, run, stoppable
from arrowlp_core.model.arrow import Block
from arrowlp_workers.messages import Answer, BlockTrouble, NoAnswer, Query
from arrowlp_workers.subproblems.scale_estimates import typical

LARGEST_BOX = 1e18
LONG_SOLVE_ROWS = 1000  # a smaller block is solved before a cancel has waited long
# On feasibility. Between these it follows the block's bounds, so that violations stay near their rounding.
FINEST_TOLERANCE, COARSEST_TOLERANCE = 1e-10, 1e-8
# Effort is counted as in the compiled simplex: a call costs so many pivots, and a pivot is so many times as dear.
PIVOTS_PER_CALL, DEARER = 30, 3


class HighsBlock:
    """Its columns are the block's own, then a slack up and a slack down for each linking variable that it touches."""

    def __init__(self, index: int, block: Block) -> None:
        self._index, self._block = index, block
        own, linked = block.matrices.own, block.matrices.linked
        self._touched = np.unique(linked.indices)
        self._moved = np.flatnonzero(np.diff(linked.indptr)).astype(np.int32)
        self._linked_by_column, self._usage_by_column = linked.T, block.matrices.usage.T
        slacks = 2 * len(self._touched)
        stray = linked[:, self._touched]
        self._lp = Lp(
            np.zeros(len(block.cost) + slacks),
            np.concatenate([block.col_lower, np.zeros(slacks)]),
            np.concatenate([block.col_upper, np.full(slacks, np.inf)]),
            sp.hstack([own, stray, -stray], format="csr") if slacks else own,
            block.row_lower,
            block.row_upper,
        )
        self._cost = self._lp.cost.copy()
        self._open = np.flatnonzero(np.isinf(block.col_lower) | np.isinf(block.col_upper)).astype(np.int32)
        # Tolerances are absolute, and a scenario's costs carry its probability.
        self._cost_scale = float(2 ** np.clip(np.round(-np.log2(typical(block.cost))), 0, 30))
        amount = typical(np.concatenate([block.row_lower, block.row_upper]), np.inf)
        tolerance = min(max(FINEST_TOLERANCE * amount, FINEST_TOLERANCE), COARSEST_TOLERANCE)
        self._highs = new_highs(self._lp, primal_feasibility_tolerance=tolerance)

    def solve(self, query: Query, deadline: Deadline, total: Answer, x: Floats, y: Floats) -> None:
        """Add the block's answer to `total`, and write its values and row duals to `x` and `y`."""
        block, highs, columns = self._block, self._highs, len(x)
        penalties = np.tile(query.penalties[self._touched], 2)
        self._move_to(query, penalties)
        highs.setOptionValue("time_limit", highs.getRunTime() + deadline.seconds_left())
        with deadline.in_force(), stoppable(highs) if len(y) > LONG_SOLVE_ROWS else nullcontext():
            outcome, box = run(highs, accept=("optimal", "unbounded", "infeasible or unbounded")), 0.0
            if outcome not in ("optimal", "interrupted"):
                outcome, box = self._solve_in_box(query.box)
        if outcome == "interrupted":
            raise Interrupted
        if outcome != "optimal":
            raise NoAnswer(BlockTrouble(self._index, block.rows, farkas_ray(self._lp)))
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        x[:], y[:] = values[:columns], np.array(solution.row_dual) / self._cost_scale
        total.effort += (PIVOTS_PER_CALL + highs.getInfo().simplex_iteration_count) * DEARER * (len(y) + 100)
        total.cost += float(block.cost @ x)
        total.usage += block.matrices.usage @ x
        total.slack += float(penalties @ np.maximum(values[columns:], 0))
        total.dual_value += float(self._cost @ values) / self._cost_scale
        total.slope -= self._linked_by_column @ y
        if box:
            reduced = np.array(solution.col_dual)[:columns] / self._cost_scale
            box_slope = float(np.abs(reduced[np.isinf(np.where(reduced > 0, block.col_lower, block.col_upper))]).sum())
            total.box_slope += box_slope
            total.dual_value += box_slope * box
            highs.changeColsBounds(
                len(self._open), self._open, block.col_lower[self._open], block.col_upper[self._open]
            )

    def _move_to(self, query: Query, penalties: Floats) -> None:
        block, rows = self._block, self._moved
        if len(rows):
            shift = (block.matrices.linked @ query.linking_values)[rows]
            self._highs.changeRowsBounds(len(rows), rows, block.row_lower[rows] - shift, block.row_upper[rows] - shift)
        priced = block.cost + self._usage_by_column @ query.prices
        cost = self._cost_scale * np.concatenate([priced, query.penalty_factor * penalties])
        changed = np.flatnonzero(cost != self._cost).astype(np.int32)
        self._highs.changeColsCost(len(changed), changed, cost[changed])
        # As fine as rounding allows: times a large value, an error in a reduced cost is an error in the bound.
        noise = 1e-14 * np.abs(cost).max(initial=0.0)
        self._highs.setOptionValue("dual_feasibility_tolerance", min(max(noise, 1e-10), 1e-7))
        self._cost = cost

    def _solve_in_box(self, box: float) -> tuple[Outcome, float]:
        """The box grows if the block has no point in it: the answer is valid for any size."""
        lower, upper = self._block.col_lower[self._open], self._block.col_upper[self._open]
        while True:
            self._highs.changeColsBounds(
                len(self._open),
                self._open,
                np.where(np.isinf(lower), np.minimum(upper, 0) - box, lower),
                np.where(np.isinf(upper), np.maximum(lower, 0) + box, upper),
            )
            outcome = run(self._highs)
            if outcome != "infeasible" or box > LARGEST_BOX or farkas_ray(self._lp) is not None:
                return outcome, box
            box *= 100
