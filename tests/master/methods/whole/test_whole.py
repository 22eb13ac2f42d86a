import threading
import time

import numpy as np
import pytest
import scipy.sparse as sp

import arrowlp
from arrowlp_core.model.problem import Problem
from arrowlp_master.driver import plan
from arrowlp_master.methods.protocol import Stalled
from arrowlp_master.methods.whole import parameters
from arrowlp_master.methods.whole.method import WholeMethod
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
    problem = arrowlp.read(data / f"netlib/{name}.mps.gz")
    assert solved(capped(problem, 1e-5)).status == "infeasible"
    with pytest.warns(arrowlp.ModelWarning, match="If it must hold exactly"):
        assert solved(capped(problem, 1e-9)).status == "optimal"


def test_huge_right_hand_sides_are_not_taken_for_infeasibility(data):
    problem = arrowlp.read(data / "netlib/forplan.mps.gz")
    result = solved(changed(problem, **{name: getattr(problem, name) * 1e8 for name in NUMBERS[2:]}))
    assert result.status in ("optimal", "stalled")
    assert result.objective == pytest.approx(-664.218961272205e8)


def test_a_refused_answer_is_tried_again(monkeypatch):
    sloppy = {"solver": "ipx", "run_crossover": "off", "presolve": "off", "ipm_optimality_tolerance": 0.1}
    monkeypatch.setitem(parameters.VARIANTS, "simplex", sloppy)
    result = solved(storage(4, 12), gap=1e-12)
    assert [attempt.status for attempt in result.attempts] == ["stalled", "optimal"]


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
    monkeypatch.setattr(parameters, "PIVOTS_PER_ROUND", 100)
    problem, stop = arrowlp.example("capacity", 60), threading.Event()
    cancelled = arrowlp.solve(problem, method="highs", stop=stop, on_round=lambda entry: entry.round > 2 and stop.set())
    assert (cancelled.status, cancelled.method, cancelled.rounds) == ("cancelled", "highs", 3)
    assert arrowlp.solve(problem, method="highs", max_rounds=2).status == "round_limit"


def test_the_interior_point_gives_the_rounds_a_resolution(monkeypatch):
    monkeypatch.setitem(parameters.VARIANTS, "simplex", parameters.VARIANTS["hipo"])
    result = solved(arrowlp.example("capacity", 10))
    resolutions = [entry.resolution for entry in result.history if entry.resolution is not None]
    assert resolutions[0] > 1e3 * resolutions[-1] and result.history[-1].gap <= 1e-6


def in_a_race(monkeypatch, variant, behaviour):
    """The race begins at once, and one entrant does this before each round."""
    own_step = WholeMethod.step

    def step(self):
        if self.task.variant == variant:
            behaviour(self)
        return own_step(self)

    monkeypatch.setattr(plan, "HEAD_START_SHARE", 0)
    monkeypatch.setattr(WholeMethod, "step", step)


def until_stopped(method):
    for _ in range(6000):
        method.deadline.enforce()
        time.sleep(0.01)
    pytest.fail("the winner did not stop it")


@pytest.mark.parametrize("loser", ["simplex", "hipo"])
def test_either_winner_of_the_race_gives_the_true_status(monkeypatch, loser):
    in_a_race(monkeypatch, loser, until_stopped)
    for seed in range(20):
        result = solved(problem := random_arrow(seed))
        assert result.status == highs_verdict(problem)[0], seed
        assert [(attempt.method, attempt.rival) for attempt in result.attempts] == [("highs", "highs")]


def test_a_failing_interior_point_leaves_simplex_running(monkeypatch):
    failed = threading.Event()

    def fail(_):
        failed.set()
        raise Stalled("on cue")

    in_a_race(monkeypatch, "hipo", fail)
    in_a_race(monkeypatch, "simplex", lambda _: failed.wait(60) and time.sleep(0.05))
    assert [attempt.status for attempt in solved(storage(4, 12)).attempts] == ["optimal"]
