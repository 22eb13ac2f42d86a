"""The primal simplex method with Devex pricing, for a feasible basis whose costs have changed."""

import math

from arrowlp_core.native.kernels import kernel
from arrowlp_workers.simplex.layout import AT_LOWER, FAILED, FREE, INDEX_MASK, RESTART, SOLVED, Work
from arrowlp_workers.simplex.pivoting import (
    compute_pivot_column,
    compute_pivot_row,
    exchange,
    factors_are_worn,
    ranked,
)

SMALLEST_PIVOT = 1e-8


@kernel
def run_primal(work: Work) -> int:
    """Pivot until the basis is optimal. RESTART asks for new factors, and an unbounded block is FAILED."""
    basis, reference = work.basis, work.spare
    for j in range(work.variables):
        reference[j] = 1.0
    while work.pivots < work.pivot_limit:
        entering = _choose_entering(work)
        if entering < 0:
            return SOLVED
        if factors_are_worn(work):
            return RESTART
        end = compute_pivot_column(work, entering)
        direction, span = (1.0 if work.reduced[entering] < 0 else -1.0), work.upper[entering] - work.lower[entering]
        row = _choose_row(work, end, direction, span)
        if row < 0:
            if span == math.inf:
                return FAILED
            _flip(work, entering, end, direction * span)
            continue
        pivot, to_upper = work.column[row], work.column[row] * direction < 0
        step = (work.basic_value[row] - (work.basic_upper[row] if to_upper else work.basic_lower[row])) / pivot
        basis.weight[row] = compute_pivot_row(work, row) / (pivot * pivot)
        own, variables, entries = reference[entering] / (pivot * pivot), work.packed_index, work.packed_value
        for k in range(work.packed):
            reference[variables[k]] = max(reference[variables[k]], own * entries[k] * entries[k])
        reference[basis.head[row]] = max(own, 1.0)
        exchange(work, row, entering, end, step if step * direction > 0 else 0.0, to_upper)
    return FAILED


@kernel
def _choose_entering(work: Work) -> int:
    state, reduced, reference, tolerance, best = work.basis.state, work.reduced, work.spare, work.dual_tolerance, -1
    for j in range(work.variables):
        now, cost = state[j], reduced[j]
        gain = abs(cost) if now == FREE else -cost * now
        rank = ranked(gain * gain / reference[j], j)
        best = max(best, rank if (gain > tolerance) & ((now & 3) != 0) else -1)
    return best if best < 0 else best & INDEX_MASK


@kernel
def _choose_row(work: Work, end: int, direction: float, span: float) -> int:
    """The largest pivot among the rows that block first, within the tolerance; -1 if none blocks before `span`."""
    basis, x, lower, upper = work.basis, work.basic_value, work.basic_lower, work.basic_upper
    first, index, value, rooms = basis.eta_start[basis.etas], basis.eta_index, basis.eta_value, work.rho
    reach, tolerance = math.inf, 0.5 * work.primal_tolerance
    for k in range(first, end):
        i, size = index[k], abs(value[k])
        room = x[i] - lower[i] if value[k] * direction > 0 else upper[i] - x[i]
        rooms[k - first] = room if size > SMALLEST_PIVOT else math.inf
        reach = min(reach, (max(rooms[k - first], 0.0) + tolerance) / size)
    row, largest = -1, 0.0
    if reach < span:
        for k in range(first, end):
            size = abs(value[k])
            if rooms[k - first] <= reach * size * (1 + 1e-12) and size > largest:
                row, largest = index[k], size
    return row


@kernel
def _flip(work: Work, j: int, end: int, step: float) -> None:
    basis = work.basis
    for k in range(basis.eta_start[basis.etas], end):
        work.basic_value[basis.eta_index[k]] -= step * basis.eta_value[k]
    work.value[j] = work.upper[j] if basis.state[j] == AT_LOWER else work.lower[j]
    basis.state[j] = -basis.state[j]
    work.pivots += 1
    work.changed = 1
