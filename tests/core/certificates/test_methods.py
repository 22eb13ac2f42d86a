"""The methods' bounds on their steps, and how they end."""

import math

import numpy as np
import pytest

from arrowlp.certificates import (
    Ball,
    Box,
    Ellipsoid,
    Nerml,
    Product,
    Separated,
    Simplex,
    Spectahedron,
    ellipsoid,
    nerml,
)


def bilinear(seed, half):
    random = np.random.default_rng(seed)
    matrix, shift = random.normal(size=(half, half)), 0.3 * random.normal(size=2 * half)
    skew = np.block([[0 * matrix, matrix], [-matrix.T, 0 * matrix]])

    def gap(point):
        return shift @ point + np.abs(skew @ point + shift).sum()

    return (lambda point: skew @ point + shift), Box(-np.ones(2 * half), np.ones(2 * half)), gap


def steps_allowed(omega, delta, gamma=0.5, theta=0.5):
    """(42), with α = 1."""
    return 2 * (1 + gamma**2) / (gamma**2 * (1 - (gamma + (1 - gamma) * theta) ** 2)) * omega / delta**2


@pytest.mark.parametrize("seed", range(3))
def test_the_ellipsoid_method_takes_logarithmically_many_steps(seed):
    """Proposition 2.2.1, with 2 for its constant. The cube holds a ball of radius 1 and lies in one of radius √8."""
    field, cube, gap = bilinear(seed, 4)
    variation = 2 * sum(np.abs(field(axis)).sum() for axis in np.eye(8))
    for target in (1e-2, 1e-6, 1e-10):
        run = ellipsoid(field, cube, resolution=target)
        assert gap(run.solution) - 1e-13 <= run.resolution <= target
        assert run.steps <= 2 * 8**2 * math.log(8 * math.sqrt(8) * (variation + target) / target)


@pytest.mark.parametrize(("memory", "gamma", "theta"), [(1, 0.5, 0.5), (2, 0.2, 0.8), (5, 0.8, 0.2), (50, 0.5, 0.5)])
@pytest.mark.parametrize(
    "domain",
    [Ball(np.zeros(30)), Box(np.zeros(6), np.ones(6)), Simplex(30), Spectahedron(4), Product(Simplex(5), Ball([0, 0]))],
    ids=lambda domain: type(domain).__name__,
)
def test_nerml_stays_within_42(domain, memory, gamma, theta):
    """Proposition 3.2.1 holds for any field of norm 1, so this one answers at random."""
    random = np.random.default_rng(0)

    def field(_):
        vector = random.normal(size=domain.size)
        return vector / domain.dual_norm(vector)

    run = nerml(field, domain, resolution=0.1, memory=memory, gamma=gamma, theta=theta)
    assert run.resolution <= 0.1
    assert run.steps <= steps_allowed(domain.omega, 0.1, gamma, theta)


@pytest.mark.parametrize("memory", [1, 10])
def test_nerml_stays_within_42_against_the_worst_function(memory):
    """The largest entry on the unit ball of R^n has the minimum -1/√n, and no method sees it in fewer than n steps."""
    run = nerml(lambda x: np.eye(100)[np.argmax(x)], Ball(np.zeros(100)), resolution=0.05, memory=memory)
    assert run.solution.max() + 0.1 <= run.resolution + 1e-12 <= 0.05
    assert 100 <= run.steps <= steps_allowed(2, 0.05)


def test_nerml_on_a_simple_domain():
    """Proposition 3.3.1, with Θ = 1 and V from (46)."""
    random = np.random.default_rng(0)
    target, weights = random.uniform(-0.1, 0.1, 50), random.uniform(0, 3, 50)
    run = nerml(lambda x: weights * np.sign(x - target), Ball(np.zeros(50)), resolution=0.5, memory=3)
    assert weights @ np.abs(run.solution - target) <= run.resolution + 1e-12 <= 0.5
    assert run.steps <= steps_allowed(2, 0.5 / (3 * np.linalg.norm(weights) + 0.5))


def test_nerml_with_a_separation_oracle():
    """Proposition 3.4.1, on a cross-polytope, which holds a ball of radius r = 1/√n, inside the ball with R = 1."""
    cost, r = np.random.default_rng(0).normal(size=10), 10**-0.5
    domain = Separated(lambda x: np.sign(x) if np.abs(x).sum() >= 1 else None, Ball(np.zeros(10)))
    run, variation = nerml(lambda _: cost, domain, resolution=0.01), 2 * np.abs(cost).max()
    assert cost @ run.solution + np.abs(cost).max() <= run.resolution + 1e-12 <= 0.01
    assert run.steps <= steps_allowed(2, 0.01 * r**2 / (variation * (r + 2) + 0.01 * (2 * r + 2)))


def test_nerml_in_many_dimensions():
    target = np.random.default_rng(0).uniform(-1.5, 1.5, 5000)
    run = nerml(lambda x: x - target, Box(-np.ones(5000), np.ones(5000)), resolution=0.1)
    errors = [((x - target) ** 2).sum() / 2 for x in (run.solution, np.clip(target, -1, 1))]
    assert errors[0] - errors[1] <= run.resolution <= 0.1


def test_a_step_limit_returns_the_best_certificate_so_far(method):
    field, cube, gap = bilinear(0, 3)
    runs = [method(field, cube, resolution=1e-9, max_steps=steps) for steps in (1, 7, 40)]
    assert [run.steps for run in runs] == [1, 7, 40]
    assert runs[0].resolution >= runs[1].resolution > runs[2].resolution > 1e-9
    for run in runs:
        # For a bilinear function the resolution is the gap itself.
        assert run.resolution == pytest.approx(gap(run.solution))
        assert run.weights.sum() == pytest.approx(1)
        assert run.vectors == pytest.approx(np.array([field(point) for point in run.points]))


def test_a_target_beyond_floating_point_ends(method):
    field, cube, _ = bilinear(1, 2)
    run = method(field, cube, resolution=1e-300)
    assert run.resolution < 1e-10
    assert run.steps < 5000


@pytest.mark.parametrize("size", [1e-150, 1e150])
def test_the_size_of_the_field_does_not_matter(method, size):
    run = method(lambda x: size * np.sign(x - 0.3), Box([0], [1]), resolution=1e-6 * size)
    assert run.solution == pytest.approx([0.3], abs=1e-6)


def test_a_zero_vector_is_an_exact_certificate(method):
    run = method(lambda x: np.maximum(x - 0.3, 0), Box([0, 0], [1, 1]), resolution=1e-12)
    assert run.resolution == 0
    assert run.solution.max() <= 0.3


def test_a_field_may_overwrite_its_argument_and_its_answer(method):
    buffer = np.zeros(2)

    def field(point):
        point -= [0.2, 0.7]
        buffer[:] = point
        return buffer

    assert method(field, Box([0, 0], [1, 1]), resolution=1e-8).solution == pytest.approx([0.2, 0.7], abs=1e-3)


@pytest.mark.parametrize(("kind", "whole"), [(Nerml, nerml), (Ellipsoid, ellipsoid)])
def test_asking_and_telling_is_the_same_method(kind, whole):
    field, cube, _ = bilinear(2, 2)
    stepper = kind(cube)
    for _ in range(25):
        stepper.tell(field(stepper.ask()))
    assert stepper.run().resolution == whole(field, cube, resolution=1e-12, max_steps=25).resolution
