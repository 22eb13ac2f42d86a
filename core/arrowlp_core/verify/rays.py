"""Cleaning a ray that is nearly one. Whatever comes of that is judged like any other, so this needs no trust.

A method's ray carries a little of its start in every entry. Cutting the tiny entries removes most faults, and a small
relative change of the others removes the rest.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse
from arrowlp_core.deadline import check_stop
from arrowlp_core.model.base import Model
from arrowlp_core.model.noise import FAR
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.units import Units
from arrowlp_core.verify.last_digits import nudged
from arrowlp_core.verify.tally import Claim, Tally
from arrowlp_core.verify.verifier import magnitudes, parts, submatrices, tally_of_ray

# Entries are cut below each of these shares of the largest in turn, in the LP's own units.
CUTS = (1e-13, 1e-10, 1e-7, 1e-5, 0.0)
# Cleaning ends at faults of this share. One beyond GROSS comes of entries that do not belong in the ray.
CLEAN, GROSS = 1e-14, 1e-2
MOST_PASSES, MOST_PROJECTIONS = 60, 6
# A projection takes at most so many iterations. All together multiply out at most so many entries, by default.
MOST_ITERATIONS, MOST_WORK = 4000, 1e9
ENTRIES_PER_CALL = 20_000  # what an iteration costs in Python
# The older rule, by which earlier results were accepted, compared a ray's faults with its largest entry.
OLDER_TOLERANCE = 1e-6


class ExactRay(NamedTuple):
    vector: Floats
    tally: Tally


def exact_ray(model: Model, units: Units, claim: Claim, ray: Floats, work: float = MOST_WORK) -> ExactRay | None:
    """The ray, or a cleaned one, that the verifier accepts."""
    if not np.isfinite(ray).all():
        return None
    with np.errstate(all="ignore"):
        if (tally := tally_of_ray(model, units, claim, ray)).proves_ray() and tally.fault <= CLEAN:
            return ExactRay(ray, tally)
        for cleaned in _Cone.of(model, units, claim, ray).cleaned(_Budget(work)):
            if (found := tally_of_ray(model, units, claim, cleaned)).proves_ray():
                return ExactRay(cleaned, found)
    return ExactRay(ray, tally) if tally.proves_ray() else None


def meets_older_rule(model: Model, units: Units, claim: Claim, ray: Floats) -> bool:
    cone = _Cone.of(model, units, claim, ray)
    sums = cone.matrix @ cone.ray
    fault = np.abs(sums[cone.sides.forbid(sums, np.inf)]).max(initial=0.0)
    gain = cone.gain(cone.ray, sums, np.inf)
    return bool(gain > 0 and fault <= OLDER_TOLERANCE * min(gain, np.abs(ray).max()))


@dataclass
class _Budget:
    entries: float


class _Sides(NamedTuple):
    """What each entry gains for each unit on either side of zero. Minus infinity forbids that side."""

    positive: Floats
    negative: Floats

    def rates(self, values: Floats) -> Floats:
        return np.where(values > 0, self.positive, np.where(values < 0, self.negative, 0.0))

    def forbid(self, values: Floats, far: float) -> Mask:
        return np.asarray(self.rates(values) <= -far)


class _Cone(NamedTuple):
    """The part of the LP that a ray touches. `matrix` takes its entries to the reduced costs, or to the activities."""

    size: int
    support: Ints
    ray: Floats
    units: Floats
    own: _Sides
    matrix: Sparse
    sides: _Sides

    @staticmethod
    def of(model: Model, units: Units, claim: Claim, ray: Floats) -> "_Cone":
        of_rows, of_cols = np.ones((3, model.num_rows)), np.ones((3, model.num_cols))
        sense, zeros = 1.0 if model.maximize else -1.0, (np.zeros(model.num_cols), np.zeros(model.num_rows))
        for part, cols, rows in parts(model, units, *zeros):
            lp = part.lp
            if claim == "row ray":
                of_rows[:, rows], of_cols[:2, cols] = (
                    (lp.row_lower, -lp.row_upper, part.units.rows),
                    (lp.col_lower, -lp.col_upper),
                )
            else:
                of_cols[0, cols] = np.where(np.isinf(lp.col_upper), sense * lp.cost, -np.inf)
                of_cols[1, cols] = np.where(np.isinf(lp.col_lower), -sense * lp.cost, -np.inf)
                of_cols[2, cols] = 1 / part.units.cols
                of_rows[:2, rows] = np.where(np.isinf([lp.row_upper, lp.row_lower]), 0.0, -np.inf)
        own, others = (of_rows, of_cols) if claim == "row ray" else (of_cols, of_rows)
        used = (ray != 0) & ~_Sides(*own[:2]).forbid(ray, np.inf)
        matrix, own = _touched(model, claim, used), own[:, used]
        touched = np.flatnonzero(np.diff(matrix.indptr))
        sides = _Sides(*others[:2, touched])
        return _Cone(len(ray), np.flatnonzero(used), ray[used], own[2], _Sides(*own[:2]), matrix[touched], sides)

    def gain(self, ray: Floats, sums: Floats, far: float) -> float:
        """As if it had no faults."""
        rates = self.sides.rates(sums)
        return float(np.abs(ray) @ self.own.rates(ray) + np.abs(sums) @ np.where(rates <= -far, 0.0, rates))

    def cleaned(self, budget: _Budget) -> Iterator[Floats]:
        """A far bound would swallow the gain, so it is first taken for the infinity that it stands for."""
        sizes = np.abs(self.ray) * self.units
        rates = np.concatenate([*self.sides, *self.own])
        for far in (FAR, np.inf) if (np.isfinite(rates) & (rates <= -FAR)).any() else (np.inf,):
            last = -1
            for cut in CUTS:
                kept = (sizes > cut * sizes.max(initial=0.0)) & ~self.own.forbid(self.ray, far)
                is_new, last = last != kept.sum(), int(kept.sum())
                if is_new and (ray := self._mended(self.ray * kept, far, budget)) is not None:
                    whole = np.zeros(self.size)
                    whole[self.support] = ray
                    yield whole

    def _mended(self, ray: Floats, far: float, budget: _Budget) -> Floats | None:
        sizes, held, projections = magnitudes(self.matrix), np.zeros(self.matrix.shape[0], bool), 0
        for _ in range(MOST_PASSES):
            check_stop()
            sums, terms = self.matrix @ ray, sizes @ np.abs(ray)
            faults = np.where(self.sides.forbid(sums, far), np.abs(sums) / terms, 0.0)
            if not self.gain(ray, sums, far) > 0:
                return None
            if (gross := np.flatnonzero(faults > GROSS)).size:
                entries = self.matrix[gross].tocoo()
                to_blame, ray = entries.data * ray[entries.col] * sums[gross][entries.row] > 0, ray.copy()
                ray[entries.col[to_blame]] = 0
            elif (
                faults.max(initial=0.0) > CLEAN
                and budget.entries > 0
                and (projections := projections + 1) <= MOST_PROJECTIONS
            ):
                held = (held | (faults > 0)) & (terms > 0)
                ray = self._projected(ray, held, sums, terms, budget)
            else:
                return ray if np.isinf(far) else self._clear_of_far_bounds(ray, sums)
        return None

    def _projected(self, ray: Floats, held: Mask, sums: Floats, terms: Floats, budget: _Budget) -> Floats:
        """The least relative change that makes the `held` sums zero."""
        from scipy.sparse.linalg import lsmr

        shares = sp.diags_array(1 / terms[held]) @ self.matrix[np.flatnonzero(held)] @ sp.diags_array(ray)
        each = ENTRIES_PER_CALL + shares.nnz
        most = min(MOST_ITERATIONS, 20 + int(budget.entries / 4 / each))
        change, _, iterations = lsmr(shares, -sums[held] / terms[held], atol=1e-12, btol=1e-9, conlim=0, maxiter=most)[
            :3
        ]
        budget.entries -= iterations * each
        return np.asarray(ray * np.where(change > GROSS - 1, 1 + change, 0.0))

    def _clear_of_far_bounds(self, ray: Floats, sums: Floats) -> Floats:
        steepest = np.maximum(*(np.where(np.isinf(each), 1.0, np.maximum(-each, 1.0)) for each in self.sides))
        allowed = np.where(steepest >= FAR, self.gain(ray, sums, FAR) / (2 * len(sums) * steepest), np.inf)
        bounds = np.where(self.sides.negative <= -FAR, 0.0, -np.inf), np.where(self.sides.positive <= -FAR, 0.0, np.inf)
        return nudged(self.matrix, ray, (np.minimum(2 * ray, 0), np.maximum(2 * ray, 0)), bounds, allowed)


def _touched(model: Model, claim: Claim, used: Mask) -> Sparse:
    """-A' or A, in the columns that are `used`. Of a model in blocks, no more than that is assembled."""
    if isinstance(model, Problem):
        return (-model.matrix[used].T if claim == "row ray" else model.matrix[:, used]).tocsr()
    all_rows, all_cols, numbers, pieces = np.arange(model.num_rows), np.arange(model.num_cols), np.cumsum(used) - 1, []
    for matrix, rows, cols in submatrices(model):
        entries = matrix.tocoo()
        rows, cols = all_rows[rows][entries.row], all_cols[cols][entries.col]
        values, sums, at = (-entries.data, cols, rows) if claim == "row ray" else (entries.data, rows, cols)
        pieces.append([each[used[at]] for each in (values, sums, numbers[at])])
    values, sums, at = map(np.concatenate, zip(*pieces, strict=True))
    shape = model.num_cols if claim == "row ray" else model.num_rows, np.count_nonzero(used)
    return sp.csr_array((values, (sums, at)), shape)
