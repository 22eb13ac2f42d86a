"""No choice of units changes an answer. ARROWLP_TEST_SEEDS=20000 runs that many random LPs."""

import os

import numpy as np
import pytest

import arrowlp
from arrowlp import Problem
from arrowlp_core.results.checkpoint import CheckpointFolder
from arrowlp_master.driver import preparation
from tests.highs_reference import optimum
from tests.master.models import INFEASIBLE, UNBOUNDED
from tests.random_lps import highs_verdict, in_other_units, random_arrow, rescaled

INF = np.inf
SEEDS = int(os.environ.get("ARROWLP_TEST_SEEDS", "0")) or 72
KINDS = ["costs", "bounds", "rows", "columns", "all rows", "all columns"]
TWO_PLANTS = {"matrix": [[-1, 1, 0], [-1, 0, 1], [0, 1, 1]], "row_blocks": [0, 1, -1]}


def short_by(amount):
    """Fuel is short by a little, and making up for that costs a fortune."""
    matrix = [[0, 1, 0, 1e-3, 0], [-0.2, 1, 0, 0, 0], [0, 0, 1, 0, 1e-3], [-0.6, 0, 1, 0, 0], [0, 1, 1, 0, 0]]
    bounds = [500, -INF, 800, -INF, -INF], [500, 0, 800, 0, 1300 - amount]
    return Problem([9e4, 30, 30, 1e9, 1e9], matrix, *bounds, row_blocks=[0, 0, 1, 1, -1])


def small(cost, matrix, **bounds):
    return Problem(cost, matrix, **bounds, row_blocks=[0, 1, -1])


CASES = {
    "short by a thousandth": (short_by(1e-3), 1225038549.97),
    "short by a hundredth": (short_by(1e-2), 10225034499.7),
    "tiny amounts": (small([3e7, 1e7, 1e7], [[1, 1, 0], [1, 0, 1], [0, -1, -1]], row_lower=[5e-8, 8e-8, -1]), 1.3),
    "tiny costs": (Problem([3e-8, -4e-8, -2e-8], row_upper=[1e8, 2e8, 9e8], **TWO_PLANTS), -17),
    "unbounded by a tiny cost": (
        small([1e-8, -1e-8, -1e-8], [[-1, 1, 0], [-1, 0, 1], [0, 1, -1]], row_upper=[1, 2, 9]),
        "unbounded",
    ),
    "infeasible by one unit": (
        small([1, 1, 0, 0], [[1, 0, -1, 0], [0, 1, 0, -1], [-1, -1, 0, 0]], row_lower=[4e6, 4e6, -7999999]),
        "infeasible",
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["level", "highs"])
@pytest.mark.parametrize("case", CASES)
def test_answers_that_the_limits_alone_would_get_wrong(case, method):
    problem, expected = CASES[case]
    result = arrowlp.solve(problem, method=method)
    assert (result.method, result.status) == (method, expected if isinstance(expected, str) else "optimal")
    assert isinstance(expected, str) or result.objective == pytest.approx(expected, rel=2e-6)
    assert arrowlp.verify(problem, result)


@pytest.mark.filterwarnings("ignore:.*is violated by")
@pytest.mark.timeout(0)
def test_scaling_changes_no_status_and_the_objective_only_by_its_factor():
    stalled = []
    for seed in range(SEEDS):
        problem = random_arrow(seed)
        status, objective = highs_verdict(problem)
        other, factor = rescaled(problem, [KINDS[seed % 6]], np.random.default_rng([seed, 1]))
        result = arrowlp.solve(other, method="highs" if seed // 6 % 4 == 3 else "level")
        if result.status == "stalled":
            stalled.append(seed)
            continue
        assert result.status == status and arrowlp.verify(other, result), seed
        assert objective is None or result.objective / factor == pytest.approx(objective, rel=1e-5, abs=1e-5), seed
    assert len(stalled) < SEEDS / 1000, stalled


@pytest.mark.parametrize("executor", ["inline", "ray"])
@pytest.mark.parametrize(("values", "costs"), [(1e-8, 1), (1, 1e-12)])
def test_a_model_in_blocks_is_scaled_without_being_assembled(tmp_path, monkeypatch, request, values, costs, executor):
    if executor == "ray":
        request.getfixturevalue("ray_cluster")
    problem = arrowlp.example("capacity", 3)
    arrowlp.write_split(in_other_units(problem, values, costs), tmp_path)
    monkeypatch.setattr("arrowlp_core.model.assembly.labelled_parts", None)
    result = arrowlp.solve(tmp_path, method="level", executor=executor)
    assert result.status == "optimal" and arrowlp.verify(tmp_path, result)
    assert result.objective / (values * costs) == pytest.approx(optimum(problem)[0], rel=2e-6)


@pytest.mark.parametrize(("problem", "status"), [(INFEASIBLE, "infeasible"), (UNBOUNDED, "unbounded")])
def test_its_rays_come_back_too(tmp_path, problem, status):
    arrowlp.write_split(in_other_units(problem, 1e-8, 1e-8), tmp_path)
    assert arrowlp.solve(tmp_path, method="level").status == status


def test_bounds_certificates_checkpoints_and_warm_starts_are_in_the_users_units(tmp_path):
    problem = Problem([3e-8, -4e-8, -2e-8], row_upper=[1e12, 2e12, 9e12], **TWO_PLANTS)
    result = arrowlp.solve(problem, method="level", checkpoint=tmp_path)
    last, best = result.history[-1], [result.x[0], -result.y[2]]
    assert [last.lower_bound, last.upper_bound] == pytest.approx([-17e4, -17e4], rel=1e-5)
    assert last.resolution == pytest.approx(result.resolution) and result.resolution < 1
    weights = result.certificate.primal_weights.mean(axis=1)
    assert (weights @ result.certificate.points)[0] == pytest.approx(best[0])
    assert CheckpointFolder(tmp_path).found_for(problem.digest()).state["points"][-1] == pytest.approx(
        best, rel=1e-6, abs=0
    )
    for start in ({"checkpoint": tmp_path}, {"warm_start": result}):
        first = arrowlp.solve(problem, method="level", max_rounds=1, **start)
        assert first.certificate.points[0] == pytest.approx(best, rel=1e-6, abs=0)


@pytest.mark.parametrize("name", ["capacity", "stochastic", "flow"])
def test_an_ordinary_model_is_not_scaled(name, monkeypatch):
    monkeypatch.setattr(preparation, "rescaled", None)
    assert arrowlp.solve(arrowlp.example(name, 4), method="level").status == "optimal"
