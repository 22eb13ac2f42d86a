import threading

import numpy as np
import pytest
import scipy.sparse as sp
from arrowlp_master.methods.whole.exact_rays import exact_column_ray, exact_row_ray

import arrowlp
from arrowlp_core.highs import Lp
from arrowlp_core.model.problem import Problem
from arrowlp_master.methods.whole import parameters, racing, runner
from tests.highs_reference import optimum
from tests.random_lps import highs_verdict, random_arrow
from tests.structured_models import storage

NUMBERS = ("cost", "matrix", "row_lower", "row_upper", "col_lower", "col_upper")


def solved(problem, **options):
    result = arrowlp.solve(problem, blocks=1, **options)
    assert (result.method, result.structure.blocks) == ("highs", 1)
    assert arrowlp.verify(problem, result)
    return result


def changed(problem, **changes):
    return Problem(**{name: getattr(problem, name) for name in NUMBERS} | changes)


def capped(problem, share):
    """With a row that asks for an objective this much better than the optimum."""
    best = optimum(problem)[0] - problem.offset
    bounds = {"row_lower": [*problem.row_lower, -np.inf], "row_upper": [*problem.row_upper, best - share * abs(best)]}
    return changed(problem, matrix=sp.vstack([problem.matrix, problem.cost[None]]), **bounds)


def test_random_lps_get_their_true_status():
    seen = set()
    for seed in range(150):
        problem = random_arrow(seed)
        result, (status, objective) = solved(problem), highs_verdict(problem)
        assert result.status == status, seed
        assert status != "optimal" or result.objective == pytest.approx(objective, rel=1e-6, abs=1e-6), seed
        seen.add(status)
    assert seen == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (Problem([], np.zeros((0, 0))), "optimal"),
        (Problem([], np.zeros((1, 0)), 1.0), "infeasible"),
        (Problem([1, 1], [[0, 0], [1, 1]], 1.0), "infeasible"),
        (Problem([-1], np.zeros((0, 1))), "unbounded"),
        (Problem([-1, 0], [[0, 1]], None, -1.0), "infeasible"),
    ],
    ids=["nothing", "no columns", "an empty row", "no rows", "the dual is infeasible too"],
)
def test_corner_cases(problem, status):
    assert solved(problem).status == status


@pytest.mark.parametrize("bound", [1e12, 1e15, 1e19])
def test_bounds_that_stand_for_infinity(bound):
    problem = changed(storage(4, 12), col_upper=bound)
    result = solved(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(storage(4, 12))[0]))


@pytest.mark.parametrize("name", ["afiro", "e226", "forplan"])
def test_bounds_that_stand_for_infinity_in_netlib(data, name):
    problem = arrowlp.read(data / f"netlib/{name}.mps.gz")
    huge = np.minimum(problem.col_upper, 1e15)
    assert solved(changed(problem, col_upper=huge)).status == "optimal"
    assert solved(changed(capped(problem, 1e-3), col_upper=huge)).status == "infeasible"


@pytest.mark.parametrize("name", ["forplan", "scfxm3"])
def test_an_lp_that_is_only_just_infeasible_gets_its_ray(data, name):
    assert solved(capped(arrowlp.read(data / f"netlib/{name}.mps.gz"), 1e-8)).status == "infeasible"


def test_huge_right_hand_sides_are_not_taken_for_infeasibility(data):
    problem = arrowlp.read(data / "netlib/forplan.mps.gz")
    result = solved(changed(problem, **{name: getattr(problem, name) * 1e8 for name in NUMBERS[2:]}))
    assert result.status in ("optimal", "stalled")
    assert result.objective == pytest.approx(-664.218961272205e8)


def test_a_ray_is_judged_apart_from_the_size_of_the_entries():
    def lp(entries, row_lower, row_upper):
        matrix = sp.csr_array(1e-8 * np.array([entries]))
        return Lp(-np.ones(2), np.zeros(2), np.full(2, np.inf), matrix, np.r_[row_lower], np.r_[row_upper])

    assert exact_row_ray(lp([1, -1], 1.0, np.inf), np.ones(1)) is None
    assert exact_row_ray(lp([-1, -1], 1.0, np.inf), np.ones(1)).tolist() == [1]
    assert exact_column_ray(lp([1, 1], -np.inf, 1.0), np.ones(2)) is None
    assert exact_column_ray(lp([1, -1], -np.inf, 1.0), np.ones(2)).tolist() == [1, 1]


def test_a_refused_answer_is_tried_again(monkeypatch):
    sloppy = {"solver": "ipx", "run_crossover": "off", "presolve": "off", "ipm_optimality_tolerance": 0.1}
    settings, problem = parameters.SETTINGS, storage(4, 12)
    monkeypatch.setattr("arrowlp_master.driver.solving.rescaled", lambda task: task)
    monkeypatch.setattr(parameters, "SETTINGS", (sloppy,))
    assert solved(problem, gap=1e-12).status == "stalled"
    monkeypatch.setattr(parameters, "SETTINGS", (sloppy, *settings))
    assert solved(problem, gap=1e-12).status == "optimal"


def test_a_limit_beyond_floating_point_stalls_with_the_nearest_pair():
    result = solved(storage(4, 12), feasibility=1e-30)
    assert result.status == "stalled"
    assert "passes the verifier" in result.message
    assert max(result.gap, result.primal_residual) < 1e-6


def test_a_stopped_solve_states_no_figure_that_it_does_not_know():
    problem, stop = storage(20, 50), threading.Event()
    stop.set()
    for options, status in (({"time_limit": 1e-3}, "time_limit"), ({"stop": stop}, "cancelled")):
        result = solved(problem, **options)
        assert (result.status, result.objective, result.gap, result.x) == (status, None, None, None)


def test_it_reports_rounds_and_can_be_stopped_from_one(monkeypatch):
    monkeypatch.setattr(parameters, "ROUND_SECONDS", 1e-3)
    problem, stop = arrowlp.example("capacity", 60), threading.Event()
    cancelled = arrowlp.solve(problem, method="highs", stop=stop, on_round=lambda entry: entry.round > 2 and stop.set())
    assert (cancelled.status, cancelled.method, cancelled.rounds) == ("cancelled", "highs", 3)
    assert arrowlp.solve(problem, method="highs", max_rounds=2).status == "round_limit"


def test_the_interior_point_gives_the_rounds_a_resolution(monkeypatch):
    monkeypatch.setattr(parameters, "ROUND_SECONDS", 1e-3)
    monkeypatch.setattr(runner, "race", lambda _, interior: interior(threading.Event()))
    result = solved(arrowlp.example("capacity", 10))
    resolutions = [entry.resolution for entry in result.history if entry.resolution is not None]
    assert resolutions[0] > 1e3 * resolutions[-1] and result.history[-1].gap <= 1e-6


def held_back(over):
    assert over.wait(60)
    return None, "interrupted"


@pytest.mark.parametrize("loser", ["simplex", "interior"])
def test_either_winner_of_the_race_gives_the_true_status(monkeypatch, loser):
    monkeypatch.setattr(parameters, "HEAD_START", 0)
    entrants = {"simplex": lambda _, other: (held_back, other), "interior": lambda other, _: (other, held_back)}
    monkeypatch.setattr(runner, "race", lambda *both: racing.race(*entrants[loser](*both)))
    for seed in range(30):
        problem = random_arrow(seed)
        assert solved(problem).status == highs_verdict(problem)[0], seed


def test_a_failing_interior_point_leaves_simplex_running(monkeypatch):
    monkeypatch.setattr(parameters, "HEAD_START", 0)
    failed = threading.Event()

    def interior(_):
        failed.set()
        return "interior", "failed"

    def simplex(over):
        assert failed.wait(60)
        return "simplex", "interrupted" if over.wait(0.05) else "optimal"

    assert racing.race(simplex, interior) == ("simplex", "optimal")
