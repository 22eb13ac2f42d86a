"""Sections 4.2 and 4.3."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.optimize import minimize as smooth_minimum

from arrowlp.certificates import (
    Ball,
    Box,
    Simplex,
    affine,
    exponential,
    largest_eigenvalues,
    largest_entry,
    log_sum_exp,
    maximum,
    minimize,
    minimize_on_intersection,
    norm,
)

X = np.array([0.5, -1.0, 2.0])
INNER, SHIFT = np.array([[1.0, 2, 0], [0, -1, 0.5]]), np.array([0.3, -1.0])
# Takes X to a matrix with the eigenvalues 2, 1.5 and -0.5.
TO_MATRIX = np.array([np.diag([1, 1, 0]), [[0, 1, 0], [1, 0, 0], [0, 0, 0]], np.diag([0, 0, 1])]).reshape(3, 9).T
VALUES = {
    "affine": (affine([1, 2, 3], 4), 8.5),
    "norm": (norm(3), np.sqrt(5.25)),
    "largest entry": (largest_entry(3), 2),
    "exponential": (exponential([-3] * 3, [3] * 3), np.exp(X).sum()),
    "exponential beyond its bounds": (exponential([-3] * 3, [1] * 3), np.exp(X[:2]).sum() + 2 * np.e),
    "log-sum-exp": (log_sum_exp(3), np.log(np.exp(X).sum())),
    **{f"{p} eigenvalues": (largest_eigenvalues(3, p).of(TO_MATRIX), s) for p, s in ((1, 2), (2, 3.5), (3, 3))},
    "substitution": (exponential([-3] * 2, [3] * 2).of(INNER, SHIFT), np.exp(-1.2) + np.e),
    "weighted sum": (np.float64(2) * norm(3) + largest_entry(3) * 0.5, 2 * np.sqrt(5.25) + 1),
    "maximum": (maximum(log_sum_exp(3), norm(2).of(INNER, SHIFT), affine(X, -4)), np.log(np.exp(X).sum())),
    "nested maximum": (maximum(affine(X, -5), maximum(norm(2).of(INNER, SHIFT), affine(-X))), np.sqrt(2.44)),
}


@pytest.mark.parametrize("name", VALUES)
def test_a_representation_attains_its_function(method, name):
    """On a set of one point the dual problem is the representation's own maximum."""
    function, value = VALUES[name]
    run = minimize(function, lambda _: X, resolution=1e-4, method=method).run
    attained = X @ (function.matrix @ run.solution + function.shift) - function.h(run.solution)[0]
    assert function(X) == pytest.approx(value)
    assert -1e-9 <= value - attained <= run.resolution + 1e-9 <= 1.001e-4


@pytest.mark.parametrize("steps", [6, None])
@pytest.mark.parametrize("seed", range(2))
def test_theorem_4_2_1(method, seed, steps):
    random = np.random.default_rng(seed)
    inner, shift = random.normal(size=(4, 30)), random.normal(size=4)

    def function(x):
        return np.log(np.exp(inner @ x + shift).sum())

    least = smooth_minimum(function, np.zeros(30), bounds=[(0, 0.2)] * 30, method="SLSQP", tol=1e-14).fun
    box = Box(np.zeros(30), np.full(30, 0.2))
    found = minimize(log_sum_exp(4).of(inner, shift), box.minimize, resolution=1e-6, method=method, max_steps=steps)
    assert -1e-8 <= function(found.solution) - least <= found.resolution + 1e-8
    assert steps or found.resolution <= 1e-6


@pytest.mark.parametrize("penalty", [0.1, 50.0])
def test_functional_constraints(method, penalty):
    """(71)."""
    random = np.random.default_rng(0)
    cost, rows = random.normal(size=12), random.uniform(0, 1, (3, 12))
    least, box = linprog(cost, rows, np.ones(3), bounds=(0, 1)).fun, Box(np.zeros(12), np.ones(12))
    constraints = [affine(rows[0], -1), largest_entry(2).of(rows[1:], [-1, -1])]
    found = minimize(
        affine(cost), box.minimize, constraints=constraints, penalty=penalty, resolution=1e-4, method=method
    )
    assert cost @ found.solution - least <= found.resolution + 1e-9 <= 1.001e-4
    assert (rows @ found.solution - 1).max() <= (least - np.minimum(cost, 0).sum() + found.resolution) / penalty


def test_an_intersection(method):
    """The highest point of the lens between two unit discs is (0, 0.8). The first disc alone reaches 1."""
    discs = [Ball([-0.6, 0]), Ball([0.6, 0]), Ball([0, 0], 2)]
    oracles = [disc.minimize for disc in discs]
    found = minimize_on_intersection(affine([0, -1]), oracles, penalty=10, resolution=1e-5, method=method)
    distances = [max(np.linalg.norm(found.solution - disc.centre) - disc.radius, 0) for disc in discs]
    assert 0.8 - found.solution[1] <= found.resolution <= 1e-5
    assert distances[0] <= 1e-12
    assert sum(distances) <= (0.2 + found.resolution) / 10
    assert found.solution == pytest.approx([0, 0.8], abs=1e-3)


@pytest.mark.parametrize(("sign", "factor"), [(1, 1.3), (-1, 0.7)])
def test_theorem_4_3_1(method, sign, factor):
    """The oracle returns the worst vertex that (75) allows."""
    random = np.random.default_rng(0)
    forms, slack = sign * random.uniform(0.1, 2, (3, 25)), 0.01

    def approximate(linear):
        allowed = linear <= factor * linear.min() + slack
        return np.eye(25)[np.argmax(np.where(allowed, linear, -np.inf))]

    function = largest_entry(3).of(forms)
    bounds = [(0, None)] * 25 + [(None, None)]
    least = linprog(np.eye(26)[25], np.c_[forms, -np.ones(3)], np.zeros(3), [[1] * 25 + [0]], [1], bounds).fun
    found, exact = (minimize(function, o, resolution=1e-5, method=method) for o in (approximate, Simplex(25).minimize))
    assert function(exact.solution) == pytest.approx(least, abs=1e-5)
    assert found.resolution <= 1e-5
    assert least + 1e-3 < function(found.solution) <= factor * least + found.resolution + slack


def test_lists_may_be_generators():
    square = Box([-1, -1], 1)
    at_least_half = (affine(-row, 0.5) for row in np.eye(2))
    found = minimize(norm(2), square.minimize, constraints=at_least_half, penalty=5, resolution=1e-4)
    assert found.solution == pytest.approx([0.5, 0.5], abs=1e-3)
    oracles = (domain.minimize for domain in (square, Ball([0, 0])))
    found = minimize_on_intersection(affine([3, 4]), oracles, penalty=20, resolution=1e-4)
    assert found.solution == pytest.approx([-0.6, -0.8], abs=1e-2)


def test_a_constant_moves_a_function_within_a_maximum():
    function = maximum(sum([affine([1]), affine([1])]) + 1, affine([-1]))
    assert function([1]) == 3
    assert minimize(function, Box([-1], [1]).minimize, resolution=1e-6).solution == pytest.approx(-1 / 3, abs=1e-5)
