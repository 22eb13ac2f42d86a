"""Blocks along one dimension of a linopy model."""

import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from arrowlp.bridges._periods import period_blocks
from arrowlp_core.arrays import Ints
from arrowlp_core.errors import InputError
from arrowlp_core.formats.modelling.extracted import Extracted
from arrowlp_core.formats.modelling.linopy_lp import label_count


def with_blocks(lp: Extracted, model: Any, dimension: str, count: int | None) -> Extracted:
    if count is not None and (isinstance(count, bool) or not isinstance(count, numbers.Integral) or count < 1):
        raise InputError(f"blocks must be a whole number of at least 1, not {count!r}")
    rows, cols = ([item.labels for _, item in group.items()] for group in (model.constraints, model.variables))
    indexes = sorted((labels.get_index(dimension) for labels in cols + rows if dimension in labels.dims), key=len)
    if not indexes:
        known = ", ".join(sorted({str(name) for labels in cols for name in labels.dims})) or "none"
        raise InputError(f'the model has no dimension "{dimension}". Its variables have: {known}')
    # Some variables cover only a part of the dimension.
    whole = indexes[-1].unique()
    for index in indexes[-2::-1]:
        if not index.isin(whole).all():
            whole = whole.append(index).unique()

    def steps(group: Any, group_labels: list[Any], active: Ints) -> Ints:
        by_label = np.full(label_count(group) + 1, -1)  # masked entries have the label -1, and land in the last place
        for labels in group_labels:
            if dimension in labels.dims:
                along = np.moveaxis(labels.values, labels.dims.index(dimension), -1)
                by_label[along] = whole.get_indexer(labels.get_index(dimension))
        return by_label[active]

    row_steps = steps(model.constraints, rows, model.constraints.label_index.clabels)
    col_steps = steps(model.variables, cols, model.variables.label_index.vlabels)
    row_blocks, col_blocks = period_blocks(lp.matrix, row_steps, col_steps, max(1, len(whole)), count)
    return replace(lp, row_blocks=row_blocks, col_blocks=col_blocks)
