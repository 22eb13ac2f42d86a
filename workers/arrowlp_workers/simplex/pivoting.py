"""What the dual and the primal method share: the solution of a basis, a pivot's row and column, and the exchange."""

import numpy as np

from arrowlp_core.native.kernels import kernel
from arrowlp_workers.simplex.etas import close_eta, solve_backward, solve_forward
from arrowlp_workers.simplex.layout import AT_LOWER, AT_UPPER, BASIC, FIXED, INDEX_MASK, MOST_UPDATES, NEGLIGIBLE, Work

SMALLEST_ENTRY = 1e-11


@kernel
def ranked(merit: float, index: int) -> int:
    """An integer that orders like the merit and ends in the index. A loop for the largest of them is vectorised."""
    return int((np.float64(merit).view(np.int64) & ~INDEX_MASK) | index)


@kernel
def compute_basic_values(work: Work) -> int:
    """Returns how many are out of bounds."""
    form, value, x, head = work.form, work.value, work.basic_value, work.basis.head
    start, index, entry, right_side = form.col_start, form.col_index, form.col_value, work.right_side
    for i in range(form.rows):
        x[i] = right_side[i]
    nonzero, count = work.candidate, 0
    for j in range(work.variables):
        nonzero[count] = j
        count += value[j] != 0
    for position in range(count):
        j = nonzero[position]
        k, end, amount = start[j], start[j + 1], value[j]
        while k < end:
            x[index[k]] -= amount * entry[k]
            k += 1
    solve_forward(work.basis, x)
    lower, upper, basic_lower, basic_upper = work.lower, work.upper, work.basic_lower, work.basic_upper
    outside, tolerance = 0, work.primal_tolerance
    for i in range(form.rows):
        low, high = lower[head[i]], upper[head[i]]
        basic_lower[i], basic_upper[i] = low, high
        outside += (x[i] < low - tolerance) | (x[i] > high + tolerance)
    return outside


@kernel
def compute_duals(work: Work) -> None:
    form, cost, reduced, y, head = work.form, work.cost, work.reduced, work.dual, work.basis.head
    start, row_end, index, entry = form.row_start, work.row_end, form.row_index, form.row_value
    for i in range(form.rows):
        y[i] = cost[head[i]]
    solve_backward(work.basis, y)
    for j in range(work.variables):
        reduced[j] = cost[j]
    for i in range(form.rows):
        price = y[i]
        if price != 0:
            k, end = start[i], row_end[i]
            while k < end:
                reduced[index[k]] -= price * entry[k]
                k += 1


@kernel
def compute_pivot_row(work: Work, row: int) -> float:
    """Leaves the inverse's row in `rho` and the tableau's in `packed`, and returns the squared norm of the former."""
    form, rho, rows, alpha, state = work.form, work.rho, work.row_list, work.alpha, work.basis.state
    start, row_end, index, entry = form.row_start, work.row_end, form.row_index, form.row_value
    for i in range(form.rows):
        rho[i] = 0.0
    rho[row] = 1.0
    solve_backward(work.basis, rho)
    count = 0
    for i in range(form.rows):
        rows[count] = i
        count += abs(rho[i]) > NEGLIGIBLE
    touched, touches, norm = work.packed_index, 0, 0.0
    for position in range(count):
        i = rows[position]
        k, end, multiple = start[i], row_end[i], rho[i]
        norm += multiple * multiple
        while k < end:
            j = index[k]
            before = alpha[j]
            alpha[j], touched[touches] = before + multiple * entry[k], j
            touches += before == 0
            k += 1
    values, packed = work.packed_value, 0
    for position in range(touches):
        j = touched[position]
        size = alpha[j]
        touched[packed], values[packed], alpha[j] = j, size, 0.0
        packed += ((state[j] & 3) != 0) & (abs(size) > SMALLEST_ENTRY)
    work.packed = packed
    return norm


@kernel
def compute_pivot_column(work: Work, entering: int) -> int:
    """Leaves it in `column`, and its nonzeros after the last eta. Returns where they end."""
    form, basis, column = work.form, work.basis, work.column
    for i in range(form.rows):
        column[i] = 0.0
    for k in range(form.col_start[entering], form.col_start[entering + 1]):
        column[form.col_index[k]] = form.col_value[k]
    solve_forward(basis, column)
    index, value, at = basis.eta_index, basis.eta_value, basis.eta_start[basis.etas] + 0
    for i in range(form.rows):
        size = column[i]
        index[at], value[at] = i, size
        at += abs(size) > NEGLIGIBLE
    return int(at)


@kernel
def exchange(work: Work, row: int, entering: int, end: int, step: float, to_upper: bool) -> None:
    """Move the entering variable by `step`, and put it in place of the row's. `end` is the pivot column's."""
    basis, x, pivot = work.basis, work.basic_value, work.column[row]
    index, value, own = basis.eta_index, basis.eta_value, end - 1
    for k in range(basis.eta_start[basis.etas], end):
        x[index[k]] -= step * value[k]
        if index[k] == row:
            own = k
    index[own], value[own] = index[end - 1], value[end - 1]
    close_eta(basis, row, pivot, end - 1)
    leaving, dual_step = basis.head[row], work.reduced[entering] / pivot
    if dual_step != 0:
        reduced, variables, entries = work.reduced, work.packed_index, work.packed_value
        for k in range(work.packed):
            reduced[variables[k]] -= dual_step * entries[k]
    work.reduced[leaving], work.reduced[entering] = -dual_step, 0.0
    work.value[leaving] = work.upper[leaving] if to_upper else work.lower[leaving]
    basis.state[leaving] = FIXED if work.lower[leaving] == work.upper[leaving] else AT_UPPER if to_upper else AT_LOWER
    x[row], work.value[entering] = work.value[entering] + step, 0.0
    work.basic_lower[row], work.basic_upper[row] = work.lower[entering], work.upper[entering]
    basis.head[row], basis.state[entering] = entering, BASIC
    work.pivots += 1
    work.changed = 1


@kernel
def factors_are_worn(work: Work) -> bool:
    """Whether the updates have slowed the solves by as much as new factors would cost."""
    basis = work.basis
    updates = basis.etas - basis.factor_etas
    entries = basis.eta_start[basis.etas] - basis.eta_start[basis.factor_etas] + 2 * updates
    return bool(updates >= MOST_UPDATES or updates * entries > basis.factor_cost)
