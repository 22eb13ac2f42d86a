"""Duals whose reduced costs keep clear of far bounds.

A basic column's reduced cost is zero only up to rounding. Pointing at a bound such as 1e15, which a modeller wrote
for infinity, that noise ruins the dual objective. Solving again with costs that lean a little towards the far bounds
gives duals under which the true reduced costs point, by that margin, at the near ones.
"""

from collections.abc import Callable, Iterator

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Highs, Lp

FAR = 1e3
"""Times a column's own size."""
VISIBLE_MARGIN = 1e-8
"""The costs are scaled until the margin is well above HiGHS's finest tolerance."""
MOST_SOLVES = 6


def leaned_duals(
    highs: Highs, lp: Lp, x: Floats, allowance: float, solve: Callable[[], tuple[Floats, Floats]]
) -> Iterator[Floats]:
    """`highs` holds `lp` with its optimum `x`, and is changed. The dual objective loses a part of `allowance`."""
    below, above, own_size = x - lp.col_lower, lp.col_upper - x, 1 + np.abs(x)
    lean = (above > FAR * np.maximum(own_size, below)).astype(float) - (below > FAR * np.maximum(own_size, above))
    if not lean.any() or not 0 < allowance < np.inf:
        return
    margin = 0.1 * allowance / (1 + np.minimum(below, above)[lean != 0].sum())
    scale = 2.0 ** np.clip(np.ceil(np.log2(VISIBLE_MARGIN / margin)), 0, 20)
    reach, columns = FAR**2 * own_size.max(), np.arange(len(x), dtype=np.int32)
    highs.changeColsBounds(len(x), columns, np.maximum(lp.col_lower, x - reach), np.minimum(lp.col_upper, x + reach))
    for _ in range(MOST_SOLVES):
        highs.changeColsCost(len(x), columns, scale * (lp.cost - margin * lean))
        moved, duals = solve()
        yield duals / scale
        # Along a ray of optimal points every reduced cost must be zero, so its columns cannot lean.
        on_ray = (np.abs(moved - x) > 10 * own_size.max()) & (lean != 0)
        if not on_ray.any():
            return
        lean[on_ray] = 0
