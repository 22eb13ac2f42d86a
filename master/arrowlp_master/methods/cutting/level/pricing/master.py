"""The restricted master, by a primal-dual interior-point method that stops early (Gondzio and others 2013):

    min  cost @ w + penalty @ excess,   usage' w - excess + slack = limit,   each group's w sums to 1,   all >= 0

The groups' rows drop out of the normal equations, which leaves a small dense matrix with a line for each limit.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_master.methods.cutting.level.pricing import parameters
from arrowlp_master.methods.cutting.scatter import scatter_matrix


class Master(NamedTuple):
    """Scaled, so that costs, usage and limits are about 1. Every group has a cut."""

    cost: Floats
    usage: Sparse
    group: Ints
    limit: Floats
    penalty: Floats


class _Point(NamedTuple):
    primal: Floats
    """The weights, the excesses and the slacks."""
    dual: Floats
    """Of the groups, then of the limits."""
    reduced: Floats


def solve_loosely(master: Master, gap: float) -> tuple[Floats, Floats]:
    """The weights and the limits' prices, once the two objectives are within `gap`, or as near as they come."""
    system = _System(master)
    at = system.start()
    with np.errstate(all="ignore"):
        for _ in range(parameters.MOST_ITERATIONS):
            off_rows = system.target - system.matrix @ at.primal
            off_costs = system.cost - system.transposed @ at.dual - at.reduced
            error = at.primal @ at.reduced + np.abs(off_costs) @ at.primal + np.abs(off_rows) @ np.abs(at.dual)
            if error <= gap or not (step := _step(system, at, off_rows, off_costs)):
                break
            at = step
    weights = at.primal[: len(master.cost)]
    weights = weights / np.bincount(master.group, weights)[master.group]
    return weights, np.clip(-at.dual[system.groups :], 0, master.penalty)


class _System:
    def __init__(self, master: Master) -> None:
        self._master, cuts, limits = master, len(master.cost), len(master.limit)
        self._members = sp.csr_array((np.ones(cuts), (master.group, np.arange(cuts))))
        self._dense, self.groups, identity = master.usage.toarray(), self._members.shape[0], sp.eye_array(limits)
        padding = sp.csr_array((self.groups, 2 * limits))
        rows = [sp.hstack([self._members, padding]), sp.hstack([master.usage.T, -identity, identity])]
        self.matrix = sp.vstack(rows, format="csr")
        self.transposed = self.matrix.T.tocsr()
        self.cost = np.concatenate([master.cost, master.penalty, np.zeros(limits)])
        self.target = np.concatenate([np.ones(self.groups), master.limit])

    def start(self) -> _Point:
        """Feasible on both sides, so that every iterate is."""
        master = self._master
        prices = np.minimum(master.penalty / 2, 1.0)
        priced = master.cost + master.usage @ prices
        values = np.full(self.groups, np.inf)
        np.minimum.at(values, master.group, priced)
        margin = max(1.0, float((priced - values[master.group]).mean()))
        dual = np.concatenate([values - margin, -prices])
        reduced = self.cost - self.transposed @ dual
        weights = 1 / reduced[: len(priced)]
        weights /= (self._members @ weights)[master.group]
        spare = master.limit - weights @ master.usage
        product = float(weights @ reduced[: len(priced)]) / len(priced)
        excess = np.maximum(product / (master.penalty - prices), product / prices - spare)
        return _Point(np.concatenate([weights, excess, spare + excess]), dual, reduced)

    def factorised(self, scale: Floats) -> Callable[[Floats], Floats] | None:
        """What solves the normal equations. Centring each group's cuts avoids the cancellation of a subtraction."""
        group, cuts = self._master.group, len(self._master.cost)
        totals = self._members @ scale[:cuts]
        means = (self._members.multiply(scale[:cuts]).tocsr() @ self._master.usage).toarray() / totals[:, None]
        if not means.shape[1]:
            return lambda right: right / totals
        normal = scatter_matrix(self._dense, means, group, scale[:cuts]).T
        diagonal = np.einsum("ii->i", normal)
        diagonal += scale[cuts:].reshape(2, -1).sum(axis=0)
        diagonal *= 1 + parameters.REGULARISATION
        triangle, failed = lapack.dpotrf(normal, lower=True, clean=False, overwrite_a=True)

        def solve(right: Floats) -> Floats:
            of_groups = right[: self.groups]
            of_limits = lapack.dpotrs(triangle, right[self.groups :] - of_groups @ means, lower=True)[0]
            return np.concatenate([of_groups / totals - means @ of_limits, of_limits])

        return None if failed else solve


def _step(system: _System, at: _Point, off_rows: Floats, off_costs: Floats) -> _Point | None:
    """Mehrotra's predictor and corrector. None once rounding has broken the normal equations."""
    scale = at.primal / at.reduced
    if (solve := system.factorised(scale)) is None:
        return None

    def direction(products: Floats) -> _Point:
        shift = products / at.reduced - at.primal - scale * off_costs
        dual = solve(off_rows - system.matrix @ shift)
        moved = system.transposed @ dual
        return _Point(shift + scale * moved, dual, off_costs - moved)

    def moved_by(way: _Point, share: float) -> _Point:
        primal, dual = (1 / max(1.0, float((-way[side] / at[side]).max()) / share) for side in (0, 2))
        return _Point(at.primal + primal * way.primal, at.dual + dual * way.dual, at.reduced + dual * way.reduced)

    predictor = direction(np.zeros(len(scale)))
    products, trial = float(at.primal @ at.reduced), moved_by(predictor, 1.0)
    target = (float(trial.primal @ trial.reduced) / products) ** 2 * products / len(scale)
    reached = moved_by(direction(target - predictor.primal * predictor.reduced), parameters.TO_BOUNDARY)
    return reached if all(np.isfinite(part).all() for part in reached) else None
