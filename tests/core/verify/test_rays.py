"""A ray is judged entry by entry, and one that is nearly true is cleaned."""

import numpy as np
import pytest
import scipy.sparse as sp

import arrowlp
from arrowlp import Problem, Result
from arrowlp_core.model.units import units_of
from arrowlp_core.verify.rays import exact_ray
from arrowlp_core.verify.verifier import proves_infeasible, proves_unbounded

INF, STEPS = np.inf, 60
DOUBLING, FIRST = sp.eye_array(STEPS) - 1.5 * sp.eye_array(STEPS, k=-1), np.arange(STEPS) == 0


def claimed(problem, status, **vectors):
    return arrowlp.verify(problem, Result(status, **vectors)).reasons


def test_a_floor_that_grows_is_not_infeasible():
    problem, ray = Problem(np.ones(STEPS), DOUBLING, FIRST), 1.5 ** -np.arange(STEPS)
    assert not proves_infeasible(problem, ray)
    (reason,) = claimed(problem, "infeasible", row_ray=ray)
    assert "only the older rule" in reason and "Solve the model again" in reason


def test_a_ceiling_that_grows_is_not_unbounded():
    problem, ray = Problem(-np.ones(STEPS), DOUBLING, row_upper=FIRST), 1.5 ** np.arange(1 - STEPS, 1)
    assert not proves_unbounded(problem, np.zeros(STEPS), ray, 1e-6)
    (reason,) = claimed(problem, "unbounded", x=np.zeros(STEPS), col_ray=ray)
    assert "only the older rule" in reason


@pytest.mark.parametrize(("slope", "is_unbounded"), [(1.0, True), (1 + 1e-6, False), (1 + 1e-8, False)])
@pytest.mark.parametrize("unit", [1e-8, 1.0, 1e8])
def test_nearly_parallel_rows_in_any_units(slope, is_unbounded, unit):
    problem = Problem([-1, -1], unit * np.array([[1, -1], [-1, slope]]), row_upper=[unit, 0])
    assert (not claimed(problem, "unbounded", x=np.zeros(2), col_ray=np.ones(2))) == is_unbounded


def test_a_ray_that_never_proved_anything_is_not_blamed_on_the_older_rule():
    (reason,) = claimed(Problem([1, 1], [[1, -1]], 1.0), "infeasible", row_ray=np.ones(1))
    assert reason == "rows.ray does not prove that the model is infeasible"


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("error", [1e-12, 1e-7])
def test_a_true_ray_with_a_solvers_errors_is_cleaned(seed, error):
    rng = np.random.default_rng(seed)
    rows, ray = rng.standard_normal((30, 12)), rng.uniform(1, 2, 30) * (np.arange(30) < 20)
    rows[0] = -ray[1:] @ rows[1:] / ray[0]
    problem = Problem(np.zeros(12), rows, np.ones(30), col_lower=-INF)
    blurred = ray + error * rng.uniform(0, 1, 30)
    assert proves_infeasible(problem, blurred) == (error < 1e-9)
    assert exact_ray(problem, units_of(problem), "row ray", blurred).tally.fault <= 1e-13
    result = Result("infeasible", row_ray=blurred)
    assert arrowlp.verify(problem, result) and arrowlp.explain(problem, result).conflict


def test_entries_on_a_forbidden_side_count_as_zero():
    problem = Problem([0], [[1], [1], [1]], [2, -INF, -INF], [INF, 1, 5], col_lower=-INF)
    assert proves_infeasible(problem, np.array([1.0, -1.0, 7.0]))
