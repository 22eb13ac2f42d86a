"""A part's nodes in their final order, and the factor that belongs to them: first its batches, and then the trunk."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.deadline import run_stoppably
from arrowlp_core.files.cores import on_all_cores
from arrowlp_core.native.rows import Rows
from arrowlp_core.native.structs import LANES
from arrowlp_core.ordering.elimination import elimination_tree
from arrowlp_core.ordering.layout import Tree
from arrowlp_workers.kkt import batches
from arrowlp_workers.kkt.layout import BLOCK_ROWS, KKT, Amalgamation, Extraction, Factor, Patterning, Turn

# A factorisation of fewer operations is over before anyone need look at the clock.
LONG_WORK = 1e9
# An update of fewer is over before another thread has begun.
SHARED_WORK = 3e7
# Batches find their places in the trunk by 32 bits. Beyond so many entries, it is nearly all of the work anyway.
MOST_ENTRIES_WITH_BATCHES = 1 << 29
# Kernels go up to so many entries beyond the end of a column or a vector.
OVERRUN = 8 * LANES
GAP = -1


class Complement(NamedTuple):
    values: Floats
    """By columns: a square of which the lower triangle counts, or that triangle alone."""
    pivot_magnitudes: Floats
    lost_pivots: int
    """With those of the complements that have gone into it."""

    def packed(self) -> "Complement":
        size, square = len(self.pivot_magnitudes), self.values
        columns = [square[j * (size + 1) : (j + 1) * size] for j in range(size)]
        return self._replace(values=np.concatenate([square[:0], *columns]))

    @property
    def nbytes(self) -> int:
        return self.values.nbytes + self.pivot_magnitudes.nbytes


class _Trunk(NamedTuple):
    order: Ints
    """Its nodes by their numbers in the tree: gaps that make its own a multiple of four, its own, and the ghosts."""
    width: Ints
    below: Ints
    leaders: Ints
    """The last column of each supernode, but for the gaps' and the ghosts'."""


def padded_zeros(size: int) -> Floats:
    return np.zeros(size + OVERRUN)[:size]


class PartFactor:
    def __init__(self, graph: Sparse, own: Ints, ghosts: Ints, cliques: Sequence[Ints] = (), threads: int = 1) -> None:
        """`own` and `ghosts` are nodes of the graph, in their order. Schur complements fill the `cliques`.

        The `threads` share its large updates. This and `factorise` raise `Interrupted` at the deadline in force.
        """
        nodes, number = np.concatenate([own, ghosts, [GAP]]).astype(np.int32), np.full(graph.shape[0], -1, np.int32)
        number[nodes[:-1]] = np.arange(len(nodes) - 1, dtype=np.int32)
        matrix = extracted(graph, nodes[:-1], len(own), number)
        pattern = _with_stars(matrix, [number[clique] for clique in cliques])
        tree = elimination_tree(pattern, np.arange(len(nodes) - 1, dtype=np.int32))
        self._is_long = float(np.square(tree["count"], dtype=float).sum()) > LONG_WORK
        may_batch = not len(cliques) and tree["count"].sum() < MOST_ENTRIES_WITH_BATCHES
        by_number = number[(number >= 0) & (number < len(own))]
        batched = batches.batched(Rows.of(matrix), tree, by_number, batches.LONGEST_COLUMN * may_batch)
        trunk = _trunk(tree, len(own), batched.order)

        self.batched = len(batched.order)
        self.nodes = nodes[np.concatenate([batched.order, trunk.order])]
        """With a GAP here and there."""
        self.own = len(self.nodes) - len(ghosts)
        self.pivots, self.vector = np.ones(len(self.nodes)), padded_zeros(len(self.nodes))
        place = np.full(len(nodes), -1, np.int32)
        place[trunk.order] = np.arange(len(trunk.order), dtype=np.int32)
        self._cliques = [place[number[clique]] for clique in cliques]
        supernode_of = np.repeat(np.arange(len(trunk.width), dtype=np.int32), trunk.width)
        # The roots of the tree have the parent -1, and so the last supernode.
        place[GAP] = -1
        supernode = np.append(supernode_of, np.int32(len(trunk.width) - 1))[place]
        entries = int(np.diff(matrix.indptr)[trunk.order[trunk.order != GAP]].sum()) // 2
        self._lay_out(trunk, supernode_of, supernode[tree["parent"][trunk.leaders]], entries)

        batched.struct["boundary"][:] = place[batched.struct["boundary"]]
        batched.struct.set(targets=np.empty(batched.target_count, np.int32))
        self.struct.set(batches=batched.struct)
        given = {
            "order": trunk.order,
            "place": place,
            "supernode": supernode[batched.home],
            "stop": self.struct["stop"],
        }
        task = Patterning(factor=self.struct, pattern=Rows.of(pattern), matrix=Rows.of(matrix), **given)
        self._run("find_rows", task)
        self.struct.set(targets=np.empty(self.struct.get("target_count"), np.int32))
        self._run("find_targets")
        KKT("find_entries", task)
        KKT("find_batch_targets", self.struct)
        self.struct.set(shared_work=SHARED_WORK if threads > 1 else np.inf)
        sums = LANES * (BLOCK_ROWS + OVERRUN)
        self._turns = [Turn(factor=self.struct, turn=turn, turns=threads, sums=sums) for turn in range(threads)]

    def factorise(self, complements: Sequence[Complement], rounding: float) -> Complement:
        """With `pivots` on the diagonal, and a complement for each clique. Returns its own Schur complement."""
        self.struct.set(rounding=rounding, lost_pivots=sum(each.lost_pivots for each in complements), paused_at=-1)
        self._run("assemble")
        for clique, complement in zip(self._cliques, complements, strict=True):
            self.struct.set(clique=clique, clique_size=len(clique), clique_values=complement.values)
            self.struct.set(clique_is_packed=len(complement.values) < len(clique) ** 2)
            self._magnitudes[clique] += complement.pivot_magnitudes
            KKT("add_clique", self.struct)
        KKT("factorise_batches", self.struct)
        self._stoppably(self._factorise_trunk)
        return Complement(self._schur, self._magnitudes[self.own - self.batched :], self.struct.get("lost_pivots"))

    def forward(self, shares: Sequence[Floats]) -> Floats:
        """On `vector`, with what other parts add to it. Returns what this one adds to its ghosts."""
        self.vector[self.own :] = 0
        self._add_shares(self.vector, shares)
        KKT("forward", self.struct)
        return self.vector[self.own :]

    def backward(self, ghosts: Floats) -> None:
        self.vector[self.own :] = ghosts
        KKT("backward", self.struct)

    def multiply(
        self, vector: Floats, product: Floats, shares: Sequence[Floats], of_magnitudes: bool = False
    ) -> Floats:
        """By the matrix without its diagonal. Shares come and go as in `forward`."""
        self.struct.set(multiplied=vector, product=product, of_magnitudes=of_magnitudes)
        KKT("multiply", self.struct)
        self._add_shares(product, shares)
        return product[self.own :]

    def on_cliques(self, vector: Floats) -> list[Floats]:
        return [vector[clique] for clique in self._cliques]

    def _add_shares(self, vector: Floats, shares: Sequence[Floats]) -> None:
        for clique, share in zip(self._cliques, shares, strict=True):
            vector[clique] += share

    def _factorise_trunk(self) -> None:
        KKT("factorise", self.struct)
        while self.struct.get("paused_at") >= 0:
            on_all_cores(partial(KKT, "share_update"), self._turns, len(self._turns))
            KKT("factorise", self.struct)

    def _run(self, entry: str, task: Patterning | None = None) -> None:
        self._stoppably(partial(KKT, entry, task or self.struct))

    def _stoppably(self, work: Callable[[], None]) -> None:
        if self._is_long:
            run_stoppably(work, self.struct["stop"])
        else:
            work()

    def _lay_out(self, trunk: _Trunk, supernode_of: Ints, parents: Ints, entries: int) -> None:
        size, own, supernodes = len(trunk.order), self.own - self.batched, len(trunk.width) - 1
        first, height = np.append(0, np.cumsum(trunk.width)), trunk.width + trunk.below
        diagonal_at = np.append(0, np.cumsum(height[supernode_of]))
        diagonal_at[:-1] += np.arange(size) - first[supernode_of]
        values, self._magnitudes = padded_zeros(diagonal_at[-1]), np.empty(size)
        self._schur, tallest = values[diagonal_at[own] :], int(height.max()) + OVERRUN
        panel = int(((height + OVERRUN) * trunk.width)[:-1].max(initial=0))
        self.struct = Factor(
            own=own,
            size=size,
            supernodes=supernodes,
            first=first,
            parent=np.append(np.full(supernodes - len(parents), supernodes), parents),
            supernode_of=supernode_of,
            rows_start=np.append(0, np.cumsum(trunk.below)),
            rows=np.zeros(trunk.below.sum() + OVERRUN, np.int32),
            diagonal_at=diagonal_at,
            values=values,
            matrix=Rows(start=np.zeros(own + 1, np.int32), index=entries, value=entries),
            entry_rows=entries,
            pivots=self.pivots,
            pivot_magnitudes=self._magnitudes,
            stop=np.zeros(1, np.int64),
            marks=size,
            scratch=LANES * max(tallest, BLOCK_ROWS + OVERRUN),
            packed=np.zeros(panel),
            scaled=np.zeros(panel),
            column_at=tallest,
            places_at=tallest,
            counting=np.arange(LANES),
            vector=self.vector,
        )


def extracted(graph: Sparse, nodes: Ints, own: int, number: Ints) -> Sparse:
    """The edges that have an end among the first `own` nodes. `number` is each one's place, or -1 for no place."""
    size, room = len(nodes), int((graph.indptr[nodes + 1] - graph.indptr[nodes]).sum())
    part = Rows.with_room(size, room)
    KKT("extract", Extraction(whole=Rows.of(graph), nodes=nodes, own=own, size=size, place=number, part=part))
    return part.filled(size)


def _with_stars(matrix: Sparse, cliques: Sequence[Ints]) -> Sparse:
    """A star from a clique's first node gives the same factor as the clique."""
    if not (stars := [clique for clique in cliques if len(clique) > 1]):
        return matrix
    centres, tips = np.concatenate([np.full(len(star) - 1, star[0]) for star in stars]), [s[1:] for s in stars]
    edges = sp.csr_array((np.ones(len(centres)), (centres, np.concatenate(tips))), matrix.shape)
    return abs(matrix.copy()) + edges + edges.T


def _trunk(tree: Tree, own: int, batched: Ints) -> _Trunk:
    is_left = np.ones(len(tree["parent"]), bool)
    is_left[batched] = False
    nodes, number = np.flatnonzero(is_left), np.append(np.cumsum(is_left, dtype=np.int32) - 1, -1)
    own, postorder = own - len(batched), number[tree["postorder"][is_left[tree["postorder"]]]]
    given = {"parent": number[tree["parent"][nodes]], "count": tree["count"][nodes], "postorder": postorder}
    found = {name: np.empty(own, np.int32) for name in ("leader", "width", "order")}
    KKT("amalgamate", Amalgamation(own=own, size=len(nodes), next_place=own, zeros=own, **given, **found))
    order, gaps = found["order"], np.ones(-own % LANES, np.int64)
    leaders = order[found["leader"][order] == order]
    return _Trunk(
        np.concatenate([GAP * gaps, nodes[order], nodes[own:]]),
        np.concatenate([gaps, found["width"][leaders], [len(nodes) - own]]),
        np.concatenate([0 * gaps, given["count"][leaders] - 1, [0]]),
        nodes[leaders],
    )
