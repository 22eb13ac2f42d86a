"""Cutting an elimination order into parts that share nothing but a border.

A part is a stretch of the postorder, and so a set of subtrees. The border is the nodes with a neighbour in an earlier
stretch: the separators at the top of the tree.
"""

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.ordering.elimination import FLOP_SECONDS, Elimination

# The later parts carry the border through their fronts: each of its nodes adds about this share to their work.
SHARE_PER_NODE = 1e-4


def dissect(elimination: Elimination, parts: int) -> Ints:
    """Each place's stretch. A cut weighs the work that it leaves uneven against the border that it adds."""
    first, size = elimination.first_neighbours, len(elimination.order)
    seconds = elimination.node_seconds()
    # A cut before place t puts into the border each node at or after t whose first neighbour is before t.
    entering = first + 1

    def crossing(weights: np.ndarray) -> np.ndarray:
        return np.cumsum(np.bincount(entering, weights, size + 1) - np.append(0, weights))

    widths, lifted, before = crossing(np.ones(size)), crossing(seconds), np.append(0, np.cumsum(seconds))
    cuts = [0]
    for left in range(parts, 1, -1):
        done, rest = before - before[cuts[-1]], (before[-1] - before - lifted) / (left - 1)
        cost = np.maximum(done, rest) + FLOP_SECONDS * widths**3 / 3 + SHARE_PER_NODE * widths * rest
        cuts.append(cuts[-1] + int(np.argmin(cost[cuts[-1] :])))
    return np.repeat(np.arange(parts, dtype=np.int32), np.diff([*cuts, size]))
