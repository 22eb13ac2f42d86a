"""A start from a sample of the blocks. The first rounds jump far, and each jump costs every block many pivots."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from arrowlp_core.model.arrow import Border
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds
from arrowlp_master.methods.cutting.level.minimiser import MasterFailure
from arrowlp_master.methods.cutting.level.search import LevelSearch
from arrowlp_master.methods.cutting.oracle import Oracle
from arrowlp_workers.subproblems.messages import Interrupted, NoAnswer
from arrowlp_workers.subproblems.scale_estimates import ScaleEstimates

FEWEST_BLOCKS = 400
# A sample speaks for a linking variable or row only if this share of the blocks has it.
COMMON = 0.5
MOST_ROUNDS = 60
SAMPLE_GAP = 1e-3
# The first boxes reach this share of the sampled solution's size from it.
REACH = 0.5
STRETCHES = 20


def sample_of(blocks: int, scales: ScaleEstimates) -> list[int]:
    """Empty where a sample would not pay, or would say little."""
    counts = np.concatenate([scales.variable_blocks, scales.row_blocks])
    if blocks < FEWEST_BLOCKS or not counts.any() or counts[counts > 0].min() < COMMON * blocks:
        return []
    size = min(blocks, round(1.5 * blocks**0.5))
    return sorted(np.random.default_rng(0).choice(blocks, size, replace=False).tolist())


def centre_on_sample(
    border: Border, bounds: ArtificialBounds, oracle: Oracle, out_of_time: Callable[[], bool]
) -> ArtificialBounds:
    """ArtificialBounds around the sample's solution, or the same bounds if it has none. The sample proves nothing."""
    search = LevelSearch(border, oracle, bounds.copy())
    with suppress(Interrupted, MasterFailure, NoAnswer):
        while search.rounds < MOST_ROUNDS and search.box_widenings + search.penalty_widenings < 4 and not out_of_time():
            search.advance()
            close, terms = SAMPLE_GAP * abs(search.upper_value), search.box_term() + search.penalty_term()
            if max(search.resolution, terms) <= close:
                narrow = search.bounds.around(search.best_values(), search.best_prices(), REACH)
                return replace(narrow, stretches_left=STRETCHES)
    return bounds
