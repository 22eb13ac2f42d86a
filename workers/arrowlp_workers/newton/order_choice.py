"""The cheapest of up to three elimination orders, by their symbolic factors."""

from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Ints, Mask, Sparse
from arrowlp_core.deadline import check_stop
from arrowlp_core.ordering.elimination import FLOP_SECONDS, Elimination, Orderer
from arrowlp_workers.newton import parameters


class Pattern(NamedTuple):
    graph: Sparse
    is_equation: Mask
    is_free: Mask
    linking: Mask | None
    """The nodes that the modeller has put outside the blocks."""
    is_last: Mask | None = None
    """Those that must follow all others."""

    def orderer(self, longest: int = parameters.SHORT_COLUMN) -> Orderer:
        limits = np.where(self.is_free, parameters.VERY_SHORT_COLUMN, longest)
        return Orderer(self.graph, self.is_equation, limits, self.linking, self.is_last)

    def around(self, inner: Ints) -> "Pattern":
        """These nodes, with their neighbours as the linking ones."""
        is_inner = np.zeros(self.graph.shape[0], bool)
        is_inner[inner] = True
        is_kept = is_inner.copy()
        is_kept[self.graph[inner].indices] = True
        of_cols, of_rows = np.split(is_kept, [len(self.is_free)])
        linking = ~is_inner if self.linking is None else ~is_inner | self.linking
        graph = self.graph[is_kept][:, is_kept]
        is_last = None if self.is_last is None else self.is_last[is_kept]
        return Pattern(graph, self.is_equation[of_rows], self.is_free[of_cols], linking[is_kept], is_last)


def cheapest_order(pattern: Pattern) -> Elimination:
    first = (orderer := pattern.orderer()).by_minimum_degree()
    is_costly = orderer.edges > parameters.AUDITION_EDGES
    is_costly = is_costly and _repays(first, orderer, parameters.MINIMUM_DEGREE_SECONDS_PER_EDGE)
    if is_costly and _likely_saving(pattern, first) < (1 - parameters.CLEARLY_CHEAPER) * first.seconds:
        return first
    return _improved(pattern, orderer, first)


def _improved(pattern: Pattern, orderer: Orderer, best: Elimination) -> Elimination:
    lengths = np.diff(pattern.graph.indptr[: len(pattern.is_free) + 1])
    is_middling = (lengths > parameters.VERY_SHORT_COLUMN) & (lengths <= parameters.SHORT_COLUMN) & ~pattern.is_free
    would_differ = np.square(lengths[is_middling], dtype=float).sum() > parameters.FEW_EDGES * orderer.edges
    if would_differ and _repays(best, orderer, parameters.MINIMUM_DEGREE_SECONDS_PER_EDGE):
        other = pattern.orderer(parameters.VERY_SHORT_COLUMN)
        if (found := other.by_minimum_degree()).seconds < parameters.CLEARLY_CHEAPER * best.seconds:
            orderer, best = other, found
    if _repays(best, orderer, parameters.METIS_SECONDS_PER_EDGE):
        best = min(best, orderer.by_nested_dissection() or best, key=lambda elimination: elimination.seconds)
    return best


def _repays(best: Elimination, orderer: Orderer, seconds_per_edge: float) -> bool:
    check_stop()
    return best.dense_seconds * parameters.ITERATIONS_TO_REPAY > orderer.edges * seconds_per_edge


def _likely_saving(pattern: Pattern, first: Elimination) -> float:
    """By the other orders of some subtrees. Dense work above such subtrees is not seen there, and so may all go."""
    share = parameters.AUDITION_SHARE
    stretch = slice(0, max(1, int(share * len(first.order))))
    sample = pattern.around(first.order[stretch])
    other = _improved(sample, orderer := sample.orderer(), orderer.by_minimum_degree())
    assert sample.linking is not None
    saved = first.node_seconds()[stretch].sum() - other.node_seconds()[~sample.linking[other.order]].sum()
    seen = FLOP_SECONDS * np.square(first.counts[stretch], dtype=float).sum()
    return float(max(0.0, saved / share) + max(0.0, first.dense_seconds - seen / share))
