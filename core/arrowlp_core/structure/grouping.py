"""Merging pieces into blocks. Neighbours go together, so that a model's repeated parts give equal matrices."""

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.model.labels import LINKING

SMALL_BLOCK_ROWS = 100
"""Below this, a call of the solver costs more than its pivots."""
ENOUGH_BLOCKS = 100


def runs(weights: Ints, count: int) -> Ints:
    """Cut a sequence of at least `count` items into exactly so many runs of about equal weight."""
    middles = (np.cumsum(weights) - weights / 2) / weights.sum()
    steps = np.arange(count)
    # Each run starts at least one item after the last, and leaves an item for each run to come.
    starts = np.minimum(np.maximum.accumulate(np.searchsorted(middles, steps / count) - steps), len(weights) - count)
    return np.searchsorted(starts + steps, np.arange(len(weights)), side="right") - 1


def blocks_of_pieces(pieces: Ints, num_rows: int, count: int | None = None) -> Ints:
    """Each row's block, given the piece of each row and then each column. `count` blocks if there are enough pieces."""
    weights = np.bincount(pieces)
    rows = np.bincount(pieces[:num_rows], minlength=len(weights))
    real = np.flatnonzero((rows > 0) & (rows < weights))
    block_of_piece = np.full(len(weights), LINKING, np.int32)
    if len(real):
        block_of_piece[real] = _grouped(rows[real], weights[real], count)
    return block_of_piece[pieces[:num_rows]]


def _grouped(rows: Ints, weights: Ints, count: int | None) -> Ints:
    ascending = np.sort(weights)
    typical = ascending[np.searchsorted(np.cumsum(ascending), weights.sum() / 2)]
    stray = (rows < SMALL_BLOCK_ROWS) & (4 * weights < typical)
    hosts = int((~stray).sum())
    if 4 * weights[stray].sum() > weights.sum() or hosts < (count or 2):
        stray[:], hosts = False, len(weights)
    blocks = np.empty(len(weights), np.int64)
    blocks[~stray] = np.arange(hosts)
    blocks[stray] = _spread(rows[stray] * (weights.max() + 1) + weights[stray], hosts)
    block_weights = np.bincount(blocks, weights).astype(np.int64)
    if count is not None:
        return runs(block_weights, min(count, hosts))[blocks]
    return _packed(np.bincount(blocks, rows).astype(np.int64))[blocks]


def _spread(kinds: Ints, hosts: int) -> Ints:
    """Deal strays evenly and in order. A kind that comes equally often for each host is dealt by itself."""
    _, kind, sizes = np.unique(kinds, return_inverse=True, return_counts=True)
    kind = np.where(sizes[kind] % hosts == 0, kind + 1, 0)
    sizes, order = np.bincount(kind), np.argsort(kind, kind="stable")
    rank = np.empty(len(kind), np.int64)
    rank[order] = np.arange(len(kind)) - (np.cumsum(sizes) - sizes)[kind[order]]
    return rank * hosts // sizes[kind]


def _packed(rows: Ints) -> Ints:
    """Where small blocks are plenty, pack the same number of them into each block."""
    small = np.flatnonzero(rows < SMALL_BLOCK_ROWS)
    each = min(len(small) // ENOUGH_BLOCKS, SMALL_BLOCK_ROWS * len(small) // max(1, int(rows[small].sum())))
    leaders = np.arange(len(rows))
    if each > 1:
        leaders[small] = small[np.arange(len(small)) // each * each]
    return np.unique(leaders, return_inverse=True)[1]
