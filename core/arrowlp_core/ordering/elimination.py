"""An elimination order with little fill, and its tree."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse
from arrowlp_core.deadline import run_stoppably
from arrowlp_core.ordering import metis
from arrowlp_core.ordering.layout import EARLY, LATE, ORDERED, ORDERING, Contraction, Graph, Quotient, Tree

# An inequality with one short column and at most so many long ones, such as output <= share * capacity, bounds it.
BOUNDING_COLUMNS = 4
# A node with more neighbours than this, and than this times the root of all nodes, goes last. Such nodes slow the
# search for the others' order, so a lower limit holds if it gives no more than so many.
DENSE, DENSE_PER_ROOT, FAIRLY_DENSE_PER_ROOT, MOST_FAIRLY_DENSE = 200, 2.0, 0.7, 400

# What a node costs in an iteration: a constant, and for each entry of its column and each pair of them.
NODE_SECONDS, ENTRY_SECONDS, FLOP_SECONDS = 1e-7, 1.5e-8, 4e-11


@dataclass(frozen=True, eq=False)
class Elimination:
    order: Ints
    """A postorder of the elimination tree. The other arrays follow it."""
    counts: Ints
    """Of the factor's columns."""
    first_neighbours: Ints
    """The earliest place among a node and its neighbours."""

    def node_seconds(self) -> Floats:
        return np.asarray(NODE_SECONDS + self.counts * (ENTRY_SECONDS + FLOP_SECONDS * self.counts))

    def leaves(self) -> Mask:
        """By node: whether it comes before all its neighbours."""
        is_leaf = np.empty(len(self.order), bool)
        is_leaf[self.order] = self.first_neighbours == np.arange(len(self.order))
        return is_leaf

    @cached_property
    def dense_seconds(self) -> float:
        return FLOP_SECONDS * float(np.square(self.counts, dtype=float).sum())

    @cached_property
    def seconds(self) -> float:
        """An estimate of an iteration on one core."""
        return float(self.node_seconds().sum())


def newton_graph(matrix: Sparse) -> Sparse:
    """[[0, A'], [A, 0]]"""
    by_column, size = matrix.tocsc(), sum(matrix.shape)
    starts = np.concatenate([by_column.indptr[:-1], matrix.indptr + matrix.nnz])
    neighbours = np.concatenate([by_column.indices + matrix.shape[1], matrix.indices])
    return sp.csr_array((np.concatenate([by_column.data, matrix.data]), neighbours, starts), (size, size))


def elimination_tree(graph: Sparse, order: Ints) -> Tree:
    size = len(order)
    names = "parent", "postorder", "count", "first_neighbour", "descendants"
    results = {name: np.empty(size, np.int32) for name in names}
    scratch = dict.fromkeys(("place", "rank", "ancestor", "latest_first", "latest_leaf"), size)
    tree = Tree(graph=Graph(size=size, start=graph.indptr, index=graph.indices), order=order, **results, **scratch)
    ORDERING("count_columns", tree)
    return tree


class Orderer:
    """Takes first the rows that only bound a column, then the short columns, then the rest, and last what is dense.

    That is the normal equations without their weakness, since a long column never joins its rows into a clique.
    """

    def __init__(
        self,
        graph: Sparse,
        is_equation: Mask,
        longest: Ints | int,
        linking: Mask | None = None,
        last: Mask | None = None,
    ) -> None:
        """A column is short up to `longest` entries. `linking` marks the nodes outside the modeller's blocks.

        Those go last unless they are short, and the `last` ones in any case.
        """
        self._graph, cols = graph, graph.shape[0] - len(is_equation)
        degrees = np.diff(self._graph.indptr)
        short = degrees[:cols] <= longest
        if last is not None:
            short, is_equation = short & ~last[:cols], is_equation | last[cols:]
            linking = last if linking is None else linking | last
        long_entries = np.bincount(self._graph[np.flatnonzero(~short)].indices, minlength=len(degrees))[cols:]
        bounding = ~is_equation & (degrees[cols:] - long_entries <= 1) & (long_entries <= BOUNDING_COLUMNS)
        self._stage = np.where(np.concatenate([short, bounding]), EARLY, ORDERED).astype(np.int8)
        late = degrees > max(DENSE, FAIRLY_DENSE_PER_ROOT * np.sqrt(len(degrees)))
        if np.count_nonzero(late) > MOST_FAIRLY_DENSE:
            late = degrees > max(DENSE, DENSE_PER_ROOT * np.sqrt(len(degrees)))
        self._stage[(self._stage == ORDERED) & (late if linking is None else late | linking)] = LATE
        self._early = np.concatenate([cols + np.flatnonzero(bounding), np.flatnonzero(short)])
        self._ordered = np.flatnonzero(self._stage == ORDERED)
        self._contract()

    @property
    def edges(self) -> int:
        return len(self._neighbours)

    def by_minimum_degree(self) -> Elimination:
        size, capacity = len(self._ordered), self.edges + self.edges // 2 + 4 * len(self._ordered)
        lists, order = np.empty(capacity, np.int32), np.empty(size, np.int32)
        lists[: self.edges] = self._neighbours
        given = {"start": self._starts[:-1].copy(), "length": np.diff(self._starts), "lists": lists, "order": order}
        given["stop"] = np.zeros(1, np.int64)
        scratch = [name for name, (_, kind) in Quotient.fields.items() if kind is not int and name not in given]
        sizes = {"size": size, "capacity": capacity, "used": self.edges}
        task = Quotient(**sizes, **given, **dict.fromkeys(scratch, size))
        run_stoppably(lambda: ORDERING("minimum_degree", task), task["stop"])
        return self._completed(order)

    def by_nested_dissection(self) -> Elimination | None:
        """Slower to find, and often far better where the factor is dense. None without METIS."""
        order = metis.nested_dissection(self._starts, self._neighbours)
        return None if order is None else self._completed(order)

    def _contract(self) -> None:
        graph, size = self._graph, len(self._stage)
        self._starts = np.zeros(len(self._ordered) + 1, np.int64)
        pattern, number = (
            Graph(size=size, start=graph.indptr, index=graph.indices),
            np.cumsum(self._stage == ORDERED) - 1,
        )
        task = Contraction(graph=pattern, stage=self._stage, number=number, start=self._starts, seen=size, stack=size)
        ORDERING("contract", task)
        self._neighbours = np.empty(self._starts[-1], np.int32)
        task.set(index=self._neighbours, writes=1)
        ORDERING("contract", task)

    def _completed(self, middle: Ints) -> Elimination:
        order = np.concatenate([self._early, self._ordered[middle], np.flatnonzero(self._stage == LATE)])
        tree = elimination_tree(self._graph, order)
        postorder = tree["postorder"]
        return Elimination(tree["order"][postorder], tree["count"][postorder], tree["first_neighbour"][postorder])
