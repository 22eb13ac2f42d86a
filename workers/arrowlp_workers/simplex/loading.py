"""Between a block as the user gave it and the simplex method: the query going in, and the answer coming out."""

import math

from arrowlp_core.native.kernels import kernel
from arrowlp_workers.simplex.layout import BASIC, BlockData, Call, Work

TOLERANCE = 1e-9


@kernel
def load(call: Call, block: BlockData) -> bool:
    """False if the rows that became bounds contradict each other at this point."""
    work, form = call.work, block.form
    elastic = work.basis.elastic
    work.variables = form.all_variables if elastic else form.plain_variables
    work.row_end = form.elastic_end if elastic else form.plain_end
    cost, lower, upper, scale = work.cost, work.lower, work.upper, form.col_scale
    own_cost, own_lower, own_upper = block.cost, block.col_lower, block.col_upper
    for j in range(form.cols):
        cost[j] = own_cost[j] * scale[j]
    for j in range(form.cols):
        lower[j], upper[j] = own_lower[j] / scale[j], own_upper[j] / scale[j]
    start, index, entry = form.usage.start, form.usage.index, form.usage.value
    for row in range(form.linking_rows):
        k, end, price = start[row], start[row + 1], call.prices[row]
        while k < end:
            cost[index[k]] += price * entry[k] * scale[index[k]]
            k += 1
    if not _load_rows(call, block):
        return False
    if elastic:
        _load_penalties(call, block)
    _set_tolerances(work)
    return True


@kernel
def _load_rows(call: Call, block: BlockData) -> bool:
    work, form = call.work, block.form
    cost, lower, upper, lower_row, upper_row = work.cost, work.lower, work.upper, work.lower_row, work.upper_row
    start, index, entry, point = form.linked.start, form.linked.index, form.linked.value, call.linking_values
    if form.rows < form.given_rows:
        for j in range(form.cols):
            lower_row[j], upper_row[j] = -1, -1
    for i in range(form.given_rows):
        given, shift = form.row_order[i], 0.0
        k, end = start[given], start[given + 1]
        while k < end:
            shift += entry[k] * point[index[k]]
            k += 1
        low, high = block.row_lower[given], block.row_upper[given]
        if i < form.rows:
            j, scale = form.cols + i, form.row_scale[i]
            work.right_side[i], cost[j], lower[j], upper[j] = -shift * scale, 0.0, -high * scale, -low * scale
            continue
        j = form.own.index[form.own.start[given]]
        coefficient = form.own.value[form.own.start[given]] * form.col_scale[j]
        low, high = (low - shift) / coefficient, (high - shift) / coefficient
        if coefficient < 0:
            low, high = high, low
        if low > lower[j]:
            lower[j], lower_row[j] = low, given
        if high < upper[j]:
            upper[j], upper_row[j] = high, given
        if lower[j] > upper[j]:
            if (lower[j] - upper[j]) * max(abs(coefficient), form.col_scale[j]) > TOLERANCE:
                return False
            lower[j] = upper[j]
    return True


@kernel
def _load_penalties(call: Call, block: BlockData) -> None:
    """A row's violation costs as much as the cheapest move of a linking variable that would make up for it."""
    work, form, by_column = call.work, block.form, call.work.spare
    linked = form.linked
    for j in range(form.plain_variables):
        by_column[j] = math.inf
    for i in range(form.given_rows - 1, -1, -1):
        given, penalty = form.row_order[i], math.inf
        for k in range(linked.start[given], linked.start[given + 1]):
            penalty = min(penalty, call.penalties[linked.index[k]] / abs(linked.value[k]))
        if i >= form.rows:
            j, coefficient = form.own.index[form.own.start[given]], form.own.value[form.own.start[given]]
            by_column[j] = min(by_column[j], penalty * abs(coefficient) * form.col_scale[j])
            continue
        penalty /= form.row_scale[i]
        for k in range(form.row_start[i], form.plain_end[i]):
            penalty = min(penalty, by_column[form.row_index[k]] / abs(form.row_value[k]))
        for k in range(form.plain_end[i], form.elastic_end[i]):
            j = form.row_index[k]
            work.cost[j], work.lower[j], work.upper[j] = penalty * call.penalty_factor, 0.0, math.inf


@kernel
def _set_tolerances(work: Work) -> None:
    """The dual one follows the costs, which in a scenario carry its probability. A sample of them will do."""
    cost, roots, count, largest = work.cost, 0.0, 0, 0.0
    for end, stride in ((work.form.cols, 1 + work.form.cols // 100), (work.variables, 1)):
        if count == 0:
            for j in range(0, end, stride):
                roots, count = roots + math.sqrt(abs(cost[j])), count + (cost[j] != 0)
                largest = max(largest, abs(cost[j]))
    work.cost_unit = (roots / count) ** 2 if count else 1.0
    if work.basis.elastic:
        largest = max(largest, cost[work.variables - 1])
    work.dual_tolerance = TOLERANCE * min(work.cost_unit, 10.0) + 1e-14 * largest
    work.primal_tolerance = TOLERANCE


@kernel
def unload(call: Call, block: BlockData) -> None:
    """Write x and y, and add the block's answer to the call's sums."""
    work, form, x, y, first_col, first_row = call.work, block.form, call.x, call.y, block.first_col, block.first_row
    value, scale, own_cost, cost, penalty, priced = work.value, form.col_scale, block.cost, 0.0, 0.0, 0.0
    for j in range(form.cols):
        amount = x[first_col + j] = value[j] * scale[j]
        cost += own_cost[j] * amount
    for j in range(form.plain_variables, work.variables):
        penalty += work.cost[j] * max(value[j], 0.0)
    start, index, entry = form.usage.start, form.usage.index, form.usage.value
    for row in range(form.linking_rows):
        k, end, used = start[row], start[row + 1], 0.0
        while k < end:
            used += entry[k] * x[first_col + index[k]]
            k += 1
        call.usage[row] += used
        priced += used * call.prices[row]
    call.cost += cost
    call.slack += penalty / call.penalty_factor
    call.dual_value += cost + priced + penalty
    start, index, entry, state = form.linked.start, form.linked.index, form.linked.value, work.basis.state
    for i in range(form.given_rows):
        given, dual = form.row_order[i], 0.0
        if i >= form.rows:
            j = form.own.index[form.own.start[given]]
            if state[j] != BASIC and given == (work.lower_row[j] if work.reduced[j] > 0 else work.upper_row[j]):
                dual = work.reduced[j] / (form.own.value[form.own.start[given]] * scale[j])
        elif state[form.cols + i] != BASIC:
            dual = work.dual[i] * form.row_scale[i]
        y[first_row + given] = dual
        k, end = start[given], start[given + 1]
        while k < end:
            call.slope[index[k]] -= dual * entry[k]
            k += 1
