"""A part's share of the iterate. Each method is its half of one exchange with the border.

Upwards, the parts go first and the border gets their `shares`. Downwards, the border goes first and the parts get
their `ghosts`' values.
"""

import math
import socket
import threading
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse
from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.files.memory import free_bytes
from arrowlp_core.native.structs import LANES
from arrowlp_workers.kkt.factor import GAP, Complement, PartFactor
from arrowlp_workers.kkt.krylov import Krylov
from arrowlp_workers.kkt.layout import COLUMN, EQUATION, KKT, SOFT_LENGTHS, SOFT_WEIGHTS, WEIGHTS, Aim, Iterate

Shares: TypeAlias = Sequence[Floats]
PrimalDual: TypeAlias = tuple[float, float]
Vector: TypeAlias = Literal["point", "best", "direction"]
Value = TypeVar("Value")
_NOTHING = np.zeros(0)
_DIRECTION = "direction", "slack_step", "multiplier_step"
_NO_AIM = Aim(math.nan)


class System(NamedTuple):
    """A scaled LP by nodes: its columns, then its rows."""

    graph: Sparse
    kind: Ints
    target: Floats
    lower: Floats
    upper: Floats
    is_leaf: Mask
    """Whether a node is eliminated before all its neighbours."""


class Reply(NamedTuple):
    share: Floats
    """What the part adds to a vector of the border."""
    found: Floats = _NOTHING
    """As the kernel describes it."""


class Regularisation(NamedTuple):
    columns: float
    free_leaves: float
    """A free column that is eliminated first has no other pivot, and its rows get the inverse."""
    rows: float
    rounding: float
    """What is added to a pivot, as a share of its terms."""


class Stride(NamedTuple):
    primal: float = 0.0
    dual: float = 0.0
    primal_rebound: float = 0.0
    """Of a soft step: a slack that is in truth negative is at least this share of its size. 0 for a hard step."""
    dual_rebound: float = 0.0

    @property
    def is_soft(self) -> bool:
        return bool(self.primal_rebound or self.dual_rebound)


class Snapshot(NamedTuple):
    """The iterate of some nodes. A lower bound has its node's number, and an upper one the count of all nodes more."""

    nodes: Ints
    point: Floats
    bounds: Ints
    slack: Floats
    multiplier: Floats


class _Bounds(NamedTuple):
    """As `Iterate` has them: of each four nodes their first bounds, if any has one, and then their second ones."""

    first: Ints
    sign: Ints
    limit: Floats

    @staticmethod
    def of(lower: Floats, upper: Floats, kind: Ints) -> "_Bounds":
        has_lower, has_upper = ((np.isfinite(each) & (kind != EQUATION)).view(np.int8) for each in (lower, upper))
        signs = has_lower - (has_upper > has_lower), -(has_lower & has_upper)
        fours = np.column_stack([each.view(np.int32) for each in signs])
        used = np.flatnonzero(fours)
        first, sign = (
            np.append(0, LANES * np.cumsum(np.count_nonzero(fours, axis=1))),
            fours.ravel()[used].view(np.int8),
        )
        lower, upper = (each.reshape(-1, LANES).take(used >> 1, axis=0).ravel() for each in (lower, upper))
        return _Bounds(first, sign, np.where(sign > 0, lower, np.where(sign < 0, -upper, -1.0)))

    def of_nodes(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each bound gets its node's."""
        return np.repeat(values.reshape(-1, LANES), np.diff(self.first) // LANES, axis=0).ravel()


class Part:
    def __init__(self, stop: threading.Event, system: System, seconds: float) -> None:
        self._system, self._deadline = system, Deadline(seconds, stop)

    def room(self) -> tuple[str, int]:
        """Its machine, and the memory that is free there."""
        return socket.gethostname(), free_bytes()

    def idle(self) -> None:
        """For a worker that has joined, and has no nodes yet."""

    def take(self, own: Ints, ghosts: Ints, cliques: Sequence[Ints] = (), threads: int = 1) -> None:
        """Unless the deadline passes."""
        system = self._system
        if (factor := self._in_time(lambda: PartFactor(system.graph, own, ghosts, cliques, threads))) is None:
            return
        self.factor, self._own, size = factor, factor.own, len(factor.nodes)
        mine, kind = factor.nodes[: factor.own], np.where(factor.nodes == GAP, EQUATION, system.kind[factor.nodes])
        self._kind, self._bounds = (
            kind[: self._own],
            _Bounds.of(system.lower[mine], system.upper[mine], kind[: self._own]),
        )
        bounds, self._is_real = len(self._bounds.sign), self._bounds.sign != 0
        self.points, self._product, self._best = np.zeros(size), np.zeros(size), np.empty(self._own)
        self._slack, self._multiplier = np.ones(bounds), self._is_real.astype(float)
        self._given, self._found = np.zeros((2, 2 * len(WEIGHTS)))
        self._aim = _NO_AIM
        self._struct = Iterate(
            own=self._own,
            size=size,
            kind=kind,
            is_leaf=system.is_leaf[mine],
            target=np.where(mine == GAP, 0.0, system.target[mine]),
            point=self.points,
            product=self._product,
            direction=np.zeros(size),
            pivots=factor.pivots,
            solution=factor.vector,
            first_bound=self._bounds.first,
            sign=self._bounds.sign,
            limit=self._bounds.limit,
            slack=self._slack,
            multiplier=self._multiplier,
            lifts=np.zeros((2 * len(SOFT_WEIGHTS) * len(SOFT_LENGTHS), LANES)),
            given=self._given,
            found=self._found,
            **{
                name: np.zeros(bounds)
                for name in ("slack_step", "multiplier_step", "violation", "excess", "slack_error")
            },
            **{name: np.zeros(self._own) for name in ("give", "right_side", "error_weight", "residual")},
        )

    # An iteration. `weights` are those of the last corrector, which is still to be added to the direction.

    def advance(self, stride: Stride, keep: bool) -> None:
        """With `keep`, the point that it leaves is the best so far."""
        if keep:
            self._best[:] = self.points[: self._own]
        self._unrefined: list[Floats] = []
        self._run("advance", *stride)

    def advance_and_measure(self, ghosts: Floats, stride: Stride, keep: bool) -> Reply:
        self.advance(stride, keep)
        self.points[self._own :] = ghosts
        return self.measure(())

    def measure(self, shares: Shares) -> Reply:
        return Reply(self._multiply(shares, of="point"), self._run("measure"))

    def factorise(self, complements: Sequence[Complement], amounts: Regularisation, metric: int) -> Complement | None:
        """None if the deadline has passed."""
        self._struct.set(metric=metric)
        self._run("weigh", *amounts)
        return self._in_time(lambda: self.factor.factorise(complements, amounts.rounding))

    def predictor_rhs(self, shares: Shares, product: float) -> Reply:
        self._run("predictor_rhs", product)
        return self._forward(shares)

    def corrector_rhs(self, shares: Shares, weights: PrimalDual, aim: Aim) -> Reply:
        self._correct(weights, aim)
        return self._forward(shares)

    def try_corrector(self, ghosts: Floats, least_inverse: float, may_be_soft: bool) -> Floats:
        """Finds the `Trial`."""
        self.factor.backward(ghosts)
        self._struct["lifts"].fill(0)
        inverses = self._run("try_corrector", *self._aim, least_inverse, may_be_soft)
        return np.append(inverses, self._struct["lifts"].sum(axis=1))

    def finish(self, ghosts: Floats, entry: str, given: float = 0.0) -> Floats:
        """Complete a solve, and give its solution to a kernel."""
        self.factor.backward(ghosts)
        return self._run(entry, given)

    def refinement_rhs(self, shares: Shares, weights: PrimalDual, error_weights: Sequence[float]) -> Reply:
        if any(weights):
            self._correct(weights, _NO_AIM)
        return Reply(self._multiply(shares, of="direction"), self._run("refinement_rhs", *error_weights))

    def refine(self, shares: Shares, error_weights: Sequence[float]) -> Reply:
        """By the Krylov method's solution."""
        self._unrefined = [self._struct[name].copy() for name in _DIRECTION]
        self._take_krylov_solution()
        self._run("refine")
        return self.refinement_rhs(shares, (0.0, 0.0), error_weights)

    def undo_refinement(self, shares: Shares) -> Reply:
        for name, values in zip(_DIRECTION, self._unrefined, strict=True):
            self._struct[name][:] = values
        return Reply(_NOTHING)

    # A projection: the least change that removes the primal or the dual residual. It is that half of the direction.

    def projection_rhs(self, shares: Shares, is_dual: bool) -> Reply:
        self._run("projection_rhs", is_dual)
        return self._forward(shares)

    def exact_projection_rhs(self, shares: Shares, is_dual: bool, without_costs: bool) -> Reply:
        """For the Krylov method. Finds the largest weighted entry."""
        # The last step is spent. Fresh zeros take no memory until they are written, so the trials get its room.
        self._struct.set(**{name: np.zeros(len(self._struct[name])) for name in (*_DIRECTION, "slack_error")})
        self._run("projection_rhs", is_dual)
        right_side = self._struct["right_side"]
        right_side -= without_costs * self._struct["target"] * (self._kind == COLUMN)
        weighted = np.abs(right_side * self._struct["error_weight"])
        return Reply(_NOTHING, np.array([weighted.max(initial=0.0)]))

    def project_exactly(self, shares: Shares, is_dual: bool) -> Reply:
        self._take_krylov_solution()
        return Reply(_NOTHING, self._run("project", is_dual))

    # The Krylov method, on the right side and the weights that a kernel has left.

    def precondition(self, shares: Shares, is_first: bool) -> Reply:
        if is_first:
            self._run("plain_diagonal")
            struct = self._struct
            self._krylov = Krylov(struct["right_side"], struct["error_weight"], self.factor.vector, self._product)
        return self._forward(shares)

    def backward(self, ghosts: Floats) -> Floats:
        self.factor.backward(ghosts)
        return _NOTHING

    def add_trial(self, shares: Shares) -> Reply:
        return Reply(self._multiply(shares, of="solution"), self._krylov.add_trial())

    def orthogonalise(self, shares: Shares, overlaps: Floats) -> Reply:
        return Reply(_NOTHING, self._krylov.orthogonalise(overlaps))

    def descend(self, shares: Shares, norm: float, length: float) -> Reply:
        return Reply(_NOTHING, self._krylov.descend(norm, length))

    # The start: the nearest point to the origin that satisfies the rows, and the duals that best explain the costs.

    def factorise_unweighted(
        self, complements: Sequence[Complement], amounts: Regularisation, _: int
    ) -> Complement | None:
        self.factor.pivots[: self._own] = np.array([-1.0, 1.0, amounts.free_leaves])[self._kind]
        self.points[:] = self._nearest(np.zeros(len(self.points))) * (self._struct["kind"] == COLUMN)
        return self._in_time(lambda: self.factor.factorise(complements, amounts.rounding))

    def start_rhs(self, shares: Shares) -> Reply:
        self.factor.vector[:] = (self._nearest(self._product) - self._product) * (self._struct["kind"] != COLUMN)
        return self._forward(shares)

    def take_primal(self, ghosts: Floats) -> Floats:
        self.factor.backward(ghosts)
        self.points += self.factor.vector * (self._struct["kind"] == COLUMN)
        return _NOTHING

    def dual_start_rhs(self, shares: Shares) -> Reply:
        self.factor.vector[: self._own] = self._struct["target"] * (self._kind == COLUMN)
        return self._forward(shares)

    def take_dual(self, ghosts: Floats) -> Floats:
        """Finds the `StartFindings`."""
        self.factor.backward(ghosts)
        own, solution, is_column = self.points[: self._own], self.factor.vector[: self._own], self._kind == COLUMN
        bounds = self._bounds
        self._slack[:] = (
            bounds.sign * bounds.of_nodes(np.where(is_column, own, self._product[: self._own])) - bounds.limit
        )
        self._multiplier[:] = bounds.sign * bounds.of_nodes(np.where(is_column, -solution, solution))
        own += solution * (self._kind == EQUATION)
        return np.array([self._is_real.sum(), self._multiplier @ self._multiplier, -self._slack.min(initial=0.0)])

    def move_inside(self, shares: Shares, least: PrimalDual, largest_product: float) -> Reply:
        np.maximum(self._slack, least[0], out=self._slack, where=self._is_real)
        multiplier = np.maximum(self._multiplier, least[1])
        np.minimum(multiplier, largest_product / self._slack, out=self._multiplier, where=self._is_real)
        return Reply(_NOTHING)

    # The iterate as a whole.

    def vector(self, name: Vector) -> tuple[Ints, Floats]:
        return self.factor.nodes[: self._own], (self._best if name == "best" else self._struct[name])[: self._own]

    def snapshot(self) -> Snapshot:
        return Snapshot(
            *self.vector("point"), self._bound_numbers(), self._slack[self._is_real], self._multiplier[self._is_real]
        )

    def restore(self, shares: Shares, whole: Snapshot) -> Reply:
        """From that of all nodes and bounds, in their order."""
        nodes, places = self.factor.nodes, np.searchsorted(whole.bounds, self._bound_numbers())
        self.points[:] = np.where(nodes == GAP, 0.0, whole.point[nodes])
        self._slack[self._is_real], self._multiplier[self._is_real] = whole.slack[places], whole.multiplier[places]
        return Reply(_NOTHING)

    def _bound_numbers(self) -> Ints:
        nodes = self._bounds.of_nodes(self.factor.nodes[: self._own])
        return np.asarray((nodes + len(self._system.kind) * (self._bounds.sign < 0))[self._is_real])

    def _nearest(self, values: Floats) -> Floats:
        nodes = self.factor.nodes
        return np.where(nodes == GAP, 0.0, np.clip(values, self._system.lower[nodes], self._system.upper[nodes]))

    def _multiply(self, shares: Shares, of: str) -> Floats:
        return self.factor.multiply(self._struct[of], self._product, shares)

    def _forward(self, shares: Shares) -> Reply:
        return Reply(self.factor.forward(shares))

    def _take_krylov_solution(self) -> None:
        self._krylov.finish()
        del self._krylov

    def _in_time(self, work: Callable[[], Value]) -> Value | None:
        """The master learns of the deadline by its own, which passes no later."""
        try:
            with self._deadline.in_force():
                return work()
        except Interrupted:
            return None

    def _correct(self, weights: PrimalDual, aim: Aim) -> None:
        self._run("correct", *self._aim, *aim, *weights)
        self._aim = aim

    def _run(self, entry: str, *given: float) -> Floats:
        self._given[: len(given)] = given
        KKT(entry, self._struct)
        return np.array(self._found)
