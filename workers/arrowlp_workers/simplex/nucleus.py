"""Gaussian elimination of a basis's nucleus, with Markowitz's choice of pivots.

Values stand in a dense square, so that fill needs no search; lists of each row's and column's entries keep it sparse.
"""

from arrowlp_core.native.kernels import kernel
from arrowlp_workers.simplex.etas import close_eta
from arrowlp_workers.simplex.layout import NEGLIGIBLE, Nucleus, Work

SMALLEST_PIVOT = 1e-10
THRESHOLD = 0.1
DONE = 1 << 30
"""The count of a row or column that has its pivot."""
CANCELLED = 1e-200
"""Stands for an entry that has become zero, since zero means that there is no entry."""


@kernel
def factor_nucleus(work: Work) -> bool:
    nucleus, size, cols = work.nucleus, 0, 0
    for i in range(work.form.rows):
        nucleus.place[i], nucleus.row[size], nucleus.variable[cols] = -1, i, work.basis.head[i]
        if work.new_head[i] < 0:
            nucleus.place[i] = size
            size += 1
        cols += work.count[work.basis.head[i]] > 0
    if cols != size or size > nucleus.limit:
        return False
    _gather(work, size)
    step = 0
    while step < size and _choose_pivot(nucleus, size, step):
        _eliminate(work, size, step)
        step += 1
    if step == size:
        _add_upper_factor(work, size)
    for col in range(size):
        for k in range(nucleus.col_length[col]):
            nucleus.value[nucleus.in_col[col * size + k] * size + col] = 0.0
    return step == size


@kernel
def _gather(work: Work, size: int) -> None:
    form, nucleus = work.form, work.nucleus
    for k in range(size):
        nucleus.row_length[k], nucleus.col_length[k] = 0, 0
    for col in range(size):
        j = nucleus.variable[col]
        for k in range(form.col_start[j], form.col_start[j + 1]):
            row = nucleus.place[form.col_index[k]]
            if row >= 0:
                nucleus.value[row * size + col] = form.col_value[k]
                nucleus.in_row[row * size + nucleus.row_length[row]] = col
                nucleus.in_col[col * size + nucleus.col_length[col]] = row
                nucleus.row_length[row] += 1
                nucleus.col_length[col] += 1
    for k in range(size):
        nucleus.row_count[k], nucleus.col_count[k] = nucleus.row_length[k], nucleus.col_length[k]


@kernel
def _choose_pivot(nucleus: Nucleus, size: int, step: int) -> bool:
    """The best stable entry of the two shortest columns."""
    row_count, col_count, in_col, value = nucleus.row_count, nucleus.col_count, nucleus.in_col, nucleus.value
    fewest = DONE + 0
    for col in range(size):
        fewest = min(fewest, col_count[col] + 0)
    best, tried = 1e300, 0
    for col in range(size):
        if col_count[col] != fewest:
            continue
        largest = 0.0
        for k in range(col * size, col * size + nucleus.col_length[col]):
            if row_count[in_col[k]] != DONE:
                largest = max(largest, abs(value[in_col[k] * size + col]))
        if largest < SMALLEST_PIVOT:
            return False
        for k in range(col * size, col * size + nucleus.col_length[col]):
            share = abs(value[in_col[k] * size + col]) / largest
            merit = row_count[in_col[k]] - 0.5 * share
            if share >= THRESHOLD and merit < best and row_count[in_col[k]] != DONE:
                best, nucleus.pivot_row[step], nucleus.pivot_col[step] = merit, in_col[k], col
        tried += 1
        if tried == 4 or fewest == 1:
            break
    return True


@kernel
def _eliminate(work: Work, size: int, step: int) -> None:
    nucleus, basis = work.nucleus, work.basis
    value, in_row, in_col = nucleus.value, nucleus.in_row, nucleus.in_col
    row_count, col_count = nucleus.row_count, nucleus.col_count
    row_length, col_length = nucleus.row_length, nucleus.col_length
    row, col = nucleus.pivot_row[step], nucleus.pivot_col[step]
    row_count[row], col_count[col] = DONE, DONE
    others, entries, width = work.candidate, work.candidate_size, 0
    for k in range(row * size, row * size + row_length[row]):
        other = in_row[k]
        if col_count[other] != DONE:
            col_count[other] -= 1
            others[width], entries[width] = other, value[row * size + other]
            width += abs(entries[width]) > NEGLIGIBLE
    at, inverse = basis.eta_start[basis.etas] + 0, 1 / value[row * size + col]
    for k in range(col * size, col * size + col_length[col]):
        below = in_col[k]
        if row_count[below] == DONE:
            continue
        row_count[below] -= 1
        multiple = value[below * size + col] * inverse
        value[below * size + col] = CANCELLED
        if abs(multiple) <= NEGLIGIBLE:
            continue
        basis.eta_index[at], basis.eta_value[at] = nucleus.row[below], multiple
        at += 1
        for position in range(width):
            other = others[position]
            before = value[below * size + other]
            value[below * size + other] = (before - multiple * entries[position]) + CANCELLED
            if before == 0:
                in_row[below * size + row_length[below]], in_col[other * size + col_length[other]] = other, below
                row_length[below] += 1
                col_length[other] += 1
                row_count[below] += 1
                col_count[other] += 1
        basis.factor_cost += 8 * width
    basis.factor_cost += size + 250
    work.new_head[nucleus.row[row]] = nucleus.variable[col]
    close_eta(basis, nucleus.row[row] + 0, 1.0, at)


@kernel
def _add_upper_factor(work: Work, size: int) -> None:
    """Each column's entries above its pivot, and those in rows outside the nucleus."""
    form, nucleus, basis = work.form, work.nucleus, work.basis
    for step in range(size - 1, -1, -1):
        row, col = nucleus.pivot_row[step], nucleus.pivot_col[step]
        at, j = basis.eta_start[basis.etas] + 0, nucleus.variable[col]
        for k in range(col * size, col * size + nucleus.col_length[col]):
            above = nucleus.in_col[k]
            basis.eta_index[at], basis.eta_value[at] = nucleus.row[above], nucleus.value[above * size + col]
            at += (above != row) & (abs(basis.eta_value[at]) > NEGLIGIBLE)
        for k in range(form.col_start[j], form.col_start[j + 1]):
            basis.eta_index[at], basis.eta_value[at] = form.col_index[k], form.col_value[k]
            at += nucleus.place[form.col_index[k]] < 0
        close_eta(basis, nucleus.row[row] + 0, nucleus.value[row * size + col], at)
