"""The inverse of a basis as a product of eta columns: solving with it, adding to it, and copying it."""

from arrowlp_core.native.kernels import kernel
from arrowlp_core.native.structs import Doubles
from arrowlp_workers.simplex.layout import NEGLIGIBLE, Basis, Form


@kernel
def solve_forward(basis: Basis, x: Doubles) -> None:
    """x becomes the inverse times x."""
    row, scale, start, index, value = basis.eta_row, basis.eta_scale, basis.eta_start, basis.eta_index, basis.eta_value
    for eta in range(basis.etas):
        pivot = x[row[eta]]
        if abs(pivot) > NEGLIGIBLE:
            pivot *= scale[eta]
            x[row[eta]] = pivot
            k, end = start[eta], start[eta + 1]
            while k < end:
                x[index[k]] -= pivot * value[k]
                k += 1


@kernel
def solve_backward(basis: Basis, y: Doubles) -> None:
    """y becomes y times the inverse."""
    row, scale, start, index, value = basis.eta_row, basis.eta_scale, basis.eta_start, basis.eta_index, basis.eta_value
    k = start[basis.etas] - 1
    for eta in range(basis.etas - 1, -1, -1):
        total, other, first = y[row[eta]], 0.0, start[eta]
        while k > first:
            total -= value[k] * y[index[k]]
            other -= value[k - 1] * y[index[k - 1]]
            k -= 2
        if k == first:
            total -= value[k] * y[index[k]]
            k -= 1
        y[row[eta]] = (total + other) * scale[eta]


@kernel
def close_eta(basis: Basis, row: int, pivot: float, end: int) -> None:
    """Make an eta of the entries written up to `end`, unless it would do nothing."""
    eta = basis.etas
    if end > basis.eta_start[eta] or pivot != 1:
        basis.eta_row[eta], basis.eta_scale[eta], basis.eta_start[eta + 1] = row, 1 / pivot, end
        basis.etas = eta + 1


@kernel
def copy_basis(form: Form, source: Basis, target: Basis) -> None:
    """The factors are left behind if the target has no room for them."""
    target.elastic = source.elastic
    head, weight, state = source.head, source.weight, source.state
    to_head, to_weight, to_state = target.head, target.weight, target.state
    for i in range(form.rows):
        to_head[i], to_weight[i] = head[i], weight[i]
    for j in range(form.all_variables):
        to_state[j] = state[j]
    target.factored = source.factored and source.eta_start[source.etas] <= target.capacity
    if not target.factored:
        return
    target.etas, target.factor_etas, target.factor_cost = source.etas, source.factor_etas, source.factor_cost
    row, scale, start = source.eta_row, source.eta_scale, source.eta_start
    to_row, to_scale, to_start = target.eta_row, target.eta_scale, target.eta_start
    for eta in range(source.etas + 1):
        to_row[eta], to_scale[eta], to_start[eta] = row[eta], scale[eta], start[eta]
    index, value, to_index, to_value = source.eta_index, source.eta_value, target.eta_index, target.eta_value
    for k in range(start[source.etas]):
        to_index[k], to_value[k] = index[k], value[k]
