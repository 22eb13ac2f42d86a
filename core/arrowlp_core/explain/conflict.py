"""From a Farkas ray to an irreducible infeasible set, by a deletion filter (Chinneck and Dravnieks 1991).

Each constraint in turn is left out. If the rest still conflict, it stays out, with all that their new ray does not use.
Rows go first, while every column keeps its bounds, so the rows are irreducible on their own too.
"""

import time
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.highs import TIGHT, Lp, farkas_ray, new_highs, run_until
from arrowlp_core.model.problem import Problem

# A sum that is below this share of its terms, or a multiplier below this share of the largest, is rounding.
NOISE = 1e-11


class Conflict(NamedTuple):
    ray: Floats
    irreducible: bool
    """False if time ran out, or if the conflict is too slight for HiGHS to see."""


def reduced_conflict(problem: Problem, ray: Floats, deadline: float) -> Conflict:
    """`problem` is well scaled. `deadline` is by `time.monotonic`."""
    empty = np.diff(problem.matrix.indptr) == 0
    for row in np.flatnonzero(empty & ((problem.row_lower > 0) | (problem.row_upper < 0)))[:1]:  # HiGHS has no ray here
        return Conflict(np.eye(1, len(ray), row)[0] * (1 if problem.row_lower[row] > 0 else -1), True)
    rows_done = (first := _Filter(problem, ray, deadline)).over_rows()
    if first.ray_is_basic:  # such a ray is extreme, so it needs every bound that it uses (Gleeson and Ryan 1990)
        return rows_done
    conflict = _Filter(problem, rows_done.ray, deadline).over_bounds()
    return Conflict(conflict.ray, rows_done.irreducible and conflict.irreducible)


def bound_multipliers(problem: Problem, ray: Floats) -> Floats:
    """What the ray asks of the columns' bounds: positive for a lower one, and zero where it needs none."""
    multipliers = -(problem.matrix.T @ ray)
    finite = np.isfinite(np.where(multipliers > 0, problem.col_lower, problem.col_upper))
    return np.where(finite & (np.abs(multipliers) > NOISE * (abs(problem.matrix).T @ np.abs(ray))), multipliers, 0.0)


class _Filter:
    """Its constraints are the rows that the ray uses, followed by the bounds of their columns."""

    def __init__(self, problem: Problem, ray: Floats, deadline: float) -> None:
        self._all_rows, self._deadline, self._decided = problem.num_rows, deadline, True
        self._rows, self.ray_is_basic = np.flatnonzero(ray), False
        matrix = problem.matrix[self._rows]
        cols = np.unique(matrix.indices)
        sides = problem.row_lower[self._rows], problem.row_upper[self._rows]
        bounds = problem.col_lower[cols], problem.col_upper[cols]
        self._part, self._ray = Problem(np.zeros(len(cols)), matrix[:, cols], *sides, *bounds), ray[self._rows]
        self._lower, self._upper = map(np.concatenate, zip(sides, bounds, strict=True))
        self._is_row = np.arange(len(self._lower)) < len(self._rows)
        lp = Lp(self._part.cost, *bounds, self._part.matrix, *sides)
        self._highs = new_highs(lp, solver="simplex", presolve="off", **TIGHT)

    def over_rows(self) -> Conflict:
        # The simplex method's ray is sparse, where a decomposition's is an average of many.
        self._decided = self._conflicts()
        return self._filtered(self._is_row)

    def over_bounds(self) -> Conflict:
        multipliers = self._multipliers()
        self._lower[multipliers <= 0], self._upper[multipliers >= 0] = -np.inf, np.inf
        self._switch(np.arange(len(multipliers)), on=True)
        return self._filtered(~self._is_row)

    def _filtered(self, candidates: Mask) -> Conflict:
        untried, multipliers = candidates.copy(), self._multipliers()
        while untried.any() and time.monotonic() < self._deadline:
            unused = np.flatnonzero(untried & (multipliers == 0))
            trial = unused if len(unused) else np.flatnonzero(untried)[:1]
            untried[trial] = False
            self._switch(trial, on=False)
            if len(unused):
                continue
            if self._conflicts():
                multipliers = self._multipliers()
            else:
                self._switch(trial, on=True)
        ray = np.zeros(self._all_rows)
        ray[self._rows] = self._ray
        return Conflict(ray, self._decided and not untried.any())

    def _conflicts(self) -> bool:
        """Whether the constraints that are switched on do. Their ray is then kept."""
        outcome = run_until(self._highs, self._deadline, ("optimal", "infeasible"))
        if basic := outcome == "infeasible" and self._highs.getDualRayExist()[1]:
            ray = self._highs.getDualRay()[2]
        elif outcome in ("optimal", "interrupted"):
            self._decided &= outcome == "optimal"
            return False
        else:  # on an ill-conditioned set, only the least violation tells
            lp, part = self._highs.getLp(), self._part
            cols, rows = np.array([lp.col_lower_, lp.col_upper_]), np.array([lp.row_lower_, lp.row_upper_])
            if (ray := farkas_ray(Lp(part.cost, cols[0], cols[1], part.matrix, rows[0], rows[1]))) is None:
                return False
        self._ray, self.ray_is_basic = np.where(np.abs(ray) > NOISE * np.abs(ray).max(), ray, 0.0), basic
        return True

    def _multipliers(self) -> Floats:
        return np.concatenate([self._ray, bound_multipliers(self._part, self._ray)])

    def _switch(self, constraints: Ints, on: bool) -> None:
        rows, highs = self._is_row[constraints], self._highs
        for change, some, first in (
            (highs.changeRowsBounds, constraints[rows], 0),
            (highs.changeColsBounds, constraints[~rows], len(self._rows)),
        ):
            free = np.full(len(some), np.inf)
            bounds = (self._lower[some], self._upper[some]) if on else (-free, free)
            change(len(some), (some - first).astype(np.int32), *bounds)
