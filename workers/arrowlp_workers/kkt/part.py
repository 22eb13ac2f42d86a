"""A part's share of the iterate. Each method is its half of one exchange with the border.

Upwards, the parts go first and the border gets their `shares`. Downwards, the border goes first and the parts get
their `ghosts`' values.
"""

import socket
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.files.memory import free_bytes
from arrowlp_workers.kkt.factor import Complement, PartFactor
from arrowlp_workers.kkt.layout import COLUMN, EQUATION, INEQUALITY, KKT, WEIGHTS, Iterate

Shares: TypeAlias = Sequence[Floats]
PrimalDual: TypeAlias = tuple[float, float]
_NOTHING = np.zeros(0)


class System(NamedTuple):
    """A scaled LP by nodes: its columns, then its rows."""

    graph: Sparse
    kind: Ints
    target: Floats
    lower: Floats
    upper: Floats


class Reply(NamedTuple):
    share: Floats
    """What the part adds to a vector of the border."""
    found: Floats = _NOTHING
    """As the kernel describes it."""


class Regularisation(NamedTuple):
    bounded_columns: float
    free_columns: float
    rows: float
    rounding: float
    """What is added to a pivot, as a share of its terms."""


class Snapshot(NamedTuple):
    """The iterate of some nodes. A lower bound has its node's number, and an upper one the count of all nodes more."""

    nodes: Ints
    point: Floats
    bounds: Ints
    slack: Floats
    multiplier: Floats


class Part:
    def __init__(self, _stop: object, system: System) -> None:
        self._system = system

    def room(self) -> tuple[str, int]:
        """Its machine, and the memory that is free there."""
        return socket.gethostname(), free_bytes()

    def idle(self) -> None:
        """For a worker that has joined, and has no nodes yet."""

    def take(self, own: Ints, ghosts: Ints, cliques: Sequence[Ints] = ()) -> None:
        system = self._system
        factor = self.factor = PartFactor(system.graph, own, ghosts, cliques)
        self._own, kind, mine = factor.own, system.kind[factor.nodes], factor.nodes[: factor.own]
        lower, upper, self._kind = system.lower[mine], system.upper[mine], kind[: self._own]
        finite = np.column_stack([np.isfinite(lower), np.isfinite(upper)])
        by_kind = [np.flatnonzero(finite & (self._kind == wanted)[:, None]) for wanted in (COLUMN, INEQUALITY)]
        self._node, is_upper = np.divmod(np.concatenate(by_kind).astype(np.int32), 2)
        self._sign, bounds = (1 - 2 * is_upper).astype(np.int8), len(self._node)
        self._limit = np.where(is_upper, -upper[self._node], lower[self._node])
        self.points, self._product = np.zeros((2, len(kind)))
        self._slack, self._multiplier = np.ones((2, bounds))
        self._given, self._found = np.zeros((2, 2 * len(WEIGHTS)))
        self._struct = Iterate(
            own=self._own,
            size=len(kind),
            matrix=factor.struct["matrix"],
            kind=kind,
            target=system.target[mine],
            point=self.points,
            product=self._product,
            direction=np.zeros(len(kind)),
            pivots=factor.pivots,
            solution=factor.vector,
            column_bounds=len(by_kind[0]),
            bounds=bounds,
            node=self._node,
            sign=self._sign,
            limit=self._limit,
            slack=self._slack,
            multiplier=self._multiplier,
            slack_step=np.zeros(bounds),
            multiplier_step=np.zeros(bounds),
            given=self._given,
            found=self._found,
            **dict.fromkeys(("residual", "give", "right_side"), self._own),
            **dict.fromkeys(("violation", "gain", "slack_correction", "multiplier_correction"), bounds),
        )

    # An iteration. `weights` are those of the last corrector, which is still to be added to the direction.

    def advance(self, weights: PrimalDual, lengths: PrimalDual) -> None:
        self._take_corrector(weights)
        self._run("advance", *lengths)

    def advance_and_measure(self, ghosts: Floats, weights: PrimalDual, lengths: PrimalDual) -> Reply:
        self.advance(weights, lengths)
        self.points[self._own :] = ghosts
        return self.measure(())

    def measure(self, shares: Shares) -> Reply:
        return Reply(self._multiply(shares, by_direction=False), self._run("measure"))

    def factorise(self, complements: Sequence[Complement], regularisation: Regularisation) -> Complement:
        self._run("weigh", *regularisation)
        return self.factor.factorise(complements, regularisation.rounding)

    def aim_at_zero(self, shares: Shares) -> Reply:
        self._run("aim_at_zero")
        return self.forward(shares)

    def aim_at_centre(self, shares: Shares, weights: PrimalDual, aim: Sequence[float]) -> Reply:
        self._take_corrector(weights)
        self._run("aim_at_centre", *aim)
        return self.forward(shares)

    def aim_at_errors(self, shares: Shares, weights: PrimalDual) -> Reply:
        self._take_corrector(weights)
        return Reply(self._multiply(shares, by_direction=True), self._run("aim_at_errors"))

    def forward(self, shares: Shares) -> Reply:
        return Reply(self.factor.forward(shares))

    def finish(self, ghosts: Floats, entry: str, given: float = 0.0) -> Floats:
        """Complete a solve, and give its solution to a kernel."""
        self.factor.backward(ghosts)
        return self._run(entry, given)

    # The start: the nearest point to the origin that satisfies the rows, and the duals that best explain the costs.

    def factorise_unweighted(self, complements: Sequence[Complement], regularisation: Regularisation) -> Complement:
        self.factor.pivots[: self._own] = np.array([-1.0, 1.0, regularisation.free_columns])[self._kind]
        self.points[:] = self._nearest(np.zeros(len(self.points))) * (self._struct["kind"] == COLUMN)
        return self.factor.factorise(complements, regularisation.rounding)

    def aim_at_rows(self, shares: Shares) -> Reply:
        self.factor.vector[:] = (self._nearest(self._product) - self._product) * (self._struct["kind"] != COLUMN)
        return self.forward(shares)

    def take_primal(self, ghosts: Floats) -> Floats:
        self.factor.backward(ghosts)
        self.points += self.factor.vector * (self._struct["kind"] == COLUMN)
        return _NOTHING

    def aim_at_costs(self, shares: Shares) -> Reply:
        self.factor.vector[: self._own] = self._struct["target"] * (self._kind == COLUMN)
        return self.forward(shares)

    def take_dual(self, ghosts: Floats) -> Floats:
        """Finds the number of bounds, the sum of their multipliers' squares, and the largest violation."""
        self.factor.backward(ghosts)
        own, solution, is_column = self.points[: self._own], self.factor.vector[: self._own], self._kind == COLUMN
        self._slack[:] = self._sign * np.where(is_column, own, self._product[: self._own])[self._node] - self._limit
        self._multiplier[:] = self._sign * np.where(is_column, -solution, solution)[self._node]
        own += solution * (self._kind == EQUATION)
        return np.array([len(self._slack), self._multiplier @ self._multiplier, -self._slack.min(initial=0.0)])

    def move_inside(self, shares: Shares, least: PrimalDual, largest_product: float) -> Reply:
        np.maximum(self._slack, least[0], out=self._slack)
        self._multiplier[:] = np.minimum(np.maximum(self._multiplier, least[1]), largest_product / self._slack)
        return Reply(_NOTHING)

    # The iterate as a whole.

    def point(self) -> tuple[Ints, Floats]:
        return self.factor.nodes[: self._own], self.points[: self._own]

    def snapshot(self) -> Snapshot:
        return Snapshot(*self.point(), self._bound_numbers(), self._slack, self._multiplier)

    def restore(self, shares: Shares, whole: Snapshot) -> Reply:
        """From that of all nodes and bounds, in their order."""
        self.points[:], places = whole.point[self.factor.nodes], np.searchsorted(whole.bounds, self._bound_numbers())
        self._slack[:], self._multiplier[:] = whole.slack[places], whole.multiplier[places]
        return Reply(_NOTHING)

    def _bound_numbers(self) -> Ints:
        return np.asarray(self.factor.nodes[self._node] + len(self._system.kind) * (self._sign < 0))

    def _nearest(self, values: Floats) -> Floats:
        return np.clip(values, self._system.lower[self.factor.nodes], self._system.upper[self.factor.nodes])

    def _multiply(self, shares: Shares, by_direction: bool) -> Floats:
        self._run("multiply", by_direction)
        self.factor.add_shares(self._product, shares)
        return self._product[self._own :]

    def _take_corrector(self, weights: PrimalDual) -> None:
        if any(weights):
            self._run("take_corrector", *weights)

    def _run(self, entry: str, *given: float) -> Floats:
        self._given[: len(given)] = given
        KKT(entry, self._struct)
        return np.array(self._found)
