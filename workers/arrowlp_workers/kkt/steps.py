"""The vector work of a primal-dual iteration, four nodes at a time with their bounds.

With h = Σ sign·(wanted - multiplier·violation)/slack over a node's bounds, where `wanted` is the change in slack times
multiplier, the right side is  residual - h  for a column, h/D for an inequality and the residual for an equation.

Memory sets the pace, so what costs a few operations is worked out again rather than stored. Kernels leave what they
find in `found`, in the order of the fields in `findings.py`.
"""

import math

from arrowlp_core.native.kernels import inline_kernel, kernel, shifted
from arrowlp_core.native.lanes import (
    Lanes,
    in_any_lane,
    larger,
    largest,
    load,
    root,
    smaller,
    spread,
    store,
    total,
    where,
)
from arrowlp_core.native.structs import LANES, Doubles
from arrowlp_workers.kkt.layout import (
    AIM,
    BY_BOTH,
    BY_SLACK,
    COLUMN,
    EQUATION,
    FLOOR,
    INEQUALITY,
    SOFT_LENGTHS,
    SOFT_WEIGHTS,
    WEIGHTS,
    Iterate,
)

TRIES, SOFT_TRIES, LENGTHS = len(WEIGHTS), len(SOFT_WEIGHTS), len(SOFT_LENGTHS)
# The proximal term of a node fades as its value grows beyond this, or no step could double such a value.
LARGE_VALUE = 1e5


@inline_kernel
def _bounds(it: Iterate, i: int) -> range:
    return range(it.first_bound[i >> 2], it.first_bound[(i >> 2) + 1], LANES)


@inline_kernel
def _gain(it: Iterate, i: int, kind: Lanes) -> Lanes:
    """What h adds to the right side."""
    return where(kind == INEQUALITY, load(it.give, i), -1.0) if in_any_lane(kind == INEQUALITY) else spread(-1.0)


@inline_kernel
def _change(it: Iterate, i: int, kind: Lanes) -> Lanes:
    """Of t, by the last solution."""
    solution = load(it.solution, i)
    if not in_any_lane(kind == INEQUALITY):
        return solution
    return where(kind == INEQUALITY, load(it.right_side, i) - load(it.give, i) * solution, solution)


@inline_kernel
def _set_right_side(it: Iterate, i: int, kind: Lanes, values: Lanes) -> None:
    store(it.solution, i, values)
    if in_any_lane(kind == INEQUALITY):
        store(it.right_side, i, values)


@inline_kernel
def _share(it: Iterate, k: int) -> Lanes:
    """What a bound adds to D, over its multiplier."""
    slack, multiplier = load(it.slack, k), load(it.multiplier, k)
    if it.metric == BY_BOTH:
        return 1 / slack
    return where(multiplier > 0, 1 / (slack * multiplier), 0.0) if it.metric == BY_SLACK else spread(1.0)


@kernel
def advance(it: Iterate) -> None:
    """Given a `Stride`. An inequality's dual is the sum of its multipliers."""
    primal, dual, primal_rebound, dual_rebound = it.given[0], it.given[1], it.given[2], it.given[3]
    for i in range(0, it.own, LANES):
        kind, summed = load(it.kind, i), spread(0.0)
        for k in _bounds(it, i):
            old_slack, old_multiplier = load(it.slack, k), load(it.multiplier, k)
            slack = old_slack + primal * load(it.slack_step, k)
            multiplier = old_multiplier + dual * load(it.multiplier_step, k)
            if primal_rebound:
                true = slack + (1 - primal) * load(it.violation, k)
                slack = larger(larger(slack, FLOOR * old_slack), -primal_rebound * true)
            true = multiplier - (1 - dual) * load(it.excess, k)
            if dual_rebound:
                multiplier = larger(larger(multiplier, FLOOR * old_multiplier), -dual_rebound * true)
            store(it.excess, k, multiplier - true)
            store(it.slack, k, slack)
            store(it.multiplier, k, multiplier)
            summed += load(it.sign, k) * multiplier
        moved = load(it.point, i) + where(kind == COLUMN, primal, dual) * load(it.direction, i)
        store(it.point, i, where(kind == INEQUALITY, summed, moved))


@kernel
def measure(it: Iterate) -> None:
    """Finds the `Measures`."""
    cost = dual_value = products = weighted_primal = weighted_dual = spread(0.0)
    x_roots = y_roots = primal_error = dual_error = spread(0.0)
    for i in range(0, it.own, LANES):
        kind, point, product, target = load(it.kind, i), load(it.point, i), load(it.product, i), load(it.target, i)
        is_column, residual = kind == COLUMN, target - product
        cost += where(is_column, target * point, 0.0)
        dual_value += where(kind == EQUATION, target * point, 0.0)
        for k in _bounds(it, i):
            sign, limit, slack, multiplier = (
                load(it.sign, k),
                load(it.limit, k),
                load(it.slack, k),
                load(it.multiplier, k),
            )
            room = sign * where(is_column, point, product) - limit
            store(it.violation, k, room - slack)
            dual_value, products = dual_value + limit * multiplier, products + slack * multiplier
            weighted_primal += abs(room - slack) * multiplier
            if in_any_lane(-room > primal_error * (abs(limit) + 1)):
                primal_error = larger(primal_error, -room / (abs(limit) + 1))
            residual -= sign * multiplier
        residual = where(kind == INEQUALITY, 0.0, residual)
        store(it.residual, i, residual)
        weighted, error, size = abs(residual * point), abs(residual) / (1 + abs(target)), root(abs(point))
        weighted_primal += where(is_column, 0.0, weighted)
        weighted_dual += where(is_column, weighted, 0.0)
        x_roots, y_roots = x_roots + where(is_column, size, 0.0), y_roots + where(is_column, 0.0, size)
        dual_error = larger(dual_error, where(is_column, error, 0.0))
        primal_error = larger(primal_error, where(is_column, 0.0, error))
    found = it.found
    found[0], found[1], found[2] = total(cost), total(dual_value), total(products)
    found[3], found[4], found[5], found[6] = (
        total(weighted_primal),
        total(weighted_dual),
        total(x_roots),
        total(y_roots),
    )
    found[7], found[8] = largest(primal_error), largest(dual_error)


@inline_kernel
def _weight(it: Iterate, i: int) -> Lanes:
    """D"""
    summed = spread(0.0)
    for k in _bounds(it, i):
        summed += load(it.multiplier, k) * _share(it, k)
    return summed


@kernel
def weigh(it: Iterate) -> None:
    """The matrix's diagonal, given the `Regularisation`."""
    of_columns, of_free, of_rows = it.given[0], it.given[1], it.given[2]
    for i in range(0, it.own, LANES):
        kind, weight, give = load(it.kind, i), _weight(it, i), spread(0.0)
        if in_any_lane(kind == INEQUALITY):
            give = where(kind == INEQUALITY, 1 / weight, 0.0)
            store(it.give, i, give)
        growth = 1 + abs(load(it.point, i)) * (1 / LARGE_VALUE)
        of_column = where((weight == 0) & (load(it.is_leaf, i) > 0), of_free, of_columns)
        proximal = where(kind == COLUMN, -of_column, of_rows) / (growth * growth)
        store(it.pivots, i, where(kind == COLUMN, -weight, give) + proximal)


@kernel
def plain_diagonal(it: Iterate) -> None:
    """Leaves in `solution` the matrix's diagonal without its proximal terms."""
    for i in range(0, it.own, LANES):
        kind = load(it.kind, i)
        store(it.solution, i, where(kind == INEQUALITY, _gain(it, i, kind), -_weight(it, i)))


@kernel
def predictor_rhs(it: Iterate) -> None:
    """The predictor's right side, which would remove all residuals, and make each product the one given."""
    for i in range(0, it.own, LANES):
        kind, summed = load(it.kind, i), spread(0.0)
        for k in _bounds(it, i):
            multiplier = load(it.multiplier, k)
            summed += load(it.sign, k) * (
                (it.given[0] - multiplier * load(it.violation, k)) / load(it.slack, k) - multiplier
            )
        _set_right_side(it, i, kind, load(it.residual, i) + _gain(it, i, kind) * summed)


@kernel
def predict(it: Iterate) -> None:
    """Given the same product. Finds the `StepFindings`."""
    by_primal = by_dual = by_both = spread(0.0)
    primal = dual = spread(1.0)
    for i in range(it.own, it.size):
        it.direction[i] = it.solution[i]
    for i in range(0, it.own, LANES):
        change = _change(it, i, load(it.kind, i))
        store(it.direction, i, load(it.solution, i))
        for k in _bounds(it, i):
            slack, multiplier = load(it.slack, k), load(it.multiplier, k)
            step = load(it.sign, k) * change + load(it.violation, k)
            share = step / slack
            other = it.given[0] * abs(load(it.sign, k)) / slack - multiplier * (1 + share)
            store(it.slack_step, k, step)
            store(it.multiplier_step, k, other)
            primal, dual = larger(primal, -share), larger(dual, -other / multiplier)
            by_primal, by_dual, by_both = by_primal + step * multiplier, by_dual + slack * other, by_both + step * other
    found = it.found
    found[0], found[1], found[2] = total(by_primal), total(by_dual), total(by_both)
    found[3], found[4], found[5] = largest(primal), largest(dual), 0.0


@inline_kernel
def _wanted(aim: Doubles, sign: Lanes, slack: Lanes, multiplier: Lanes, step: Lanes, other: Lanes) -> Lanes:
    """What a corrector would add to the products. See `Aim`."""
    if aim[1] == 0:
        return (spread(aim[0]) - step * other) * abs(sign)
    product = (slack + aim[1] * step) * (multiplier + aim[2] * other)
    return larger(smaller(larger(product, aim[3]), aim[4]) - product, -aim[4]) * abs(sign)


@kernel
def correct(it: Iterate) -> None:
    """Adds the last corrector to the direction, and makes the right side of the next.

    Given the last one's `Aim`, the next one's, and the last one's primal and dual weight. Neither weight changes what
    the direction does to the residuals.
    """
    last, aim, primal, dual = it.given, shifted(it.given, AIM), it.given[2 * AIM], it.given[2 * AIM + 1]
    is_taken, has_next = primal != 0 or dual != 0, not math.isnan(aim[0])
    for i in range(it.own, it.size if is_taken else 0):
        it.direction[i] += (primal if it.kind[i] == COLUMN else dual) * it.solution[i]
    for i in range(0, it.own, LANES):
        kind, change, summed = load(it.kind, i), spread(0.0), spread(0.0)
        if is_taken:
            change = _change(it, i, kind)
            store(it.direction, i, load(it.direction, i) + where(kind == COLUMN, primal, dual) * load(it.solution, i))
        for k in _bounds(it, i):
            sign, slack, multiplier = load(it.sign, k), load(it.slack, k), load(it.multiplier, k)
            step, other, inverse = load(it.slack_step, k), load(it.multiplier_step, k), 1 / slack
            if is_taken:
                wanted = _wanted(last, sign, slack, multiplier, step, other)
                step, other = (
                    step + primal * sign * change,
                    other + dual * (wanted - multiplier * sign * change) * inverse,
                )
                store(it.slack_step, k, step)
                store(it.multiplier_step, k, other)
            summed += sign * _wanted(aim, sign, slack, multiplier, step, other) * inverse
        if has_next:
            _set_right_side(it, i, kind, _gain(it, i, kind) * summed)


@kernel
def _limited(inverses: Doubles, step: Lanes, correction: Lanes) -> float:
    """Both are shares of the value that they change. Returns the least of the inverses."""
    least = math.inf
    for weight in range(TRIES):
        inverses[weight] = max(inverses[weight], largest(larger(0.0, -step - WEIGHTS[weight] * correction)))
        least = min(least, inverses[weight])
    return least


@inline_kernel
def _add_lifts(lifts: Doubles, value: Lanes, step: Lanes, correction: Lanes, partner: Lanes) -> None:
    """Of the values that a full step would take below zero. No others need a lift at any soft length."""
    if in_any_lane(value + step + smaller(correction, correction * SOFT_WEIGHTS[0]) < 0):
        room = (1 - FLOOR) * value * partner
        for weight in range(SOFT_TRIES):
            fall = -(step + SOFT_WEIGHTS[weight] * correction) * partner
            for length in range(LENGTHS):
                lift, at = SOFT_LENGTHS[length] * fall - room, LANES * (weight * LENGTHS + length)
                store(lifts, at, load(lifts, at) + larger(0.0, lift))
                if length & 1 and not in_any_lane(lift > 0):
                    break


@kernel
def try_corrector(it: Iterate) -> None:
    """Given its `Aim`, the least inverse that counts, and whether to sum the `lifts`.

    Finds the inverse of the longest primal step at each weight of the corrector, and then those of the dual.
    """
    primal, dual, dual_lifts = it.found, shifted(it.found, TRIES), shifted(it.lifts, LANES * SOFT_TRIES * LENGTHS)
    least_primal = least_dual = it.given[AIM]
    is_soft = it.given[AIM + 1] != 0
    for weight in range(2 * TRIES):
        primal[weight] = least_primal
    for i in range(0, it.own, LANES):
        of_node = _change(it, i, load(it.kind, i))
        for k in _bounds(it, i):
            sign, slack, multiplier = load(it.sign, k), load(it.slack, k), load(it.multiplier, k)
            step, other, change = load(it.slack_step, k), load(it.multiplier_step, k), sign * of_node
            correction = (_wanted(it.given, sign, slack, multiplier, step, other) - multiplier * change) / slack
            if in_any_lane(least_primal * slack + step + smaller(change, change * WEIGHTS[0]) < 0):
                least_primal = _limited(primal, step / slack, change / slack)
            if in_any_lane(least_dual * multiplier + other + smaller(correction, correction * WEIGHTS[0]) < 0):
                least_dual = _limited(dual, other / multiplier, correction / multiplier)
            if is_soft:
                _add_lifts(it.lifts, slack, step, change, multiplier)
                _add_lifts(dual_lifts, multiplier, other, correction, slack)


@kernel
def refinement_rhs(it: Iterate) -> None:
    """What the direction, whose product is at hand, fails to do to the residuals. Finds the `StepFindings`.

    Given the weights of a primal and of a dual error, and of an error times its node's value.
    """
    of_primal, of_dual, of_value = it.given[0], it.given[1], it.given[2]
    by_primal = by_dual = by_both = primal = dual = error = spread(0.0)
    for i in range(0, it.own, LANES):
        kind, product, of_row = load(it.kind, i), load(it.product, i), spread(0.0)
        missing = load(it.residual, i) - product
        for k in _bounds(it, i):
            sign, slack, multiplier = load(it.sign, k), load(it.slack, k), load(it.multiplier, k)
            step, other = load(it.slack_step, k), load(it.multiplier_step, k)
            missing -= sign * other
            if in_any_lane(kind == INEQUALITY):
                left = where(kind == INEQUALITY, sign * product + load(it.violation, k) - step, 0.0)
                store(it.slack_error, k, left)
                of_row -= sign * multiplier * left / slack
            by_primal, by_dual, by_both = by_primal + step * multiplier, by_dual + slack * other, by_both + step * other
            if in_any_lane(smaller(primal * slack + step, dual * multiplier + other) < 0):
                primal, dual = larger(primal, -step / slack), larger(dual, -other / multiplier)
        missing = where(kind == INEQUALITY, _gain(it, i, kind) * of_row, missing)
        weight = where(kind == COLUMN, of_dual, of_primal) / (1 + abs(load(it.target, i)))
        weight = larger(weight, of_value * abs(load(it.point, i)))
        store(it.right_side, i, missing)
        store(it.error_weight, i, weight)
        error = larger(error, abs(missing) * weight)
    found = it.found
    found[0], found[1], found[2] = total(by_primal), total(by_dual), total(by_both)
    found[3], found[4], found[5] = largest(primal), largest(dual), largest(error)


@kernel
def refine(it: Iterate) -> None:
    """Adds the solution to the direction."""
    for i in range(it.own, it.size):
        it.direction[i] += it.solution[i]
    for i in range(0, it.own, LANES):
        kind, missing = load(it.kind, i), load(it.direction, i) + load(it.solution, i)
        store(it.direction, i, missing)
        for k in _bounds(it, i):
            sign, left = load(it.sign, k), where(kind == INEQUALITY, load(it.slack_error, k), 0.0)
            change = sign * _change(it, i, kind) + left
            other = load(it.multiplier_step, k) - load(it.multiplier, k) * change / load(it.slack, k)
            store(it.slack_step, k, load(it.slack_step, k) + change)
            store(it.multiplier_step, k, other)
            missing -= sign * other
        # A slack may be far smaller than the error just mended. The step of the row's dual then has the truer digits.
        if in_any_lane(kind == INEQUALITY):
            missing = where(kind == INEQUALITY, missing * load(it.give, i), 0.0)
            for k in _bounds(it, i):
                share = load(it.sign, k) * load(it.multiplier, k) / load(it.slack, k)
                store(it.multiplier_step, k, load(it.multiplier_step, k) + share * missing)


@kernel
def projection_rhs(it: Iterate) -> None:
    """The right side that removes the dual residual alone if that is given, and else the primal one."""
    is_dual = it.given[0] != 0
    for i in range(0, it.own, LANES):
        kind, residual, summed = load(it.kind, i), load(it.residual, i), spread(0.0)
        for k in _bounds(it, i):
            summed -= load(it.sign, k) * _share(it, k) * load(it.multiplier, k) * load(it.violation, k)
        of_primal = where(kind == COLUMN, 0.0, residual) + _gain(it, i, kind) * summed
        right_side = where(kind == COLUMN, residual, 0.0) if is_dual else of_primal
        store(it.solution, i, right_side)
        store(it.right_side, i, right_side)
        store(it.error_weight, i, 1 / (1 + abs(load(it.target, i))))


@kernel
def project(it: Iterate) -> None:
    """Makes the solution the dual half of the direction if that is given, and else the primal half.

    Finds the inverse of the longest step along it.
    """
    is_dual, inverse = it.given[0] != 0, spread(0.0)
    for i in range(it.size):
        if (it.kind[i] != COLUMN) == is_dual:
            it.direction[i] = it.solution[i]
    for i in range(0, it.own, LANES):
        of_node = _change(it, i, load(it.kind, i))
        for k in _bounds(it, i):
            change = load(it.sign, k) * of_node
            if is_dual:
                loss = _share(it, k) * change
                store(it.multiplier_step, k, -load(it.multiplier, k) * loss)
            else:
                store(it.slack_step, k, change + load(it.violation, k))
                loss = -(change + load(it.violation, k)) / load(it.slack, k)
            inverse = larger(inverse, where(loss == loss, loss, math.inf))
    it.found[0] = largest(inverse)
