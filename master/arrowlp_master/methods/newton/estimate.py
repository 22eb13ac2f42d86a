"""What Newton's method would cost on blocks that no one process can order, judged by a run of them."""

from typing import NamedTuple

import numpy as np

from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.stored import stored_blocks
from arrowlp_core.ordering.elimination import FLOP_SECONDS, newton_graph
from arrowlp_master.methods.newton import parameters
from arrowlp_workers.newton.bundle import Bundle
from arrowlp_workers.newton.order_choice import cheapest_order
from arrowlp_workers.newton.system import bytes_by_place, pattern_of


class FactorEstimate(NamedTuple):
    """Of an iteration of Newton's method on one core, by a symbolic factorisation."""

    seconds: float
    dense_seconds: float
    bytes: float


def sampled_factor(model: BlockProblem, parts: int) -> FactorEstimate:
    """Members of the border that the first or the last block shares with the run are taken to reach every part."""
    blocks = stored_blocks(model)
    count = int(np.clip(len(blocks) * parameters.SAMPLE_NONZEROS // max(model.nonzeros, 1), 1, len(blocks)))
    run = range(first := (len(blocks) - count) // 2, first + count)
    bundle, ends = Bundle(model, run), [blocks[0].matrices, blocks[len(blocks) - 1].matrices]
    assert bundle.lp is not None
    far_cols = np.isin(bundle.on_cols.members, np.concatenate([each.linked.indices for each in ends]))
    far_rows = sum(np.diff(each.usage.indptr) for each in ends)[bundle.on_rows.members] > 0  # type: ignore[index]
    is_far = np.concatenate([np.zeros(bundle.cols, bool), far_cols, np.zeros(bundle.rows, bool), far_rows])
    graph, width = newton_graph(bundle.lp.matrix), float(is_far.sum())
    elimination = cheapest_order(pattern_of(bundle.lp, graph, None, is_far))
    sizes, own = blocks.cols.sizes() + blocks.rows.sizes(), ~is_far[elimination.order]
    times, of_root = sizes.sum() / sizes[first : first + count].sum(), FLOP_SECONDS * width**3 / 3
    return FactorEstimate(
        times * elimination.node_seconds()[own].sum() + of_root,
        times * FLOP_SECONDS * np.square(elimination.counts[own], dtype=float).sum() + of_root,
        times * bytes_by_place(graph, elimination)[own].sum() + 8 * width**2 * (parts + 1),
    )
