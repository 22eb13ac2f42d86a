"""The dense product that takes most of a master's step."""

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.files.cores import on_all_cores

# A slab of so many entries stays in a core's cache. A product of fewer operations is not worth a thread.
SLAB_ENTRIES, SHARED_WORK = 2**16, 3e7
# These are summed apart whatever the cores, so that the rounding does not depend on them.
SHARES = 4


def scatter_matrix(rows: Floats, means: Floats, group: Ints, weights: Floats) -> Floats:
    """The sum over the rows of their weight times the outer square of their deviation from their group's mean."""
    (count, width), roots = rows.shape, np.sqrt(weights)[:, None]
    height = max(SLAB_ENTRIES // max(width, 1), 2 * width)

    def summed(share: range) -> Floats:
        total = np.zeros((width, width))
        for start in share[::height]:
            slab = slice(start, min(start + height, share.stop))
            centred = means[group[slab]]
            centred -= rows[slab]
            centred *= roots[slab]
            total += centred.T @ centred
        return total

    shares = SHARES if count * width**2 > SHARED_WORK and count > SHARES * width else 1
    total, *others = on_all_cores(
        summed, (range(k * count // shares, (k + 1) * count // shares) for k in range(shares))
    )
    for other in others:
        total += other
    return total
