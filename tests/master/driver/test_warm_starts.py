from dataclasses import replace

import numpy as np
import pytest

import arrowlp
from arrowlp import InputError, Problem
from arrowlp_master.methods.cutting.method import CuttingMethod
from arrowlp_master.methods.protocol import Stalled
from tests import commands
from tests.master.models import INFEASIBLE, assert_proven, changed
from tests.random_lps import highs_verdict, random_arrow
from tests.structured_models import RING, linked_by_rows

MODEL = arrowlp.example("capacity", 2)


@pytest.fixture(scope="module")
def earlier():
    return arrowlp.solve(MODEL)


def test_a_gap_is_tightened_in_fewer_rounds_than_from_nothing(earlier):
    result = arrowlp.solve(MODEL, warm_start=arrowlp.solve(MODEL, gap=1e-4))
    assert_proven(MODEL, result)
    assert result.rounds < earlier.rounds


@pytest.mark.parametrize("what", ["costs", "bounds", "cap"])
def test_after_a_change(what, earlier):
    cost, col_upper, row_upper = MODEL.cost.copy(), MODEL.col_upper.copy(), MODEL.row_upper.copy()
    largest = max(earlier.linking_cols, key=earlier.x.__getitem__)
    if what == "costs":
        cost[earlier.linking_cols[::2]] *= 1.3
    elif what == "bounds":
        col_upper[largest] = earlier.x[largest] / 2
    else:
        row_upper[earlier.linking_rows] *= 0.98
    problem = changed(MODEL, cost=cost, col_upper=col_upper, row_upper=row_upper)
    result = arrowlp.solve(problem, warm_start=earlier)
    assert_proven(problem, result)
    assert result.objective > earlier.objective * (1 + 1e-5)


def budgeted(budget=20.0, cap=100.0, maximize=True):
    """Two capacities within a budget, each sold in a block of its own, under one cap on the sales."""
    matrix = [[1, 1, 0, 0], [0, 0, 1, 2], [-1, 0, 1, 0], [0, -1, 0, 1]]
    cost = np.array([-1, -1, 3, 5]) * (1 if maximize else -1)
    blocks = {"row_blocks": [-1, -1, 0, 1], "col_blocks": [-1, -1, 0, 1]}
    return Problem(cost, matrix, row_upper=[budget, cap, 0, 0], maximize=maximize, **blocks)


@pytest.mark.parametrize(
    ("change", "status", "profit"),
    [({"budget": 5}, "optimal", 20), ({"cap": 10}, "optimal", 20), ({"budget": -1}, "infeasible", None)],
    ids=["the old points break the budget", "a slack cap comes to bind", "no point is left"],
)
def test_right_hand_sides_that_leave_the_old_solution_behind(change, status, profit):
    problem = budgeted(**change)
    assert_proven(problem, arrowlp.solve(problem, warm_start=arrowlp.solve(budgeted())), status, profit)


@pytest.mark.parametrize("maximize", [False, True])
def test_the_first_point_has_the_results_values_and_prices(maximize, tmp_path):
    problem = budgeted(cap=30, maximize=maximize)
    start = replace(arrowlp.solve(problem, blocks=1), certificate=None)
    arrowlp.solve(problem, warm_start=start, max_rounds=1, checkpoint=tmp_path)
    with np.load(tmp_path / "checkpoint.npz") as fields:
        assert fields["points"][0] == pytest.approx([0, 15, 2])


def test_with_chain_rows_converted():
    problem = linked_by_rows(RING, maximize=True)
    first = arrowlp.solve(problem)
    assert first.structure.linking_variables > len(first.linking_cols)
    assert arrowlp.solve(problem, warm_start=first).rounds < first.rounds
    tighter = changed(problem, row_upper=0.9 * problem.row_upper)
    assert_proven(tighter, arrowlp.solve(tighter, warm_start=first))


@pytest.mark.parametrize("seed", [2, 4, 10, 24])
def test_awkward_models_with_everything_changed(seed):
    old, random = random_arrow(seed), np.random.default_rng(seed)
    rows, cols = random.uniform(0.8, 1.25, old.num_rows), random.uniform(0.8, 1.25, old.num_cols)
    bounds = {name: getattr(old, name) * rows for name in ("row_lower", "row_upper")}
    bounds |= {name: getattr(old, name) * cols for name in ("col_lower", "col_upper")}
    new = changed(old, cost=old.cost / cols, **bounds)
    assert_proven(new, arrowlp.solve(new, warm_start=arrowlp.solve(old)), *highs_verdict(new))


def test_an_absurd_start_costs_no_answer():
    good = arrowlp.solve(problem := budgeted(cap=30))
    absurd = replace(good, x=good.x * 1e30, y=good.y * 1e30, certificate=None)
    assert_proven(problem, arrowlp.solve(problem, warm_start=absurd))


def test_a_start_that_stalls_is_followed_by_a_solve_without_it(monkeypatch):
    def stalls_if_started(loop):
        if loop.task.start:
            raise Stalled("by the start")
        return optimise(loop)

    cold, optimise = arrowlp.solve(problem := budgeted()), CuttingMethod.step
    monkeypatch.setattr(CuttingMethod, "step", stalls_if_started)
    result = arrowlp.solve(problem, warm_start=cold, method="level")
    assert (result.status, result.method, result.rounds) == ("optimal", "level", cold.rounds)
    assert [attempt.status for attempt in arrowlp.solve(problem, warm_start=cold).attempts] == ["stalled", "optimal"]


@pytest.mark.parametrize("suffix", ["json", "npz", "sol"])
def test_from_each_kind_of_file(suffix, earlier, tmp_path):
    arrowlp.write_result(earlier, path := tmp_path / f"earlier.{suffix}")
    done = commands.arrowlp("solve", commands.write_example(tmp_path, size=2), "--warm-start", path, "--json")
    assert done.json["status"] == "optimal"
    assert done.json["rounds"] < earlier.rounds / 2


def test_what_cannot_be_a_start_is_refused(earlier):
    for start, message in [
        (arrowlp.solve(budgeted()), "has 4 rows and 4 columns, but the model has"),
        (replace(earlier, x=earlier.x * np.nan), "not a finite number"),
        (earlier.x, "warm_start must be a Result or a file's path, not ndarray"),
    ]:
        with pytest.raises(InputError, match=message):
            arrowlp.solve(MODEL, warm_start=start)


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent.json", "cannot read"), ("start.txt", "must end in .json"), ("ray.json", "holds no primal-dual pair")],
)
def test_a_bad_file_is_refused_before_the_model_is_read(name, message, tmp_path):
    (tmp_path / "model.mps").write_text("not a model")
    arrowlp.write_result(arrowlp.solve(INFEASIBLE), tmp_path / "ray.json")
    done = commands.arrowlp("solve", tmp_path / "model.mps", "--warm-start", tmp_path / name)
    assert done.code == 2 and message in done.err
