"""Chapter 5."""

import numpy as np
import pytest
from scipy.optimize import linprog

from arrowlp.certificates import Box, benders, lagrange, solve_induced

pytestmark = [pytest.mark.parametrize("seed", range(2)), pytest.mark.parametrize("steps", [15, None])]


def test_case_a_with_separating_cuts(method, seed, steps):
    random = np.random.default_rng(seed)
    cost, rows, limits = random.normal(size=7), random.normal(size=(14, 7)), random.uniform(0.2, 1, 14)
    least = linprog(cost, rows, limits, bounds=(-5, 5)).fun
    parts = cost[:4], cost[4:], rows[:, :4], rows[:, 4:], limits
    found = benders(*parts, radius=5, resolution=1e-6, method=method, max_steps=steps)
    assert not found.run.productive.all()
    assert (rows @ found.solution <= limits + 1e-8).all()
    assert -1e-7 <= cost @ found.solution - least <= found.resolution + 1e-8
    assert steps or found.resolution <= 1e-6


def test_proposition_5_2_1(method, seed, steps):
    random = np.random.default_rng(seed)
    cost, rows, limits = random.normal(size=10), random.normal(size=(9, 10)), random.uniform(0.2, 1, 9)
    whole = linprog(cost, rows, limits, bounds=(-2, 2))
    prices = -whole.ineqlin.marginals[6:].sum()
    assert prices > 0
    for penalty in (prices / 2, prices + 1):
        parts = cost, rows[:6], limits[:6], rows[6:], limits[6:]
        found = lagrange(*parts, radius=2, penalty=penalty, resolution=1e-6, method=method, max_steps=steps)
        excess, error = rows @ found.solution - limits, found.resolution + 1e-8
        assert max(excess[:6].max(), np.abs(found.solution).max() - 2) <= 1e-8
        assert excess[6:].max() <= (whole.fun + error + 2 * np.abs(cost).sum()) / penalty
        assert cost @ found.solution <= whole.fun + error
        assert penalty < prices or excess[6:].max() <= error / (penalty - prices)
        assert steps or found.resolution <= 1e-6


def test_theorem_5_3_1(method, seed, steps):
    """Ψ = |x|²/2 + c'x + y'(Ax - b) - |y|²/2 on cubes. Two x and two y remain; each other x meets one other y."""
    random = np.random.default_rng(seed)
    c, b, matrix = random.normal(size=12), random.normal(size=12), random.normal(size=(12, 12))
    matrix[2:, 2:] = np.diag(inner := random.normal(size=10))
    reach = np.array([0.3] * 2 + [100] * 10)

    def value(x, y):
        return x @ x / 2 + c @ x + y @ (matrix @ x - b) - y @ y / 2

    def oracle(point):
        p, q = c[2:] + point[2:] @ matrix[:2, 2:], matrix[2:, :2] @ point[:2] - b[2:]
        x = np.r_[point[:2], -(p + inner * q) / (1 + inner**2)]
        y = np.r_[point[2:], inner * x[2:] + q]
        return np.r_[(x + c + y @ matrix)[:2], (y + b - matrix @ x)[:2]], np.r_[x[2:], y[2:]]

    found = solve_induced(oracle, Box([-0.3] * 4, [0.3] * 4), resolution=1e-7, method=method, max_steps=steps)
    x, y = np.r_[found.run.solution[:2], found.solution[:10]], np.r_[found.run.solution[2:], found.solution[10:]]
    gap = value(x, np.clip(matrix @ x - b, -reach, reach)) - value(np.clip(-c - y @ matrix, -reach, reach), y)
    assert -1e-12 <= gap <= found.resolution + 1e-12
    assert steps or found.resolution <= 1e-7
