"""Bringing a block's matrices into the simplex method's form: bounds for singleton rows, slacks, and scaling."""

import math

from arrowlp_core.native.kernels import kernel
from arrowlp_workers.simplex.layout import Form

LARGEST_SCALE = 1024.0


@kernel
def build_form(form: Form) -> None:
    _order_rows(form)
    _scale(form)
    _fill_rows(form)
    _fill_columns(form)


@kernel
def _order_rows(form: Form) -> None:
    start, order = form.own.start, form.row_order
    kept, bounds = 0, form.rows
    for i in range(form.given_rows):
        if start[i + 1] - start[i] == 1:
            order[bounds] = i
            bounds += 1
        else:
            order[kept] = i
            kept += 1


@kernel
def _balancing(smallest: float, largest: float) -> float:
    """A power of two, so that scaling loses no digit."""
    if largest == 0:
        return 1.0
    factor = math.exp2(-float(math.floor(0.5 * math.log2(smallest * largest) + 0.5)))
    return min(max(factor, 1 / LARGEST_SCALE), LARGEST_SCALE)


@kernel
def _scale(form: Form) -> None:
    own, row_scale, col_scale = form.own, form.row_scale, form.col_scale
    smallest, largest = form.row_value, form.col_value  # not filled yet
    for j in range(form.cols):
        col_scale[j] = 1.0
    for _ in range(2):
        for j in range(form.cols):
            smallest[j], largest[j] = math.inf, 0.0
        for i in range(form.rows):
            first, end = own.start[form.row_order[i]], own.start[form.row_order[i] + 1]
            least, most = math.inf, 0.0
            for k in range(first, end):
                size = abs(own.value[k]) * col_scale[own.index[k]]
                least, most = min(least, size), max(most, size)
            row_scale[i] = _balancing(least, most)
            for k in range(first, end):
                j, size = own.index[k], abs(own.value[k]) * row_scale[i]
                smallest[j], largest[j] = min(smallest[j], size), max(largest[j], size)
        for j in range(form.cols):
            col_scale[j] = _balancing(smallest[j], largest[j])


@kernel
def _fill_rows(form: Form) -> None:
    """A row is elastic if it has a linking variable, or a column whose bound has one."""
    own, linked, index, value = form.own, form.linked, form.row_index, form.row_value
    moved = form.col_start  # not filled yet
    for j in range(form.cols):
        moved[j] = 0
    for position in range(form.rows, form.given_rows):
        given = form.row_order[position]
        moved[own.index[own.start[given]]] += linked.start[given + 1] - linked.start[given]
    at, variables = 0, form.plain_variables
    for i in range(form.rows):
        given, scale = form.row_order[i], form.row_scale[i]
        form.row_start[i] = at
        elastic = linked.start[given + 1] > linked.start[given]
        for k in range(own.start[given], own.start[given + 1]):
            j = own.index[k]
            index[at], value[at] = j, own.value[k] * scale * form.col_scale[j]
            elastic |= moved[j] > 0
            at += 1
        index[at], value[at], form.col_scale[form.cols + i] = form.cols + i, 1.0, 1 / scale
        at += 1
        form.plain_end[i] = at
        for side in range(2 * elastic):
            index[at], value[at], form.col_scale[variables] = variables, 1.0 - 2 * side, 1 / scale
            at, variables = at + 1, variables + 1
        form.elastic_end[i] = at
    form.row_start[form.rows], form.all_variables = at, variables


@kernel
def _fill_columns(form: Form) -> None:
    start = form.col_start
    for j in range(form.all_variables + 1):
        start[j] = 0
    for k in range(form.row_start[form.rows]):
        start[form.row_index[k]] += 1
    for j in range(form.all_variables):
        start[j + 1] += start[j]
    for i in range(form.rows - 1, -1, -1):
        for k in range(form.row_start[i], form.row_start[i + 1]):
            j = form.row_index[k]
            start[j] -= 1
            form.col_index[start[j]], form.col_value[start[j]] = i, form.row_value[k]
