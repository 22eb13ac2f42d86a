"""Minimising a model by the simplex method. The duals on its cuts are the certificate's weights."""

from typing import Any, NamedTuple

import highspy
import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Sparse, entry_rows
from arrowlp_core.highs import Highs, Lp, load, new_highs, run
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.methods.cutting.level.cuts import Cuts
from arrowlp_master.methods.protocol import Stalled

OPTIONS = {
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-9,
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
    "ipm_iteration_limit": 200,
}
_BASIC, _AT_LOWER = highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kLower


class Minimum(NamedTuple):
    value: float
    w: Floats
    row_duals: Floats
    reduced_costs: Floats


class Minimiser:
    """Minimises `frame.cost @ w` plus the groups' values, over the frame's bounds and rows.

    HiGHS gets only the cuts that matter near the minimum, scaled afresh each time: the magnitudes of a model change by
    many orders during a solve, and its tolerances are absolute.
    """

    def __init__(self) -> None:
        self._highs: Highs = None
        self._basis: tuple[list[Any], list[Any]] | None = None

    def minimise(self, frame: Lp, cuts: Cuts, units: Floats, near: Floats, magnitude: float) -> Minimum:
        """`units` are the sizes of the entries of w, `near` a guess of it, and `magnitude` the size of the value."""
        heights = cuts.heights(near)
        chosen = cuts.tight | (cuts.weight != 0) | (cuts.last_use >= cuts.point[-1] - 1)
        chosen |= heights >= cuts.group_maxima(heights)[cuts.group]
        if len(cuts) < parameters.FEW_CUTS:
            chosen[:] = True
        for attempt in range(len(parameters.VALUE_UNITS)):
            minimum = self._solve(frame, cuts, np.flatnonzero(chosen), units, near, magnitude, attempt)
            if minimum is not None:
                cuts.last_use[cuts.weight != 0] = cuts.point[-1]
                return minimum
            self._basis, chosen[:] = None, True
        raise Stalled("HiGHS could not solve the master's model")

    def _solve(
        self, frame: Lp, cuts: Cuts, chosen: Ints, units: Floats, near: Floats, magnitude: float, attempt: int
    ) -> Minimum | None:
        width, rows = len(near), len(frame.row_lower)
        value_unit = magnitude / cuts.groups * parameters.VALUE_UNITS[attempt]
        heights = cuts.heights(near)
        base = cuts.group_maxima(heights)
        floors = (heights - base[cuts.group]) / value_unit
        units = _column_units(frame, cuts, units, value_unit) if attempt != 1 else units
        fixed_rows, row_scale = _scaled_rows(frame.matrix, units, cuts.groups)
        activity = frame.matrix @ near
        cut_rows, cut_scale = _cut_rows(cuts, chosen, units / value_unit)
        free = np.full(cuts.groups, np.inf)
        lp = Lp(
            np.concatenate([frame.cost * units / value_unit, np.ones(cuts.groups)]),
            np.concatenate([(frame.col_lower - near) / units, -free]),
            np.concatenate([(frame.col_upper - near) / units, free]),
            sp.vstack([fixed_rows, cut_rows], format="csr") if rows else cut_rows,
            np.concatenate([(frame.row_lower - activity) * row_scale, floors[chosen] * cut_scale]),
            np.concatenate([(frame.row_upper - activity) * row_scale, np.full(len(chosen), np.inf)]),
        )
        highs = self._start(lp, cuts, chosen)
        while True:
            if run(highs) != "optimal":
                return None
            solution = highs.getSolution()
            scaled = np.array(solution.col_value)
            step = scaled[:width] * units
            violation = floors - cuts.slopes @ step / value_unit - scaled[width:][cuts.group]
            violation[chosen] = 0
            worst = violation >= parameters.AMONG_WORST * cuts.group_maxima(violation)[cuts.group]
            missing = np.flatnonzero(worst & (violation > parameters.VIOLATED))
            if not len(missing):
                break
            more, scale = _cut_rows(cuts, missing, units / value_unit)
            ceiling = np.full(len(missing), np.inf)
            highs.addRows(
                len(missing), floors[missing] * scale, ceiling, more.nnz, more.indptr, more.indices, more.data
            )
            chosen, cut_scale = np.concatenate([chosen, missing]), np.concatenate([cut_scale, scale])
        duals = np.array(solution.row_dual)
        cuts.weight[:] = 0
        cuts.weight[chosen] = duals[rows:] * cut_scale
        self._remember_basis(cuts, chosen, rows)
        value = float(frame.cost @ (near + step) + base.sum() + value_unit * scaled[width:].sum())
        reduced_costs = np.array(solution.col_dual)[:width] * value_unit / units
        return Minimum(value, near + step, duals[:rows] * row_scale * value_unit, reduced_costs)

    def _start(self, lp: Lp, cuts: Cuts, chosen: Ints) -> Highs:
        if self._highs is None:
            self._highs = new_highs(lp, **OPTIONS)
        else:
            load(self._highs, lp)
        self._highs.setOptionValue("simplex_iteration_limit", 1000 + 50 * sum(lp.matrix.shape))
        if self._basis is not None:
            basis = highspy.HighsBasis()
            basis.col_status = self._basis[0]
            basis.row_status = self._basis[1] + [
                _AT_LOWER if tight else _BASIC for tight in cuts.tight[chosen].tolist()
            ]
            basis.alien = False
            self._highs.setBasis(basis)
        return self._highs

    def _remember_basis(self, cuts: Cuts, chosen: Ints, rows: int) -> None:
        basis = self._highs.getBasis()
        statuses = basis.row_status
        cuts.tight[:] = False
        self._basis = (basis.col_status, statuses[:rows]) if basis.valid else None
        if basis.valid:
            cuts.tight[chosen] = [status != _BASIC for status in statuses[rows:]]


def _column_units(frame: Lp, cuts: Cuts, units: Floats, value_unit: float) -> Floats:
    """Units in which a column's cost and its slopes in the cuts that have weight are about one."""
    used = np.flatnonzero((cuts.weight != 0) | (cuts.point == cuts.point[-1]))
    slopes = np.abs(cuts.slopes[used])
    sizes = np.maximum(cuts.weight[used] @ slopes, np.abs(frame.cost)) / cuts.groups
    natural = value_unit / np.maximum(sizes, 1e-100)
    # The tolerance on a reduced cost must stay harmless over the whole of a box that has widened.
    width = np.nan_to_num(frame.col_upper - frame.col_lower, posinf=0.0)
    limits = parameters.SMALLEST_UNIT * units, np.maximum(units, parameters.UNIT_OF_BOX * width)
    return np.asarray(2 ** np.round(np.log2(np.clip(natural, *limits))))


def _scaled_rows(matrix: Sparse, units: Floats, groups: int) -> tuple[Sparse, Floats]:
    rows = entry_rows(matrix)
    values, largest = matrix.data * units[matrix.indices], np.zeros(matrix.shape[0])
    np.maximum.at(largest, rows, np.abs(values))
    scale = 1 / np.where(largest > 0, largest, 1.0)
    return sp.csr_array((values * scale[rows], matrix.indices, matrix.indptr), (len(scale), len(units) + groups)), scale


def _cut_rows(cuts: Cuts, chosen: Ints, units: Floats) -> tuple[Sparse, Floats]:
    width = len(units)
    dense = np.ones((len(chosen), width + 1))
    dense[:, :width] = cuts.slopes[chosen] * units
    scale = 1 / np.clip(np.abs(dense).max(axis=1), 1.0, parameters.LARGEST_SLOPE)
    dense *= scale[:, None]
    present = dense != 0
    starts = np.concatenate([[0], np.cumsum(present.sum(axis=1))]).astype(np.int32)
    columns = np.nonzero(present)[1].astype(np.int32)
    columns[starts[1:] - 1] = width + cuts.group[chosen]
    return sp.csr_array((dense[present], columns, starts), (len(chosen), width + cuts.groups)), scale
