"""A run of blocks, presolved with the border held as it is. So nothing about it depends on who else holds what."""

import zlib
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.highs import Lp, minimisation
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.scaling import without_negligible_entries
from arrowlp_core.model.stacks import as_one, stacks
from arrowlp_core.model.stored import stored_blocks
from arrowlp_core.presolve.presolve import presolve
from arrowlp_core.presolve.reduction import Held
from arrowlp_workers.newton.scaling import without_residues


class Bearing(NamedTuple):
    """What some blocks mean to the border's columns, or to its rows."""

    members: Ints
    """Those that they had an entry in, in ascending order."""
    entries: Floats
    """How many presolve has left in each."""
    added: Floats
    """To a column's cost, or to a row's bounds."""

    @property
    def touched(self) -> Ints:
        return self.members[self.entries > 0]

    @staticmethod
    def of_all(bearings: list["Bearing"]) -> "Bearing":
        given, *amounts = map(np.concatenate, zip(Bearing(np.zeros(0, int), *np.zeros((2, 0))), *bearings, strict=True))
        members, places = np.unique(given, return_inverse=True)
        return Bearing(members, *(np.bincount(places, each, len(members)).astype(float) for each in amounts))


class Bundle:
    def __init__(self, model: BlockProblem, run: range) -> None:
        """Its LP has its own columns and rows, and then those of the border."""
        block, border = as_one([stack.block for stack in stacks(stored_blocks(model).as_stored(), run)]), model.border
        self.stored_cols, self.stored_rows, self._bounds = block.cols, block.rows, (block.col_lower, block.col_upper)
        own, linked, usage = block.matrices.own, block.matrices.linked, block.matrices.usage
        # The border's own presolve removes its fixed columns and its free rows.
        cols, rows = np.unique(linked.indices), np.flatnonzero(np.diff(usage.indptr))
        is_fixed = border.col_lower[cols] == border.col_upper[cols]
        shift = linked[:, cols[is_fixed]] @ border.col_lower[cols[is_fixed]] if is_fixed.any() else 0.0
        cols, rows = cols[~is_fixed], rows[np.isfinite(border.row_lower[rows]) | np.isfinite(border.row_upper[rows])]
        grid = [[own, linked[:, cols]], [usage[rows], sp.csr_array((len(rows), len(cols)))]]
        problem = Problem(
            np.append(block.cost, np.zeros(len(cols))),
            sp.block_array(grid, format="csr"),
            np.append(block.row_lower - shift, border.row_lower[rows]),
            np.append(block.row_upper - shift, border.row_upper[rows]),
            np.append(block.col_lower, border.col_lower[cols]),
            np.append(block.col_upper, border.col_upper[cols]),
            maximize=model.maximize,
        )
        lp = without_residues(minimisation(problem)._replace(matrix=without_negligible_entries(problem)))
        # Of the border's rows, only which sides are finite counts here. Those start at zero, and so add up the shifts.
        lower, upper = (np.append(side[: own.shape[0]], _zeroed(side[own.shape[0] :])) for side in lp[-2:])
        held = Held(own.shape[0] + np.arange(len(rows)), own.shape[1] + np.arange(len(cols)))
        lp, self._presolved = presolve(lp._replace(row_lower=lower, row_upper=upper), held)
        self.lp: Lp | None = lp
        self.rows, self.cols = lp.matrix.shape[0] - len(rows), lp.matrix.shape[1] - len(cols)
        """How many are its own."""
        self.offset = self._presolved.offset
        self.fingerprint = zlib.crc32(np.concatenate([each for each in lp if each is not lp.matrix]).data)
        entries = np.bincount(lp.matrix.indices, minlength=len(lp.cost))[self.cols :], np.diff(lp.matrix.indptr)
        shifts = np.where(np.isfinite(lp.row_lower), lp.row_lower, lp.row_upper)[self.rows :]
        self.on_cols = Bearing(cols, entries[0].astype(float), lp.cost[self.cols :].copy())
        self.on_rows = Bearing(rows, entries[1][self.rows :].astype(float), shifts.copy())

    def reduced(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Given and returned without the border's entries."""
        x, y = self._presolved.reduced(
            *(np.pad(v, (0, len(on.members))) for v, on in ((x, self.on_cols), (y, self.on_rows)))
        )
        return x[: self.cols], y[: self.rows]

    def restored(self, x: Floats, y: Floats, reduced_costs: Floats, as_rays: bool) -> tuple[Floats, Floats]:
        """Given with the border's entries, and returned without them. No reduction reads the border's reduced costs."""
        x, y = self._presolved.restored(x, y, np.pad(reduced_costs, (0, len(x) - self.cols)), as_rays)
        x, y = x[: len(x) - len(self.on_cols.members)], y[: len(y) - len(self.on_rows.members)]
        return x if as_rays else np.clip(x, *self._bounds), y


def _zeroed(sides: Floats) -> Floats:
    return np.where(np.isinf(sides), sides, 0.0)
