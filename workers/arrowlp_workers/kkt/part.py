"""A part's share of the iterate. Each method is its step in an exchange.

Upwards, a part gets its children's `shares`. Downwards, it gets its `ghosts`' values from its parent.
"""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse
from arrowlp_core.native.structs import LANES
from arrowlp_workers.kkt.centring import centred_pair
from arrowlp_workers.kkt.factor import GAP, Complement, PartFactor, extracted
from arrowlp_workers.kkt.krylov import Krylov
from arrowlp_workers.kkt.layout import COLUMN, EQUATION, KKT, SOFT_LENGTHS, SOFT_WEIGHTS, WEIGHTS, Aim, Iterate

Shares: TypeAlias = Sequence[Floats]
PrimalDual: TypeAlias = tuple[float, float]
Vector: TypeAlias = Literal["point", "best", "direction", "projected"]
Values: TypeAlias = Vector | Literal["iterate"]
"""The iterate has five rows: the point, the slacks of lower and of upper bounds, and their multipliers."""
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

    def restricted(self, nodes: Ints) -> "System":
        """To some nodes, in ascending order."""
        number = np.full(len(self.kind), -1, np.int32)
        number[nodes] = np.arange(len(nodes), dtype=np.int32)
        return System._make([extracted(self.graph, nodes, len(nodes), number), *(each[nodes] for each in self[1:])])


class Reply(NamedTuple):
    share: Floats | Complement
    """Upwards, what the part adds to its ghosts. Downwards, the vector from which its children get theirs."""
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
    def __init__(self, system: System, own: Ints, ghosts: Ints, cliques: Sequence[Ints], threads: int) -> None:
        """As for `PartFactor`. It keeps no hold on the system's graph."""
        factor = PartFactor(system.graph, own, ghosts, cliques, threads)
        self.factor, self._own, size, self._sides = factor, factor.own, len(factor.nodes), (system.lower, system.upper)
        mine, kind = factor.nodes[: factor.own], np.where(factor.nodes == GAP, EQUATION, system.kind[factor.nodes])
        self._kind, self._bounds = (
            kind[: self._own],
            _Bounds.of(system.lower[mine], system.upper[mine], kind[: self._own]),
        )
        bounds, self._is_real = len(self._bounds.sign), self._bounds.sign != 0
        self._points, self._product = np.zeros(size), np.zeros(size)
        self._copies: dict[Vector, Floats] = {"best": np.empty(size)}
        self._slack, self._multiplier = np.ones(bounds), self._is_real.astype(float)
        self._given, self._found = np.zeros((2, 2 * len(WEIGHTS)))
        self._aim = _NO_AIM
        self._struct = Iterate(
            own=self._own,
            size=size,
            kind=kind,
            is_leaf=system.is_leaf[mine],
            target=np.where(mine == GAP, 0.0, system.target[mine]),
            point=self._points,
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

    def census(self, shares: Shares) -> Reply:
        columns, nodes = np.count_nonzero(self._kind == COLUMN), np.count_nonzero(self.own_nodes != GAP)
        return Reply(_NOTHING, np.array([columns, nodes - columns, np.count_nonzero(self._is_real)], float))

    # An iteration. `weights` are those of the last corrector, which is still to be added to the direction.

    def advance(self, ghosts: Floats, stride: Stride, keep: bool) -> Reply:
        """With `keep`, the point that it leaves is the best so far."""
        if keep:
            self._copies["best"][:] = self._points
        self._copies.pop("projected", None)
        self._unrefined: list[Floats] = []
        self._run("advance", *stride)
        self._points[self._own :] = ghosts
        return Reply(self._points)

    def measure(self, shares: Shares) -> Reply:
        return Reply(self._multiply(shares, of="point"), self._run("measure"))

    def factorise(self, complements: Sequence[Complement], amounts: Regularisation, metric: int) -> Reply:
        self._struct.set(metric=metric)
        self._run("weigh", *amounts)
        return Reply(self.factor.factorise(complements, amounts.rounding))

    def predictor_rhs(self, shares: Shares, product: float) -> Reply:
        self._run("predictor_rhs", product)
        return self._forward(shares)

    def corrector_rhs(self, shares: Shares, weights: PrimalDual, aim: Aim) -> Reply:
        self._correct(weights, aim)
        return self._forward(shares)

    def try_corrector(self, ghosts: Floats, least_inverse: float, may_be_soft: bool) -> Reply:
        """Finds the `Trial`."""
        self.factor.backward(ghosts)
        self._struct["lifts"].fill(0)
        inverses = self._run("try_corrector", *self._aim, least_inverse, may_be_soft)
        return Reply(self.factor.vector, np.append(inverses, self._struct["lifts"].sum(axis=1)))

    def finish(self, ghosts: Floats, entry: str, given: float = 0.0) -> Reply:
        """Complete a solve, and give its solution to a kernel."""
        self.factor.backward(ghosts)
        return Reply(self.factor.vector, self._run(entry, given))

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

    def begin_projected(self, shares: Shares) -> Reply:
        self._copies["projected"] = self._points.copy()
        return Reply(_NOTHING)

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
        """Finds whether the change is not finite."""
        self._take_krylov_solution()
        self._run("project", is_dual)
        return Reply(_NOTHING, np.array([not np.isfinite(self._struct["direction"]).all()], float))

    def add_projection(self, shares: Shares) -> Reply:
        self._copies["projected"] += self._struct["direction"]
        return Reply(_NOTHING)

    # The Krylov method, on the right side and the weights that a kernel has left.

    def precondition(self, shares: Shares, is_first: bool) -> Reply:
        if is_first:
            self._run("plain_diagonal")
            struct = self._struct
            self._krylov = Krylov(struct["right_side"], struct["error_weight"], self.factor.vector, self._product)
        return self._forward(shares)

    def backward(self, ghosts: Floats) -> Reply:
        self.factor.backward(ghosts)
        return Reply(self.factor.vector)

    def add_trial(self, shares: Shares) -> Reply:
        return Reply(self._multiply(shares, of="solution"), self._krylov.add_trial())

    def orthogonalise(self, shares: Shares, overlaps: Floats) -> Reply:
        return Reply(_NOTHING, self._krylov.orthogonalise(overlaps))

    def descend(self, shares: Shares, norm: float, length: float) -> Reply:
        return Reply(_NOTHING, self._krylov.descend(norm, length))

    # The start: the nearest point to the origin that satisfies the rows, and the duals that best explain the costs.

    def factorise_unweighted(self, complements: Sequence[Complement], amounts: Regularisation) -> Reply:
        self.factor.pivots[: self._own] = np.array([-1.0, 1.0, amounts.free_leaves])[self._kind]
        self._points[:] = self._nearest(np.zeros(len(self._points))) * (self._struct["kind"] == COLUMN)
        return Reply(self.factor.factorise(complements, amounts.rounding))

    def start_rhs(self, shares: Shares) -> Reply:
        self.factor.vector[:] = (self._nearest(self._product) - self._product) * (self._struct["kind"] != COLUMN)
        return self._forward(shares)

    def take_primal(self, ghosts: Floats) -> Reply:
        self.factor.backward(ghosts)
        self._points += self.factor.vector * (self._struct["kind"] == COLUMN)
        return Reply(self.factor.vector)

    def dual_start_rhs(self, shares: Shares) -> Reply:
        self.factor.vector[: self._own] = self._struct["target"] * (self._kind == COLUMN)
        return self._forward(shares)

    def take_dual(self, ghosts: Floats) -> Reply:
        """Finds the `StartFindings`."""
        self.factor.backward(ghosts)
        own, solution, is_column = self._points[: self._own], self.factor.vector[: self._own], self._kind == COLUMN
        bounds = self._bounds
        self._slack[:] = (
            bounds.sign * bounds.of_nodes(np.where(is_column, own, self._product[: self._own])) - bounds.limit
        )
        self._multiplier[:] = bounds.sign * bounds.of_nodes(np.where(is_column, -solution, solution))
        own += solution * (self._kind == EQUATION)
        return Reply(self.factor.vector, np.array([self._multiplier @ self._multiplier, -self._slack.min(initial=0.0)]))

    def move_inside(self, shares: Shares, least: PrimalDual, largest_product: float) -> Reply:
        np.maximum(self._slack, least[0], out=self._slack, where=self._is_real)
        multiplier = np.maximum(self._multiplier, least[1])
        np.minimum(multiplier, largest_product / self._slack, out=self._multiplier, where=self._is_real)
        return Reply(_NOTHING)

    # A warm start: the point that `take_point` has left, with slacks and multipliers that are moved inside.

    def spread(self, ghosts: Floats, name: str) -> Reply:
        self._struct[name][self._own :] = ghosts
        return Reply(self._struct[name])

    def weigh_terms(self, shares: Shares, least: float) -> Reply:
        """Sums the sizes of each node's terms, and leaves the inverses in the solution."""
        share = self.factor.multiply(np.abs(self._points), self._product, shares, of_magnitudes=True)
        self._terms = self._product[: self._own] + np.abs(self._struct["target"]) + least
        self.factor.vector[: self._own] = 1 / self._terms
        return Reply(share.copy())

    def weigh_point(self, shares: Shares) -> Reply:
        """A node's own scale is its value, or else the change of it that would upset its neighbours' terms."""
        share = self.factor.multiply(self.factor.vector, self._product, shares, of_magnitudes=True)
        ratios = np.maximum(1 / self._product, np.abs(self._points))[: self._own] / self._terms
        self._terms = np.where(self._kind == COLUMN, ratios, 1 / ratios)
        return Reply(share.copy())

    def move_near(self, shares: Shares, product: float) -> Reply:
        share, bounds, is_column = self._multiply(shares, of="point"), self._bounds, self._kind == COLUMN
        point, terms = self._points[: self._own], self._product[: self._own]
        slack = bounds.sign * bounds.of_nodes(np.where(is_column, point, terms)) - bounds.limit
        multiplier = bounds.sign * bounds.of_nodes(np.where(is_column, self._struct["target"] - terms, point))
        centred = centred_pair(slack, multiplier, bounds.of_nodes(vars(self).pop("_terms")), product)
        for own, values in zip((self._slack, self._multiplier), centred, strict=True):
            np.copyto(own, values, where=self._is_real)
        return Reply(share)

    def forget(self, shares: Shares) -> Reply:
        """Before another start."""
        for name in (*_DIRECTION, "excess"):
            self._struct[name].fill(0)
        return Reply(_NOTHING)

    # Outside the exchanges.

    @property
    def own_nodes(self) -> Ints:
        """With a GAP here and there. The values below follow them."""
        return np.asarray(self.factor.nodes[: self._own])

    def values(self, name: Values) -> Floats:
        if name != "iterate":
            return self._vector(name)[: self._own]
        iterate, (rows, places) = np.zeros((5, self._own)), self._bound_places()
        iterate[0] = self._points[: self._own]
        iterate[rows, places], iterate[rows + 2, places] = self._slack[self._is_real], self._multiplier[self._is_real]
        return iterate

    def product(self, name: Vector) -> Floats:
        """Of the matrix without its diagonal. That is whole only where the part has no children."""
        self.factor.multiply(self._vector(name), product := np.empty(len(self._points)), ())
        return product[: self._own]

    def take_point(self, point: Floats) -> None:
        self._points[: self._own] = np.where(self.own_nodes == GAP, 0.0, point)

    def restore(self, iterate: Floats) -> None:
        rows, places = self._bound_places()
        self.take_point(iterate[0])
        self._slack[self._is_real], self._multiplier[self._is_real] = iterate[rows, places], iterate[rows + 2, places]

    def _vector(self, name: Vector) -> Floats:
        return self._copies[name] if name in self._copies else self._struct[name]

    def _bound_places(self) -> tuple[Ints, Ints]:
        """Those of the slacks in an iterate."""
        return 1 + (self._bounds.sign[self._is_real] < 0), self._bounds.of_nodes(np.arange(self._own))[self._is_real]

    def _nearest(self, values: Floats) -> Floats:
        nodes, (lower, upper) = self.factor.nodes, self._sides
        return np.where(nodes == GAP, 0.0, np.clip(values, lower[nodes], upper[nodes]))

    def _multiply(self, shares: Shares, of: str) -> Floats:
        return self.factor.multiply(self._struct[of], self._product, shares)

    def _forward(self, shares: Shares) -> Reply:
        return Reply(self.factor.forward(shares))

    def _take_krylov_solution(self) -> None:
        self._krylov.finish()
        del self._krylov

    def _correct(self, weights: PrimalDual, aim: Aim) -> None:
        self._run("correct", *self._aim, *aim, *weights)
        self._aim = aim

    def _run(self, entry: str, *given: float) -> Floats:
        self._given[: len(given)] = given
        KKT(entry, self._struct)
        return np.array(self._found)
