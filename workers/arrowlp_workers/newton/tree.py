"""Who takes in whose Schur complement, and so where each member of the border is eliminated.

A leaf is a worker's part. Neighbouring ones are joined within their party first, and then the parties are joined.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Ints

# More children would cost their parent time and traffic, and fewer would cost each exchange more hops.
MOST_CHILDREN = 4
MASTER = -1


class Vertex(NamedTuple):
    leaves: range
    children: tuple[int, ...]
    party: int
    """That of its first leaf. The root of several parties is the MASTER's."""
    thread: int


class Places(NamedTuple):
    """Members of the border at one vertex, each list in the order of their elimination."""

    own: Ints
    ghosts: Ints
    cliques: list[Ints]
    """Its children's ghosts."""

    def among(self, members: Ints) -> "Places":
        """By their places in an ascending list."""
        own, ghosts, *cliques = (np.searchsorted(members, each) for each in (self.own, self.ghosts, *self.cliques))
        return Places(own, ghosts, cliques)


class Tree:
    """A vertex has a higher number than all those below it."""

    def __init__(self, threads: Sequence[int]) -> None:
        """Each party has so many."""
        self.vertices: list[Vertex] = []
        self.leaves: list[int] = []
        tops = []
        for party, count in enumerate(threads):
            for thread in range(count):
                self.vertices.append(Vertex(range(len(self.leaves), len(self.leaves) + 1), (), party, thread))
                self.leaves.append(self.root)
            tops.append(self._joined(self.leaves[-count:]))
        self._joined(tops)
        if len(tops) > 1:
            self.vertices[-1] = self.vertices[-1]._replace(party=MASTER)

    @property
    def root(self) -> int:
        return len(self.vertices) - 1

    def homes(self, first: Ints, last: Ints) -> Ints:
        """For each pair of leaves, the lowest vertex that has both."""
        parents, ends = np.zeros(len(self.vertices), int), np.array([each.leaves.stop for each in self.vertices])
        for number, vertex in enumerate(self.vertices):
            parents[list(vertex.children)] = number
        homes = np.array(self.leaves)[first]
        while (is_low := ends[homes] <= last).any():
            homes[is_low] = parents[homes[is_low]]
        return homes

    def places(self, homes: Ints, touched: Sequence[Ints]) -> list[Places]:
        """By vertex, given the members that its own nodes have an entry in. Within a home they keep their order."""
        order = np.argsort(homes, kind="stable")
        edges, ranks = np.searchsorted(homes[order], np.arange(len(self.vertices) + 1)), np.argsort(order)
        places: list[Places] = []
        for number, vertex in enumerate(self.vertices):
            cliques, end = [places[child].ghosts for child in vertex.children], edges[number + 1]
            met = np.unique(ranks[np.concatenate([touched[number], *cliques])])
            places.append(Places(order[edges[number] : end], order[met[met >= end]], cliques))
        return places

    def _joined(self, vertices: list[int]) -> int:
        if len(vertices) == 1:
            return vertices[0]
        count = min(MOST_CHILDREN, len(vertices))
        edges = [len(vertices) * at // count for at in range(count + 1)]
        children = tuple(self._joined(vertices[first:end]) for first, end in itertools.pairwise(edges))
        first, last = self.vertices[children[0]], self.vertices[children[-1]]
        self.vertices.append(first._replace(leaves=range(first.leaves.start, last.leaves.stop), children=children))
        return self.root
