"""Factorising a basis: slacks, row singletons and column singletons need no arithmetic, and the rest is the nucleus."""

from arrowlp_core.native.kernels import kernel
from arrowlp_workers.simplex.etas import close_eta
from arrowlp_workers.simplex.layout import Work
from arrowlp_workers.simplex.nucleus import SMALLEST_PIVOT, factor_nucleus


@kernel
def factor(work: Work) -> bool:
    """False if the basis is singular or too dense. While this runs, `work.count` is positive for a basic variable
    without a pivot, and `work.new_head` is -1 for a row without one."""
    form, basis, count, new_head = work.form, work.basis, work.count, work.new_head
    basis.etas, basis.eta_start[0], basis.factored, basis.factor_cost, work.changed = 0, 0, 0, 0, 1
    for j in range(work.variables):
        count[j] = 0
    for i in range(form.rows):
        new_head[i] = -1
    for i in range(form.rows):
        j = basis.head[i]
        work.spare[j] = basis.weight[i]
        if form.cols <= j < form.plain_variables:
            new_head[j - form.cols] = j
        else:
            count[j] = 1
    _take_row_singletons(work)
    late = _take_column_singletons(work)
    if not factor_nucleus(work):
        return False
    for position in range(late - 1, -1, -1):
        if not _add_column(work, work.row_list[position] + 0):
            return False
    for i in range(form.rows):
        basis.head[i], basis.weight[i] = new_head[i], work.spare[new_head[i]]
    basis.factored, basis.factor_etas = 1, basis.etas
    basis.factor_cost += 50 * (basis.eta_start[basis.etas] + form.rows)
    return True


@kernel
def _add_column(work: Work, row: int) -> bool:
    """The column that has its pivot in `row` becomes an eta as it stands."""
    form, basis, j = work.form, work.basis, work.new_head[row]
    at, pivot = basis.eta_start[basis.etas] + 0, 0.0
    for k in range(form.col_start[j], form.col_start[j + 1]):
        if form.col_index[k] == row:
            pivot = form.col_value[k]
        else:
            basis.eta_index[at], basis.eta_value[at] = form.col_index[k], form.col_value[k]
            at += 1
    if abs(pivot) < SMALLEST_PIVOT:
        return False
    close_eta(basis, row, pivot, at)
    return True


@kernel
def _take_row_singletons(work: Work) -> None:
    """`row_mix` is the exclusive or of a row's columns, so it names the last one left."""
    form, count, new_head, stack = work.form, work.count, work.new_head, work.row_list
    start, index, row_count, row_mix = form.col_start, form.col_index, work.row_count, work.row_mix
    for i in range(form.rows):
        row_count[i], row_mix[i] = 0, 0
    for position in range(form.rows):
        j = work.basis.head[position]
        if count[j]:
            for k in range(start[j], start[j + 1]):
                row_count[index[k]] += 1
                row_mix[index[k]] ^= j
    top = 0
    for i in range(form.rows):
        stack[top] = i
        top += (row_count[i] == 1) & (new_head[i] < 0)
    while top:
        top -= 1
        row = stack[top] + 0
        if row_count[row] != 1:
            continue
        j = new_head[row] = row_mix[row]
        if not _add_column(work, row):
            new_head[row] = -1
            continue
        count[j] = 0
        for k in range(start[j], start[j + 1]):
            i = index[k]
            row_count[i] -= 1
            row_mix[i] ^= j
            stack[top] = i
            top += (row_count[i] == 1) & (new_head[i] < 0)


@kernel
def _take_column_singletons(work: Work) -> int:
    """Lists their rows in `work.row_list`, and returns how many. They are solved last, in the reverse order."""
    form, count, new_head, stack = work.form, work.count, work.new_head, work.candidate
    start, index = form.col_start, form.col_index
    top = taken = 0
    for position in range(form.rows):
        j = work.basis.head[position]
        if count[j]:
            open_rows = 0
            for k in range(start[j], start[j + 1]):
                open_rows += new_head[index[k]] < 0
            count[j], stack[top] = open_rows, j
            top += open_rows == 1
    while top:
        top -= 1
        j = stack[top]
        if count[j] != 1:
            continue
        k = start[j] + 0
        while new_head[index[k]] >= 0:
            k += 1
        row = index[k]
        new_head[row], count[j], work.row_list[taken] = j, 0, row
        taken += 1
        for k in range(form.row_start[row], work.row_end[row]):
            other = form.row_index[k]
            if count[other]:
                count[other] -= 1
                stack[top] = other
                top += count[other] == 1
    return taken
