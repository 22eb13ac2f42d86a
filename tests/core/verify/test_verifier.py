import numpy as np
import pytest

from arrowlp_core.examples import make
from arrowlp_core.model.problem import Problem
from arrowlp_core.verify.verifier import measure, proves_infeasible, proves_unbounded
from tests.highs_reference import optimum

INF = np.inf


def plan(sense=1):
    """min -3a - 2b + 5 with a + b <= 4, a - b >= -2, 0 <= a <= 3, b >= 0: x = (3, 1), y = (-2, 0), value -6."""
    cost = [-3 * sense, -2 * sense]
    return Problem(cost, [[1, 1], [1, -1]], [-INF, -2], [4, INF], 0, [3, INF], offset=5 * sense, maximize=sense < 0)


def figures(problem, x, y):
    return measure(problem, np.array(x, float), np.array(y, float))


@pytest.mark.parametrize("sense", [1, -1])
def test_an_optimal_pair_has_no_gap_and_no_residual(sense):
    found = figures(plan(sense), [3, 1], [-2 * sense, 0])
    assert (found.objective, found.dual_objective) == (-6 * sense, -6 * sense)
    assert (found.gap, found.primal_residual, found.dual_residual) == (0, 0, 0)
    assert found.activities.tolist() == [4, 2]
    assert found.reduced_costs.tolist() == [-sense, 0]
    assert found.prove_optimal(1e-12, 1e-12)


@pytest.mark.parametrize(
    ("x", "residual"), [([3, 2], 1 / 5), ([0, 3], 1 / 3), ([3.5, 0], 0.5 / 4), ([1, -0.25], 0.25), ([1, 1], 0)]
)
def test_a_violation_is_relative_to_its_bound(x, residual):
    assert figures(plan(), x, [-2, 0]).primal_residual == pytest.approx(residual)


@pytest.mark.parametrize(("y", "residual"), [([-1, 0], 1 / 3), ([-2, -0.5], 0.5), ([-3, 0], 0)])
def test_a_multiplier_that_points_at_no_bound_is_a_dual_residual(y, residual):
    assert figures(plan(), [3, 1], y).dual_residual == pytest.approx(residual)


def test_the_gap_is_relative_to_the_objective_or_to_one():
    assert figures(plan(), [3, 0], [-2, 0]).gap == pytest.approx(2 / 4)
    assert figures(plan(), [1, 1], [-2, 0]).gap == pytest.approx(6)


@pytest.mark.parametrize("bad", [np.nan, INF, -INF, 1e308])
@pytest.mark.parametrize("at", range(4))
def test_a_wild_number_proves_nothing(bad, at):
    pair = [3, 1, -2, 0]
    pair[at] = bad
    assert not figures(plan(), pair[:2], pair[2:]).prove_optimal(1e-6, 1e-6)


@pytest.mark.parametrize("name", ["capacity", "stochastic", "flow"])
def test_the_signs_are_those_of_highs(name):
    problem = make(name, 3)
    objective, x, y = optimum(problem)
    found = measure(problem, x, y)
    assert found.dual_objective == pytest.approx(objective, rel=1e-9)
    assert found.prove_optimal(1e-9, 1e-9)
    assert not measure(problem, x, -y).prove_optimal(1e-6, 1e-6)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(
    ("ray", "proves"),
    [
        ([1, -1], True),
        ([1e-9, -1e-9], True),
        ([-1, 1], False),
        ([0, 0], False),
        ([1, -0.9], False),
        ([np.nan, -1], False),
    ],
)
def test_a_ray_of_infeasibility(ray, proves, maximize):
    problem = Problem([1, 1], [[1, 1], [1, 1]], [3, -INF], [INF, 2], maximize=maximize)
    assert proves_infeasible(problem, np.array(ray, float)) is proves


def test_rounding_alone_proves_no_infeasibility():
    problem = Problem([0], [[1], [1]], [0.1 + 0.2, -INF], [INF, 0.3])
    assert not proves_infeasible(problem, np.array([1.0, -1.0]))


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(
    ("x", "ray", "proves"),
    [
        ([0, 0], [1, 1], True),
        ([5, 0], [1, 1], False),
        ([0, 0], [1, 0.9], False),
        ([0, 0], [0, 1], False),
        ([0, 0], [-1, -1], False),
        ([0, 0], [INF, INF], False),
    ],
)
def test_a_ray_of_unboundedness(x, ray, proves, sense):
    problem = Problem([-sense, 0], [[1, -1]], row_upper=1, maximize=sense < 0)
    assert proves_unbounded(problem, np.array(x, float), np.array(ray, float), 1e-6) is proves


@pytest.mark.parametrize("large", [1e7, 1e15])
def test_a_large_bound_or_cost_excuses_no_false_ray(large):
    assert not proves_infeasible(Problem([0], [[1]], row_lower=large), np.ones(1))
    assert proves_infeasible(Problem([0], [[1]], row_lower=large, col_upper=1), np.ones(1))
    assert not proves_unbounded(Problem([-large], [[1]], row_upper=1), np.zeros(1), np.ones(1), 1e-6)
    assert proves_unbounded(Problem([-large], [[-1]], row_upper=1), np.zeros(1), np.ones(1), 1e-6)
