"""What becomes of a proved optimum: values that cost nothing are lowered, and `vertex=True` gives a basis."""

import dataclasses
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import arrowlp
from arrowlp import ModelWarning, Problem
from arrowlp_core.deadline import Deadline
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.options import Options
from arrowlp_master.finishing import crossover, finish
from tests import commands
from tests.highs_reference import load, optimum, pivots_from, result_of
from tests.master.losing import first_task
from tests.master.models import INFEASIBLE, changed
from tests.random_lps import highs_verdict, random_arrow, rescaled

INF = np.inf
SEEDS = int(os.environ.get("ARROWLP_TEST_SEEDS", "0")) or 24
# A free capacity serves demands of 40 and 65.
FREE_CAPACITY = Problem(
    [0, 1, 1], [[-1, 1, 0], [0, 1, 0], [-1, 0, 1], [0, 0, 1]], [-INF, 40, -INF, 65], [0, 40, 0, 65],
    row_blocks=[0, 0, 1, 1],
)  # fmt: skip


def finished(problem, x, y, deadline=None, **options):
    task = first_task(problem, Options(blocks=1, **options)).task
    result = finish.finished(result_of(problem, x, y), task, deadline or Deadline())
    assert result.status == "optimal" and arrowlp.verify(problem, result).reasons == []
    return result


def interior_point(problem):
    highs = load(problem)
    for option in {"solver": "ipx", "run_crossover": "off", "presolve": "off"}.items():
        highs.setOptionValue(*option)
    highs.run()
    return highs.getSolution().col_value, highs.getSolution().row_dual


@pytest.mark.parametrize("split", [False, True])
def test_a_free_capacity_is_the_least_that_serves(tmp_path, split):
    arrowlp.write_split(FREE_CAPACITY, tmp_path)
    model = tmp_path if split else FREE_CAPACITY
    result = arrowlp.solve(model, method="level")
    assert result.x == pytest.approx([65, 40, 65]) and result.col_basis is None and arrowlp.verify(model, result)


@pytest.mark.parametrize(
    ("problem", "x", "least"),
    [
        (Problem([0, 0], [[1, 1]], row_lower=6), [1e7, 2e7], [2, 4]),
        (Problem([0, 0], [[1, 0], [-1, 1]], row_lower=[3, 0]), [9, 9], [3, 3]),
        (Problem([0], [[2]], row_upper=-6, col_lower=None), [-1e9], [-3]),
        (Problem([0], [[1]], row_lower=1, col_lower=2), [7], [2]),
        (Problem([0], [[1]], row_lower=1, col_upper=9), [7], [7]),
        # A free store takes in 5 between two levels, and must hold both.
        (
            Problem([0] * 3, [[0, -1, 1], [1, -1, 0], [1, 0, -1]], [5, 0, 0], [5, INF, INF]),
            [3e7, 2e7, 2e7 + 5],
            [5, 0, 5],
        ),
    ],
)
def test_values_that_share_rows_or_equations_are_lowered_together(problem, x, least):
    assert finished(problem, x, np.zeros(problem.num_rows)).x == pytest.approx(least, abs=1e-9)


def test_lower_values_that_the_verifier_refuses_are_not_taken(monkeypatch):
    monkeypatch.setattr(finish, "least_values", lambda *_: np.array([64.0, 40, 65]))
    assert finished(FREE_CAPACITY, [99, 40, 65], [0, 1, 0, 1]).x[0] == 99


@pytest.mark.parametrize("name", ["capacity", "stochastic", "flow"])
@pytest.mark.parametrize("maximize", [False, True])
def test_an_interior_point_crosses_over_and_leaves_simplex_little_to_do(monkeypatch, name, maximize):
    problem = arrowlp.example(name, 3)
    x, y = interior_point(problem)
    if maximize != problem.maximize:
        problem, y = changed(problem, cost=-problem.cost, maximize=maximize), -np.array(y)
    monkeypatch.setattr(crossover, "PIVOTS", 5)
    monkeypatch.setattr(crossover, "PIVOTS_PER_ROW_OR_COLUMN", 0)
    monkeypatch.setattr("arrowlp_core.highs._SECOND_TRIES", ())
    result = finished(problem, x, y, vertex=True)
    assert result.objective == pytest.approx(optimum(problem)[0], rel=1e-11) and pivots_from(problem, result) == 0


@pytest.mark.timeout(0)
def test_random_lps_in_any_units_end_at_a_vertex():
    for seed in range(SEEDS):
        problem = random_arrow(seed)
        if (verdict := highs_verdict(problem))[0] == "optimal":
            kinds = [[], ["rows"], ["columns"], ["costs", "bounds"]][seed % 4]
            other, factor = rescaled(problem, kinds, np.random.default_rng(seed))
            result = arrowlp.solve(other, vertex=True)
            assert result.col_basis is not None and arrowlp.verify(other, result), seed
            assert result.objective / factor == pytest.approx(verdict[1], rel=1e-6, abs=1e-6), seed


@pytest.mark.parametrize("problem", [Problem([1, 0], np.zeros((0, 2)), col_lower=[1, None]), Problem([1], [[0]], -1)])
def test_an_empty_matrix_has_a_vertex_too(problem):
    result = arrowlp.solve(problem, vertex=True)
    assert result.col_basis[0] == "lower" and arrowlp.verify(problem, result)


def test_only_an_optimum_has_a_basis():
    assert arrowlp.solve(INFEASIBLE, vertex=True).col_basis is None
    with pytest.raises(arrowlp.InputError, match="vertex must be True or False"):
        arrowlp.solve(INFEASIBLE, vertex="no")


def test_a_stopped_crossover_leaves_the_proved_optimum(monkeypatch):
    problem, stop = arrowlp.example("capacity", 3), threading.Event()
    x, y = interior_point(problem)
    with pytest.warns(ModelWarning, match="no vertex: the time limit was reached"):
        assert finished(problem, x, y, Deadline(0), vertex=True).col_basis is None
    new_highs = crossover._new_highs
    monkeypatch.setattr(crossover, "_new_highs", lambda *given, **more: stop.set() or new_highs(*given, **more))
    with pytest.warns(ModelWarning, match="no vertex: the solve was cancelled"):
        result = arrowlp.solve(problem, vertex=True, stop=stop)
    assert result.status == "optimal" and result.col_basis is None and result.message.startswith("no vertex")


def test_a_vertex_that_the_verifier_refuses_is_not_taken(monkeypatch):
    wrong = crossover.Vertex(np.zeros(3), np.zeros(4), np.full(3, "lower"), np.full(4, "basic"))
    monkeypatch.setattr(finish, "vertices", lambda *_: [wrong])
    with pytest.warns(ModelWarning, match="none that passes the verifier"):
        assert finished(FREE_CAPACITY, [65, 40, 65], [0, 1, 0, 1], vertex=True).objective == 105


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"col_basis": ["lower", "basic", "basic"]}, "3 basic entries, but the model has 4 rows"),
        ({"col_basis": ["zero", "basic", "basic"]}, 'column "c0" at "zero", but its value is not there'),
        ({"row_basis": ["upper", "lower", "basic", "lower"]}, 'row "r0" at "upper", but'),
        ({"row_basis": ["basic", "lower", "lower", "lower"]}, 'row "r2" at "lower", but'),
        ({"row_basis": ["basic", "basic", "upper", "lower"]}, 'row "r1" is basic, but its dual is not zero'),
        ({"row_basis": ["basic"]}, "not the model's size"),
        ({"row_basis": None}, "the result lacks some"),
    ],
)
def test_a_false_basis_does_not_verify(fields, reason):
    result = dataclasses.replace(finished(FREE_CAPACITY, [65, 40, 65], [0, 1, 0, 1], vertex=True), **fields)
    assert reason in "; ".join(arrowlp.verify(FREE_CAPACITY, result).reasons)


def test_the_commands_write_a_basis_and_a_batch_solves_again_for_one(tmp_path):
    path = commands.write_example(tmp_path, "flow", 2)
    assert "a vertex" in commands.arrowlp("solve", path, "--vertex", "-o", tmp_path / "plan.sol").out
    assert pivots_from(arrowlp.read(path), arrowlp.read_result(tmp_path / "plan.sol")) == 0
    for flags, skipped in (((), False), (("--vertex",), False), (("--vertex",), True)):
        assert commands.arrowlp("batch", path, "--out", tmp_path, "--executor", "inline", *flags).code == 0
        assert ("True" in (tmp_path / "summary.csv").read_text()) == skipped
        assert (arrowlp.read_result(tmp_path / "flow.json").col_basis is not None) == bool(flags)


def test_a_stochastic_program_ends_at_a_vertex(data):
    model = arrowlp.read(data / "smps/stocfor2/stocfor2.cor")
    result = arrowlp.solve(model, vertex=True)
    assert arrowlp.verify(model, result) and pivots_from(whole_problem(model), result) <= 10


def test_the_crossover_may_be_the_first_use_of_highs_in_a_process():
    program = """
import arrowlp, numpy as np
from arrowlp_core.highs import minimisation
from arrowlp_master.finishing.crossover import Deadline, vertices
lp = minimisation(arrowlp.Problem([1, 1], [[1, 1]], row_lower=2))
assert sorted(next(vertices(lp, np.ones(2), np.ones(1), Deadline())).x) == [0, 2]
"""
    subprocess.run([sys.executable, "-c", program], check=True)
