"""A start from a sample of the blocks. The first rounds jump far, and each jump costs every block many pivots."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.model.arrow import Border
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.methods.cutting.level.search import LevelSearch
from arrowlp_master.methods.cutting.oracle import Oracle
from arrowlp_master.methods.cutting.parameters import SAMPLE_GROUPS, SUSPICIOUS_WIDENINGS
from arrowlp_master.methods.protocol import Stalled
from arrowlp_workers.messages import NoAnswer


def centre_on_sample(border: Border, bounds: ArtificialBounds, oracle: Oracle) -> ArtificialBounds:
    """Bounds around a sample's solution. They stay as they are where a sample would not pay or says little."""
    blocks, counts = oracle.blocks, np.concatenate([oracle.scales.variable_blocks, oracle.scales.row_blocks])
    if blocks < parameters.FEWEST_BLOCKS_TO_SAMPLE or not counts.any():
        return bounds
    if counts[counts > 0].min() < parameters.COMMON * blocks:
        return bounds
    size = min(blocks, round(parameters.SAMPLE_SIZE * blocks**0.5))
    sample = sorted(np.random.default_rng(0).choice(blocks, size, replace=False).tolist())
    allowance = Deadline(parameters.SAMPLE_TIME_SHARE * oracle.deadline.seconds_left())
    search = LevelSearch(
        border, Oracle(oracle.pool, oracle.deadline, oracle.phase, sample, SAMPLE_GROUPS, blocks / size), bounds.copy()
    )
    with suppress(Interrupted, Stalled, NoAnswer):
        while search.rounds < parameters.SAMPLE_ROUNDS and search.widenings < SUSPICIOUS_WIDENINGS:
            if allowance.passed():
                break
            search.advance()
            owed = search.box_terms().total + search.penalty_terms().total
            if max(search.resolution, owed) <= parameters.SAMPLE_GAP * abs(search.upper_value):
                narrow = search.bounds.around(search.best_values(), search.best_prices(), parameters.SAMPLE_REACH)
                return replace(narrow, stretches_left=parameters.STRETCHES)
    return bounds
