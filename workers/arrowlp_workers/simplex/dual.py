"""The dual simplex method, with steepest-edge pricing and a bound-flipping ratio test.

It works on the reduced costs alone, shifting and perturbing them freely. The caller restores the true costs afterwards.
"""

import math

from arrowlp_core.native.kernels import kernel
from arrowlp_workers.simplex.etas import solve_forward
from arrowlp_workers.simplex.layout import AT_LOWER, FAILED, FREE, INDEX_MASK, INFEASIBLE, RESTART, SOLVED, Work
from arrowlp_workers.simplex.pivoting import (
    compute_pivot_column,
    compute_pivot_row,
    exchange,
    factors_are_worn,
    ranked,
)

PERTURBATION = 5e-7
SMALLEST_PIVOT = 1e-8


@kernel
def perturb(work: Work) -> None:
    """Make every reduced cost feasible, and break their ties."""
    state, reduced, cost, noise, unit = work.basis.state, work.reduced, work.cost, work.noise, work.cost_unit
    for j in range(work.variables):
        direction = float(state[j]) if state[j] & 1 else 0.0
        reduced[j] = direction * (abs(reduced[j]) + PERTURBATION * noise[j] * (unit + abs(cost[j])))


@kernel
def run_dual(work: Work) -> int:
    """Pivot until the basis is feasible. RESTART asks for new factors."""
    basis = work.basis
    while work.pivots < work.pivot_limit:
        row = _choose_row(work)
        if row < 0:
            return SOLVED
        if factors_are_worn(work):
            return RESTART
        basis.weight[row] = compute_pivot_row(work, row)
        to_upper = work.basic_value[row] > work.basic_upper[row]
        bound = work.basic_upper[row] if to_upper else work.basic_lower[row]
        chosen = _choose_entering(work, work.basic_value[row] - bound)
        if chosen < 0:
            return INFEASIBLE
        entering = work.packed_index[chosen] + 0
        end = compute_pivot_column(work, entering)
        pivot = work.column[row]
        if abs(pivot - work.packed_value[chosen]) > 1e-7 * abs(pivot):
            return RESTART if basis.etas > basis.factor_etas else FAILED
        _update_weights(work, row, end)
        if work.flips:
            _flip(work)
        if basis.state[entering] == FREE or work.reduced[entering] * basis.state[entering] < 0:
            work.reduced[entering] = 0.0
        exchange(work, row, entering, end, (work.basic_value[row] - bound) / pivot, to_upper)
    return FAILED


@kernel
def _choose_row(work: Work) -> int:
    x, lower, upper, weight = work.basic_value, work.basic_lower, work.basic_upper, work.basis.weight
    tolerance, best = work.primal_tolerance, -1
    for i in range(work.form.rows):
        below, above = lower[i] - x[i], x[i] - upper[i]
        excess = below if below > above else above
        rank = ranked(excess * excess / weight[i], i)
        best = max(best, rank if excess > tolerance else -1)
    return best if best < 0 else best & INDEX_MASK


@kernel
def _choose_entering(work: Work, excess: float) -> int:
    """Its place in the packed row, or -1. The first `work.flips` candidates go to their other bound instead.

    Breakpoints are passed a bunch at a time, each as wide as the tolerance allows, so that the last bunch offers a
    choice of pivots (Harris 1973).
    """
    state, reduced, variables, entries = work.basis.state, work.reduced, work.packed_index, work.packed_value
    candidate, sizes, rooms = work.candidate, work.candidate_size, work.candidate_room
    sign, tolerance, count = (1.0 if excess > 0 else -1.0), 0.5 * work.dual_tolerance, 0
    for k in range(work.packed):
        j = variables[k]
        direction = float(state[j])
        size = abs(entries[k]) if state[j] == FREE else sign * direction * entries[k]
        candidate[count], sizes[count], rooms[count] = k, size, direction * reduced[j]
        count += size > SMALLEST_PIVOT
    slope, passed = abs(excess), 0
    while passed < count:
        reach = math.inf
        for k in range(passed, count):
            ratio = ((rooms[k] if rooms[k] > 0 else 0.0) + tolerance) / sizes[k]
            reach = ratio if ratio < reach else reach
        work.flips, largest, chosen = passed, 0.0, -1
        for k in range(passed, count):
            if rooms[k] <= reach * sizes[k] * (1 + 1e-12):
                place, size = candidate[k], sizes[k]
                slope -= size * (work.upper[variables[place]] - work.lower[variables[place]])
                if size > largest:
                    largest, chosen = size, place
                candidate[k], sizes[k], rooms[k] = candidate[passed], sizes[passed], rooms[passed]
                candidate[passed] = place
                passed += 1
        if slope <= work.primal_tolerance or chosen < 0:
            return chosen
    return -1


@kernel
def _update_weights(work: Work, row: int, end: int) -> None:
    """Forrest and Goldfarb's (1992) update. It uses up `rho`."""
    basis, tau, inverse = work.basis, work.rho, 1 / work.column[row]
    weight, index, value = basis.weight, basis.eta_index, basis.eta_value
    solve_forward(basis, tau)
    own = weight[row]
    for k in range(basis.eta_start[basis.etas], end):
        i, ratio = index[k], value[k] * inverse
        updated = weight[i] + ratio * (ratio * own - 2 * tau[i])
        weight[i] = updated if updated > 1e-4 else 1e-4
    weight[row] = own * inverse * inverse


@kernel
def _flip(work: Work) -> None:
    form, state, change, x = work.form, work.basis.state, work.rho, work.basic_value
    for i in range(form.rows):
        change[i] = 0.0
    for position in range(work.flips):
        j = work.packed_index[work.candidate[position]]
        other = work.upper[j] if state[j] == AT_LOWER else work.lower[j]
        step = other - work.value[j]
        work.value[j], state[j] = other, -state[j]
        for k in range(form.col_start[j], form.col_start[j + 1]):
            change[form.col_index[k]] += step * form.col_value[k]
    solve_forward(work.basis, change)
    for i in range(form.rows):
        x[i] -= change[i]
