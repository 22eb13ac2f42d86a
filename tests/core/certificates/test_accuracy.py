"""Theorem 2.2.1: the resolution bounds the true error, of a rough certificate as of a fine one."""

import numpy as np
import pytest
from scipy.optimize import linprog

from arrowlp.certificates import (
    Ball,
    Box,
    Product,
    Run,
    Separated,
    Simplex,
    Spectahedron,
    nash_field,
    nerml,
    saddle_field,
    with_best_weights,
)

pytestmark = pytest.mark.parametrize("seed", range(2))


def check(method, field, domain, error, target=1e-5):
    rough, fine = (method(field, domain, resolution=target, max_steps=steps) for steps in (12, None))
    assert fine.resolution <= target < rough.resolution
    for run in (rough, fine):
        assert -1e-9 <= error(run.solution) <= run.resolution + 1e-9
    return fine


def test_minimisation_over_a_polytope(method, seed):
    random = np.random.default_rng(seed)
    slopes, heights, sides = random.normal(size=(6, 4)), random.normal(size=6), random.normal(size=(10, 4))
    rows = np.block([[slopes, -np.ones((6, 1))], [sides, np.zeros((10, 1))]])
    least = linprog(np.eye(5)[4], rows, np.r_[-heights, np.full(10, 0.2)], bounds=[(-2, 2)] * 4 + [(None, None)]).fun

    def separate(x):
        return sides[np.argmax(sides @ x)] if (sides @ x).max() > 0.2 else None

    def error(x):
        assert separate(x) is None
        return (slopes @ x + heights).max() - least

    domain = Separated(separate, Box([-2] * 4, [2] * 4))
    run = check(method, lambda x: slopes[np.argmax(slopes @ x + heights)], domain, error)
    assert run.weights[~run.productive].sum() > 0


def test_saddle_point_on_a_simplex_and_a_spectahedron(method, seed):
    matrices = np.random.default_rng(seed).normal(size=(3, 3, 3))
    matrices = (matrices + matrices.transpose(0, 2, 1)).reshape(3, 9)
    domain = Product(Simplex(3), Spectahedron(3))

    def gap(point):
        x, y = domain.split(point)
        return np.linalg.eigvalsh((x @ matrices).reshape(3, 3))[-1] - (matrices @ y).min()

    check(method, saddle_field(lambda x, y: (matrices @ y, x @ matrices), domain), domain, gap)


def test_nash_equilibrium_of_a_market(method, seed):
    costs = np.random.default_rng(seed).uniform(1, 6, 4)
    domain = Product(*[Box([0], [2])] * 4)

    def incentives(outputs):
        margins = 10 - costs - (outputs.sum() - outputs)
        best = np.clip(margins / 2, 0, 2)
        return (best * (margins - best) - outputs * (margins - outputs)).sum()

    field = nash_field(lambda *own: [cost - 10 + sum(own) + q for cost, q in zip(costs, own, strict=True)], domain)
    check(method, field, domain, incentives)


def test_variational_inequality_on_a_ball(method, seed):
    random = np.random.default_rng(seed)
    square, shift = random.normal(size=(5, 5)), random.normal(size=5)
    operator = square - square.T + 0.1 * np.eye(5)

    def dual_gap(x):
        # (operator y + shift)'(x - y) is -0.1 |y - top|² plus a constant.
        top = (operator.T @ x - shift) / 0.2
        y = top / max(1, np.linalg.norm(top))
        return (operator @ y + shift) @ (x - y)

    check(method, lambda x: operator @ x + shift, Ball(np.zeros(5)), dual_gap)


def test_any_weights_are_a_certificate_and_the_best_beat_them(seed):
    random = np.random.default_rng(seed)
    target, box = random.uniform(-1, 1, 3), Box([-1] * 3, [1] * 3)
    points, weights = random.uniform(-1, 1, (40, 3)), random.dirichlet(np.ones(40))
    vectors = np.sign(points - target)
    run = Run(points, vectors, weights, box)
    corners = np.array(np.meshgrid(*[[-1, 1]] * 3)).reshape(3, -1).T
    assert run.resolution == pytest.approx(max(weights @ (vectors * (points - y)).sum(axis=1) for y in corners))
    best, heights = with_best_weights(run), (vectors * points).sum(axis=1)
    bound = -linprog([0, 0, 0, -1], np.c_[vectors, np.ones(40)], heights, bounds=[(-1, 1)] * 3 + [(None, None)]).fun
    assert np.abs(best.solution - target).sum() <= best.resolution + 1e-12
    assert best.resolution == pytest.approx(bound)
    assert len(best.certificate.points) <= 4


def test_a_run_reports_the_certificate_that_a_solve_does(seed):
    target = np.random.default_rng(seed).normal(size=3)
    domain = Separated(lambda x: x if x @ x > 0.25 else None, Box([-1] * 3, [1] * 3))
    run = nerml(lambda x: x - target, domain, resolution=1e-3)
    assert run.certificate.primal_weights[:, 0] @ run.certificate.points == pytest.approx(run.solution)
