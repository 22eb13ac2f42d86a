"""The vector work of a primal-dual iteration, with each pass over memory doing all that it can.

With h = Σ sign·(wanted - multiplier·violation)/slack over a node's bounds, where `wanted` is the change in slack times
multiplier, the right side is  residual - h  for a column, h/D for an inequality and the residual for an equation.

Kernels leave what they find in `found`, in the order of the fields in `findings.py`.
"""

import math

from arrowlp_core.native.kernels import kernel, shifted, summing_kernel
from arrowlp_core.native.structs import Doubles
from arrowlp_workers.kkt.layout import BY_BOTH, BY_SLACK, COLUMN, EQUATION, INEQUALITY, WEIGHTS, Iterate

TRIES = len(WEIGHTS)
# The proximal term of a node fades as its value grows beyond this, or no step could double such a value.
LARGE_VALUE = 1e5


@kernel
def advance(it: Iterate) -> None:
    """Given the primal and the dual step's length. An inequality's dual is the sum of its multipliers."""
    primal, dual = it.given[0], it.given[1]
    point, direction, kind, slack, multiplier = it.point, it.direction, it.kind, it.slack, it.multiplier
    slack_step, multiplier_step = it.slack_step, it.multiplier_step
    for i in range(it.own):
        moved = point[i] + (primal if kind[i] == COLUMN else dual) * direction[i]
        point[i] = 0.0 if kind[i] == INEQUALITY else moved
    for k in range(it.bounds):
        slack[k] += primal * slack_step[k]
        multiplier[k] += dual * multiplier_step[k]
    for k in range(it.column_bounds, it.bounds):
        point[it.node[k]] += it.sign[k] * multiplier[k]


@kernel
def multiply(it: Iterate) -> None:
    """product = matrix · point. Given 1 it multiplies the direction, and given 2 the solution."""
    start, index, value, product = it.matrix.start, it.matrix.index, it.matrix.value, it.product
    vector = it.point if it.given[0] == 0 else it.direction if it.given[0] == 1 else it.solution
    for i in range(it.size):
        total = 0.0
        for k in range(start[i], start[i + 1]):
            total += value[k] * vector[index[k]]
        product[i] = total


@summing_kernel
def measure(it: Iterate) -> None:
    """Finds the `Measures`."""
    point, product, target, kind, residual = it.point, it.product, it.target, it.kind, it.residual
    node, sign, limit, slack, multiplier, violation = it.node, it.sign, it.limit, it.slack, it.multiplier, it.violation
    cost = dual_value = products = weighted_primal = weighted_dual = x_roots = y_roots = primal_error = dual_error = 0.0
    for i in range(it.own):
        residual[i] = 0.0 if kind[i] == INEQUALITY else target[i] - product[i]
        cost += target[i] * point[i] if kind[i] == COLUMN else 0.0
        dual_value += target[i] * point[i] if kind[i] == EQUATION else 0.0
    for k in range(it.bounds):
        i, of_column = node[k], k < it.column_bounds
        off = violation[k] = sign[k] * (point[i] if of_column else product[i]) - limit[k] - slack[k]
        dual_value += limit[k] * multiplier[k]
        products += slack[k] * multiplier[k]
        weighted_primal += abs(off) * multiplier[k]
        primal_error = max(primal_error, -(off + slack[k]) / (abs(limit[k]) + 1.0))
        if of_column:
            residual[i] -= sign[k] * multiplier[k]
    for i in range(it.own):
        weighted, error = abs(residual[i] * point[i]), abs(residual[i]) / (1 + abs(target[i]))
        root, is_column = math.sqrt(abs(point[i])), kind[i] == COLUMN
        weighted_primal += 0.0 if is_column else weighted
        weighted_dual += weighted if is_column else 0.0
        x_roots += root if is_column else 0.0
        y_roots += 0.0 if is_column else root
        dual_error = max(dual_error, error if is_column else 0.0)
        primal_error = max(primal_error, 0.0 if is_column else error)
    found = it.found
    found[0], found[1], found[2], found[3], found[4] = cost, dual_value, products, weighted_primal, weighted_dual
    found[5], found[6], found[7], found[8] = x_roots, y_roots, primal_error, dual_error


@kernel
def _share(metric: int, slack: float, multiplier: float) -> float:
    """What a bound adds to D, over its multiplier."""
    return 1 / slack if metric == BY_BOTH else 1 / (slack * multiplier) if metric == BY_SLACK else 1.0


@kernel
def weigh(it: Iterate) -> None:
    """The matrix's diagonal, given the `Regularisation`."""
    pivots, give, kind, node, gain, sign, point = it.pivots, it.give, it.kind, it.node, it.gain, it.sign, it.point
    slack, multiplier, of_columns, of_free, of_rows = it.slack, it.multiplier, it.given[0], it.given[1], it.given[2]
    metric, is_leaf = it.metric, it.is_leaf
    for i in range(it.own):
        pivots[i] = 0
    for k in range(it.bounds):
        share = _share(metric, slack[k], multiplier[k])
        pivots[node[k]] += multiplier[k] * share
        gain[k] = -sign[k] * share
    for i in range(it.own):
        fading = 1 / (1 + abs(point[i]) * (1 / LARGE_VALUE)) ** 2
        give[i] = 1 / pivots[i] if kind[i] == INEQUALITY else 0.0
        of_column = -pivots[i] - fading * (of_free if pivots[i] == 0 and is_leaf[i] else of_columns)
        pivots[i] = of_column if kind[i] == COLUMN else give[i] + fading * of_rows
    for k in range(it.column_bounds, it.bounds):
        gain[k] *= -give[node[k]]


@kernel
def predictor_rhs(it: Iterate) -> None:
    """The predictor's right side, which would remove all residuals and products."""
    right_side, solution, node, gain = it.right_side, it.solution, it.node, it.gain
    slack, multiplier, violation, residual = it.slack, it.multiplier, it.violation, it.residual
    for i in range(it.own):
        solution[i] = residual[i]
    for k in range(it.bounds):
        solution[node[k]] -= gain[k] * multiplier[k] * (slack[k] + violation[k])
    for i in range(it.own):
        right_side[i] = solution[i]


@kernel
def _change(it: Iterate, k: int) -> float:
    """Of the sign·t of a bound, by the last solution."""
    i = it.node[k]
    return it.sign[k] * (it.solution[i] if k < it.column_bounds else it.right_side[i] - it.give[i] * it.solution[i])  # type: ignore[no-any-return]


@summing_kernel
def predict(it: Iterate) -> None:
    """Finds the `StepFindings`."""
    slack, multiplier, slack_step, multiplier_step = it.slack, it.multiplier, it.slack_step, it.multiplier_step
    direction, solution, violation = it.direction, it.solution, it.violation
    by_primal = by_dual = by_both = 0.0
    primal = dual = 1.0
    for i in range(it.size):
        direction[i] = solution[i]
    for k in range(it.bounds):
        step = slack_step[k] = _change(it, k) + violation[k]
        share = step / slack[k]
        other = multiplier_step[k] = -multiplier[k] * (1 + share)
        primal, dual = max(primal, -share), max(dual, 1 + share)
        by_primal, by_dual, by_both = (
            by_primal + step * multiplier[k],
            by_dual + slack[k] * other,
            by_both + step * other,
        )
    found = it.found
    found[0], found[1], found[2], found[3], found[4], found[5] = by_primal, by_dual, by_both, primal, dual, 0.0


@kernel
def corrector_rhs(it: Iterate) -> None:
    """A corrector's right side. Given the target product and two zeros, it is Mehrotra's. Given the target, the lengths
    of a trial step and the band around the target into which its products should come, it is Gondzio's.
    """
    target, primal, dual = it.given[0], it.given[1], it.given[2]
    low, high = it.given[3] * target, it.given[4] * target
    slack, multiplier, slack_step, multiplier_step = it.slack, it.multiplier, it.slack_step, it.multiplier_step
    right_side, solution, node, gain, wanted = it.right_side, it.solution, it.node, it.gain, it.multiplier_correction
    for i in range(it.own):
        solution[i] = 0
    for k in range(it.bounds):
        if primal == 0:
            wanted[k] = target - slack_step[k] * multiplier_step[k]
        else:
            product = (slack[k] + primal * slack_step[k]) * (multiplier[k] + dual * multiplier_step[k])
            wanted[k] = max(min(max(product, low), high) - product, -high)
    for k in range(it.bounds):
        solution[node[k]] += gain[k] * wanted[k]
    for i in range(it.own):
        right_side[i] = solution[i]


@kernel
def _limit(inverses: Doubles, value: float, step: float, correction: float) -> None:
    step, correction = -step / value, -correction / value
    for weight in range(TRIES):
        inverses[weight] = max(inverses[weight], step + WEIGHTS[weight] * correction)


@kernel
def try_corrector(it: Iterate) -> None:
    """Finds the inverse of the longest primal step at each weight of the corrector, and then those of the dual."""
    slack, multiplier, slack_step, multiplier_step = it.slack, it.multiplier, it.slack_step, it.multiplier_step
    slack_correction, multiplier_correction, primal = it.slack_correction, it.multiplier_correction, it.found
    dual = shifted(primal, TRIES)
    for weight in range(2 * TRIES):
        primal[weight] = it.given[0]
    least_primal = least_dual = it.given[0]
    for k in range(it.bounds):
        change = slack_correction[k] = _change(it, k)
        other = multiplier_correction[k] = (multiplier_correction[k] - multiplier[k] * change) / slack[k]
        if least_primal * slack[k] + slack_step[k] + min(change, change * WEIGHTS[0]) < 0:
            _limit(primal, slack[k], slack_step[k], change)
            least_primal = _least(primal)
        if least_dual * multiplier[k] + multiplier_step[k] + min(other, other * WEIGHTS[0]) < 0:
            _limit(dual, multiplier[k], multiplier_step[k], other)
            least_dual = _least(dual)


@kernel
def _least(inverses: Doubles) -> float:
    least = inverses[0]
    for weight in range(1, TRIES):
        least = min(least, inverses[weight])
    return least  # type: ignore[no-any-return]


@kernel
def take_corrector(it: Iterate) -> None:
    """Given its primal and its dual weight. Neither changes what the direction does to the residuals."""
    primal, dual, direction, solution, kind = it.given[0], it.given[1], it.direction, it.solution, it.kind
    slack_step, multiplier_step = it.slack_step, it.multiplier_step
    slack_correction, multiplier_correction = it.slack_correction, it.multiplier_correction
    for i in range(it.size):
        direction[i] += (primal if kind[i] == COLUMN else dual) * solution[i]
    for k in range(it.bounds):
        slack_step[k] += primal * slack_correction[k]
        multiplier_step[k] += dual * multiplier_correction[k]


@summing_kernel
def refinement_rhs(it: Iterate) -> None:
    """What the direction, whose product is at hand, fails to do to the residuals. Finds the `StepFindings`.

    Given the weights of a primal and of a dual error, and of an error times its node's value.
    """
    right_side, node, sign, kind, product, errors = (
        it.right_side,
        it.node,
        it.sign,
        it.kind,
        it.product,
        it.slack_correction,
    )
    slack, multiplier, slack_step, multiplier_step = it.slack, it.multiplier, it.slack_step, it.multiplier_step
    residual, target, point, weight, gain, violation = (
        it.residual,
        it.target,
        it.point,
        it.error_weight,
        it.gain,
        it.violation,
    )
    of_primal, of_dual, of_value = it.given[0], it.given[1], it.given[2]
    by_primal = by_dual = by_both = primal = dual = error = 0.0
    for i in range(it.own):
        right_side[i] = 0.0 if kind[i] == INEQUALITY else residual[i] - product[i]
    for k in range(it.column_bounds):
        errors[k] = 0
        right_side[node[k]] -= sign[k] * multiplier_step[k]
    for k in range(it.column_bounds, it.bounds):
        errors[k] = sign[k] * product[node[k]] + violation[k] - slack_step[k]
        right_side[node[k]] -= gain[k] * multiplier[k] * errors[k]
    for k in range(it.bounds):
        by_primal += slack_step[k] * multiplier[k]
        by_dual += slack[k] * multiplier_step[k]
        by_both += slack_step[k] * multiplier_step[k]
        primal, dual = max(primal, -slack_step[k] / slack[k]), max(dual, -multiplier_step[k] / multiplier[k])
    for i in range(it.own):
        weight[i] = max((of_dual if kind[i] == COLUMN else of_primal) / (1 + abs(target[i])), of_value * abs(point[i]))
        error = max(error, abs(right_side[i]) * weight[i])
    found = it.found
    found[0], found[1], found[2], found[3], found[4], found[5] = by_primal, by_dual, by_both, primal, dual, error


@kernel
def refine(it: Iterate) -> None:
    """Adds the solution to the direction."""
    for i in range(it.size):
        it.direction[i] += it.solution[i]
    for k in range(it.bounds):
        change = _change(it, k) + it.slack_correction[k]
        it.slack_step[k] += change
        it.multiplier_step[k] -= it.multiplier[k] * change / it.slack[k]
    # A slack may be far smaller than the error just mended. The step of the row's dual then has the truer digits.
    missing = it.right_side
    for i in range(it.own):
        missing[i] = it.direction[i]
    for k in range(it.column_bounds, it.bounds):
        missing[it.node[k]] -= it.sign[k] * it.multiplier_step[k]
    for k in range(it.column_bounds, it.bounds):
        it.multiplier_step[k] += it.gain[k] * it.multiplier[k] * missing[it.node[k]]


@kernel
def projection_rhs(it: Iterate) -> None:
    """The right side that removes the dual residual alone if that is given, and else the primal one."""
    is_dual, right_side, solution, kind, residual = it.given[0] != 0, it.right_side, it.solution, it.kind, it.residual
    node, gain, multiplier, violation = it.node, it.gain, it.multiplier, it.violation
    for i in range(it.own):
        solution[i] = residual[i] if (kind[i] == COLUMN) == is_dual else 0.0
        it.error_weight[i] = 1 / (1 + abs(it.target[i]))
    for k in range(0 if is_dual else it.bounds):
        solution[node[k]] -= gain[k] * multiplier[k] * violation[k]
    for i in range(it.own):
        right_side[i] = solution[i]


@kernel
def project(it: Iterate) -> None:
    """Makes the solution the dual half of the direction if that is given, and else the primal half.

    Finds the inverse of the longest step along it.
    """
    is_dual, slack, multiplier, metric, inverse = it.given[0] != 0, it.slack, it.multiplier, it.metric, 0.0
    for i in range(it.size):
        if (it.kind[i] != COLUMN) == is_dual:
            it.direction[i] = it.solution[i]
    for k in range(it.bounds):
        if is_dual:
            loss = _share(metric, slack[k], multiplier[k]) * _change(it, k)
            it.multiplier_step[k] = -multiplier[k] * loss
        else:
            it.slack_step[k] = _change(it, k) + it.violation[k]
            loss = -it.slack_step[k] / slack[k]
        inverse = max(inverse, loss) if loss == loss else math.inf
    it.found[0] = inverse
