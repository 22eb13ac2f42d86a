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


def missed(problem, x, y):
    return [shortfall.figure for shortfall in figures(problem, x, y).shortfalls(1e-6, 1e-6)]


def test_tiny_amounts_hide_no_violation():
    problem = Problem([1e7, 1e7, 3e7], [[1, 0, 1], [0, 1, 1], [1, 1, 0]], [5e-8, 8e-8, -INF], [INF, INF, 1])
    [shortfall] = figures(problem, [0, 0, 0], [0, 0, 0]).shortfalls(1e-6, 1e-6)
    assert (shortfall.figure, shortfall.place) == ("scaled_primal_residual", ("row", 1))
    assert missed(problem, [5e-8, 8e-8, 0], [1e7, 1e7, 0]) == []


def test_tiny_costs_hide_no_stray_multiplier():
    problem = Problem([3e-8, -4e-8, -2e-8], [[-1, 1, 0], [-1, 0, 1], [0, 1, 1]], row_upper=[1e8, 2e8, 9e8])
    assert missed(problem, [0, 0, 0], [0, 0, 0]) == ["scaled_dual_residual"]
    assert missed(problem, [3e8, 4e8, 5e8], [-2.5e-8, -0.5e-8, -1.5e-8]) == []


def test_a_tiny_objective_hides_no_gap():
    problem = Problem([1e-8], [[1]], row_lower=1)
    assert missed(problem, [2], [1e-8]) == ["scaled_gap"]
    assert missed(problem, [1], [1e-8]) == []


def test_small_violations_add_up_even_where_they_cancel_in_the_gap():
    size = 1000
    problem = Problem(np.ones(size), np.eye(size), 1, 1, offset=-size)
    x = 1 + 1e-7 * (-1.0) ** np.arange(size)
    assert figures(problem, x, np.ones(size)).objective_error == pytest.approx(1e-4)
    assert missed(problem, x, np.ones(size)) == ["objective_error"]


@pytest.mark.parametrize("name", ["capacity", "stochastic", "flow"])
@pytest.mark.parametrize("costs", [0, 1])
def test_an_interior_point_passes_though_some_rows_have_no_terms_to_speak_of(name, costs):
    problem, rng = make(name, 3), np.random.default_rng(0)
    problem.cost *= costs
    _, x, y = optimum(problem)
    found = measure(problem, x + 1e-11 * rng.random(len(x)), y + 1e-14 * rng.normal(size=len(y)))
    assert found.shortfalls(1e-6, 1e-6) == []
    assert 0 < found.scaled_primal_residual < 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_the_scaled_residuals_are_the_same_in_any_units(seed):
    problem, rng = make("capacity", 2), np.random.default_rng(seed)
    x, y = rng.normal(size=problem.num_cols), rng.normal(size=problem.num_rows)
    rows, cols, costs = (10 ** rng.uniform(-2, 2, size) for size in (len(y), len(x), 1))
    bounds = problem.row_lower * rows, problem.row_upper * rows, problem.col_lower / cols, problem.col_upper / cols
    other = Problem(problem.cost * cols * costs, problem.matrix * rows[:, None] * cols, *bounds)
    before, after = measure(problem, x, y), measure(other, x / cols, y / rows * costs)
    assert after.scaled_primal_residual == pytest.approx(before.scaled_primal_residual, rel=1e-4)
    assert after.scaled_dual_residual == pytest.approx(before.scaled_dual_residual, rel=1e-4)


def test_tiny_entries_excuse_no_false_ray():
    assert not proves_infeasible(Problem([0, 0], [[1e-8, -1e-8]], row_lower=1), np.ones(1))
    assert proves_infeasible(Problem([0, 0], [[-1e-8, -1e-8]], row_lower=1), np.ones(1))
    assert not proves_unbounded(Problem([-1, -1], [[1e-8, 1e-8]], row_upper=1), np.zeros(2), np.ones(2), 1e-6)
    assert proves_unbounded(Problem([-1, -1], [[1e-8, -1e-8]], row_upper=1), np.zeros(2), np.ones(2), 1e-6)


@pytest.mark.parametrize("name", ["capacity", "flow"])
def test_a_large_lp_measured_in_slabs_gives_the_same_figures(monkeypatch, name):
    problem, rng = make(name, 4), np.random.default_rng(0)
    x, y = rng.normal(size=problem.num_cols), rng.normal(size=problem.num_rows)
    x = np.clip(x, problem.col_lower, problem.col_upper)
    whole = vars(measure(problem, x, y))
    monkeypatch.setattr("arrowlp_core.arrays.SLAB_ENTRIES", 50)
    monkeypatch.setattr("arrowlp_core.verify.verifier.SLAB_ENTRIES", 50)
    in_slabs = vars(measure(problem, x, y))
    assert in_slabs.pop("worst") == whole.pop("worst") and whole["primal_residual"] > 0
    for figure, value in whole.items():
        np.testing.assert_allclose(in_slabs[figure], value, rtol=1e-12, err_msg=figure)
