"""From any basis to an optimal one, which is accepted only after its residuals have been checked."""

import math

from arrowlp_core.native.kernels import kernel
from arrowlp_workers.simplex.dual import perturb, run_dual
from arrowlp_workers.simplex.factor import factor
from arrowlp_workers.simplex.layout import AT_LOWER, AT_UPPER, BASIC, FAILED, FIXED, FREE, RESTART, SOLVED, Work
from arrowlp_workers.simplex.pivoting import compute_basic_values, compute_duals
from arrowlp_workers.simplex.primal import run_primal

MOST_PHASES = 12
# In the user's units, and a tenth of what the verifier allows by default.
ACCEPTED_ERROR = 1e-7


@kernel
def start_from_slacks(work: Work) -> None:
    form, basis = work.form, work.basis
    for j in range(form.all_variables):
        basis.state[j] = AT_LOWER
    for i in range(form.rows):
        basis.head[i], basis.state[form.cols + i], basis.weight[i] = form.cols + i, BASIC, 1.0
    basis.factored = 0


@kernel
def optimise(work: Work, still_feasible: bool) -> int:
    """`still_feasible` says that only the costs have changed since this basis was optimal."""
    basis, phases, flipping, dual_under_way = work.basis, 0, not still_feasible, False
    while phases < MOST_PHASES:
        if not basis.factored and not factor(work):
            start_from_slacks(work)
            phases, flipping, dual_under_way = phases + 4, True, False
            continue
        improving = 0
        if not dual_under_way:
            compute_duals(work)
            improving = _place_nonbasics(work, flipping)
        outside, flipping = compute_basic_values(work), False
        if outside:
            if not dual_under_way:
                perturb(work)
            outcome = run_dual(work)
        elif dual_under_way:
            outcome = SOLVED
        elif improving:
            outcome = run_primal(work)
        elif _is_accurate(work):
            return SOLVED
        elif basis.etas > basis.factor_etas:
            outcome, phases = RESTART, phases + 1
        else:
            return FAILED
        dual_under_way = outcome == RESTART and outside > 0
        if outcome == RESTART:
            basis.factored = 0
        elif outcome == SOLVED:
            phases += 1
        else:
            return outcome
    return FAILED


@kernel
def _place_nonbasics(work: Work, flipping: bool) -> int:
    """Put each at a bound: with `flipping`, at the one that its reduced cost asks for. Returns how many would gain."""
    state, value, lower, upper, reduced = work.basis.state, work.value, work.lower, work.upper, work.reduced
    tolerance, improving = work.dual_tolerance, 0
    flip_beyond = tolerance if flipping else math.inf
    for j in range(work.variables):
        low, high, gain, was = lower[j], upper[j], reduced[j], state[j]
        stays_up = (gain < -flip_beyond) | ((was == AT_UPPER) & (gain <= flip_beyond))
        up = (high < math.inf) & (stays_up | (low == -math.inf))
        free, nonbasic = (low == -math.inf) & (high == math.inf), was != BASIC
        now = FIXED if low == high else AT_UPPER if up else FREE if free else AT_LOWER
        state[j] = now if nonbasic else BASIC
        value[j] = (high if up else low) if nonbasic & (not free) else 0.0
        improving += nonbasic & (low < high) & (((gain < -tolerance) & (not up)) | ((gain > tolerance) & (up | free)))
    return improving


@kernel
def _is_accurate(work: Work) -> bool:
    """Checks bounds, rows and reduced costs against the matrix itself, and writes the basic values into `value`."""
    form, x, head, residual, scale = work.form, work.basic_value, work.basis.head, work.rho, work.form.col_scale
    start, index, entry, value, reduced = form.col_start, form.col_index, form.col_value, work.value, work.reduced
    lower, upper, cost, faults = work.lower, work.upper, work.cost, 0
    for i in range(form.rows):
        j, residual[i] = head[i], work.right_side[i]
        value[j] = x[i]
        allowed = ACCEPTED_ERROR * (1 + abs(x[i]) * scale[j])
        faults += not max(lower[j] - x[i], x[i] - upper[j]) * scale[j] <= allowed
        faults += not abs(reduced[j]) <= 10 * work.dual_tolerance
    nonzero, count = work.candidate, 0
    for j in range(work.variables):
        nonzero[count] = j
        count += value[j] != 0
    for position in range(count):
        j = nonzero[position]
        k, end, amount = start[j], start[j + 1], value[j]
        while k < end:
            residual[index[k]] -= amount * entry[k]
            k += 1
    for i in range(form.rows):
        slack = form.cols + i
        faults += not abs(residual[i]) * scale[slack] <= 0.1 * ACCEPTED_ERROR * (1 + abs(value[slack]) * scale[slack])
    for j in range(work.variables):
        gain = reduced[j]
        unlimited = (lower[j] == -math.inf) if gain > 0 else (upper[j] == math.inf)
        faults += unlimited & (abs(gain) > ACCEPTED_ERROR * (scale[j] + abs(cost[j])))
    return faults == 0
