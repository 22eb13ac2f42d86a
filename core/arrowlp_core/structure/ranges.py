"""The smallest and largest magnitudes among a model's numbers."""

from collections.abc import Iterator

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.model.arrow import Block, BlockProblem, Border
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.stacks import stacks

KINDS = ("matrix", "cost", "row_bounds", "col_bounds")


def coefficient_ranges(model: Problem | BlockProblem) -> dict[str, tuple[float, float] | None]:
    """Zeros and infinities do not count; a kind that has nothing else has no range."""
    ranges: dict[str, tuple[float, float] | None] = dict.fromkeys(KINDS)
    last: dict[int, Floats] = {}
    for place, kind, values in _numbers(model):
        if last.get(place) is values:  # blocks share most of their arrays
            continue
        last[place] = values
        sizes = np.abs(values)
        sizes = sizes[(sizes > 0) & (sizes < np.inf)]
        if len(sizes):
            low, high = ranges[kind] or (np.inf, 0.0)
            ranges[kind] = min(low, float(sizes.min())), max(high, float(sizes.max()))
    return ranges


def _numbers(model: Problem | BlockProblem) -> Iterator[tuple[int, str, Floats]]:
    if isinstance(model, Problem):
        yield from _of_part(model, model.matrix.data)
        return
    yield from _of_part(model.border, model.border.matrix.data)
    for block, _, _ in stacks(model.blocks):
        yield from _of_part(block, block.matrices.own.data, block.matrices.linked.data, block.matrices.usage.data)


def _of_part(part: Problem | Border | Block, *matrices: Floats) -> Iterator[tuple[int, str, Floats]]:
    named = [("cost", part.cost), ("row_bounds", part.row_lower), ("row_bounds", part.row_upper)]
    named += [("col_bounds", part.col_lower), ("col_bounds", part.col_upper), *(("matrix", data) for data in matrices)]
    for place, (kind, values) in enumerate(named):
        yield place, kind, values
