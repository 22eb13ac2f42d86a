"""Presolve's passes over the whole matrix, as kernels."""

import math

from arrowlp_core.native.kernels import inline_kernel, kernel
from arrowlp_core.presolve.layout import CANCELLED, ROUNDING, Addition, Counting, Restriction, Sweep


@kernel
def lock_columns(task: Sweep) -> None:
    """It only clears flags, so several threads may share them."""
    start, index, value, falls, rises = task.matrix.start, task.matrix.index, task.matrix.value, task.falls, task.rises
    for row in range(task.begin, task.end):
        below, above = task.row_lower[row] > -math.inf, task.row_upper[row] < math.inf
        for k in range(start[row], start[row + 1]):
            if falls[index[k]] & (below if value[k] > 0 else above):
                falls[index[k]] = 0
            if rises[index[k]] & (above if value[k] > 0 else below):
                rises[index[k]] = 0


@inline_kernel
def _meets(activity: float, bound: float) -> bool:
    return abs(activity - bound) <= ROUNDING * abs(bound) < math.inf


@kernel
def compare_activities(task: Sweep) -> None:
    start, index, value = task.matrix.start, task.matrix.index, task.matrix.value
    for row in range(task.begin, task.end):
        least = most = 0.0
        for k in range(start[row], start[row + 1]):
            one, other = task.col_lower[index[k]] * value[k], task.col_upper[index[k]] * value[k]
            least, most = least + min(one, other), most + max(one, other)
        lower, upper = task.row_lower[row], task.row_upper[row]
        task.implied[row] = least >= lower and most <= upper
        task.at_most[row], task.at_least[row] = _meets(most, lower), _meets(least, upper)


@kernel
def count_entries(task: Counting) -> None:
    index, counts = task.index, task.counts
    for k in range(task.entries):
        counts[index[k]] += 1


@kernel
def restrict(task: Restriction) -> None:
    start, index, value, new_columns = task.matrix.start, task.matrix.index, task.matrix.value, task.new_columns
    new_start, new_index, new_value, rows, filled = task.result.start, task.result.index, task.result.value, 0, 0
    for row in range(task.rows):
        if task.kept_rows[row]:
            for k in range(start[row], start[row + 1]):
                new_index[filled], new_value[filled] = new_columns[index[k]], value[k]
                filled += new_columns[index[k]] >= 0
            rows += 1
            new_start[rows] = filled


@kernel
def add(task: Addition) -> None:
    """Of two matrices whose rows are sorted. Entries that cancel are left out."""
    matrix, added, new_index, new_value, filled = task.matrix, task.added, task.result.index, task.result.value, 0
    index, value, added_index, added_value = matrix.index, matrix.value, added.index, added.value
    for row in range(task.rows):
        k, end = int(matrix.start[row]), matrix.start[row + 1]
        for other in range(added.start[row], added.start[row + 1]):
            while k < end and index[k] < added_index[other]:
                new_index[filled], new_value[filled] = index[k], value[k]
                k, filled = k + 1, filled + 1
            own = 0.0
            if k < end and index[k] == added_index[other]:
                own, k = value[k], k + 1
            new_index[filled], new_value[filled] = added_index[other], own + added_value[other]
            filled += abs(new_value[filled]) > CANCELLED * abs(own)
        for rest in range(k, end):
            new_index[filled], new_value[filled] = index[rest], value[rest]
            filled += 1
        task.result.start[row + 1] = filled


ENTRIES = (lock_columns, compare_activities, count_entries, restrict, add)
