import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
import scipy.sparse as sp

import arrowlp
from tests.commands import write_example

COST, MATRIX, LIMITS = [3, -4, -2], [[-1, 1, 0], [-1, 0, 1], [0, 1, 1]], [1, 2, 9]


@pytest.fixture(scope="module")
def problem():
    return arrowlp.example("capacity", 4)


@pytest.fixture(params=["inline", "ray"])
def place(request):
    if request.param == "ray":
        request.getfixturevalue("ray_cluster")
        return {"executor": "ray", "workers": 2}
    return {"executor": "inline"}


@pytest.mark.parametrize("form", [list, np.array, sp.csc_array, sp.coo_matrix])
def test_arrays_give_the_known_pair(form):
    problem = arrowlp.Problem(COST, form(MATRIX), row_upper=LIMITS, row_blocks=["east", "west", None])
    result = arrowlp.solve(problem, gap=1e-9)
    assert (result.status, result.method, result.structure.blocks) == ("optimal", "level", 2)
    assert result.objective == pytest.approx(-17)
    assert result.x == pytest.approx([3, 4, 5], abs=1e-6)
    assert result.y == pytest.approx([-2.5, -0.5, -1.5], abs=1e-6)
    assert arrowlp.verify(problem, result)


def test_callbacks_see_each_round_and_true_pairs(problem, place):
    rounds, pairs = [], []
    result = arrowlp.solve(problem, on_round=rounds.append, on_solution=pairs.append, **place)
    assert (result.status, result.executor) == ("optimal", place["executor"])
    assert [entry.round for entry in rounds] == list(range(1, result.rounds + 1))
    slack = 2e-6 * abs(result.objective)
    assert all(entry.lower_bound <= result.objective + slack for entry in rounds if entry.lower_bound is not None)
    assert all(entry.upper_bound >= result.objective - slack for entry in rounds if entry.upper_bound is not None)
    assert pairs
    assert all(pair.status == "running" and arrowlp.verify(problem, pair) for pair in pairs)
    assert result.x.flags.writeable


def test_a_round_limit_gives_a_true_pair(problem, place):
    result = arrowlp.solve(problem, max_rounds=4, **place)
    assert (result.status, result.rounds) == ("round_limit", 4)
    assert arrowlp.verify(problem, result).gap == pytest.approx(result.gap)


def test_a_time_limit_gives_a_true_pair(problem):
    arrowlp.solve(problem, max_rounds=3)  # so that loading code takes none of the time
    limit = 3.0
    result = arrowlp.solve(problem, time_limit=limit, on_round=lambda entry: entry.round == 2 and time.sleep(limit))
    assert (result.status, result.rounds) == ("time_limit", 2)
    assert arrowlp.verify(problem, result).objective == pytest.approx(result.objective)


@pytest.mark.parametrize("how", ["event", "ctrl-c"])
def test_a_stop_gives_a_true_pair(problem, how):
    stop = threading.Event()
    ask = stop.set if how == "event" else lambda: signal.raise_signal(signal.SIGINT)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = arrowlp.solve(problem, stop=stop, on_round=lambda entry: entry.round == 3 and ask())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.status, result.rounds) == ("cancelled", 3)
    assert arrowlp.verify(problem, result).objective == pytest.approx(result.objective)


def test_an_error_in_a_callback_reaches_the_caller(problem, place):
    with pytest.raises(ZeroDivisionError):
        arrowlp.solve(problem, on_round=lambda _: 1 / 0, **place)


def test_paths_serve_for_models_and_results(tmp_path):
    path = write_example(tmp_path, "flow", 3)
    result = arrowlp.solve(path)
    arrowlp.write_result(result, tmp_path / "plan.npz")
    assert arrowlp.verify(str(path), tmp_path / "plan.npz")
    result.x[0] += 1
    verdict = arrowlp.verify(path, result)
    assert not verdict
    assert any("primal_residual" in reason for reason in verdict.reasons)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda _: arrowlp.Problem([1, 2], MATRIX), "cost has shape"),
        (lambda _: arrowlp.Problem(COST, MATRIX, maximize="min"), "True or False"),
        (lambda _: arrowlp.Problem(COST, MATRIX, row_upper=[1, 2]), "row_upper has shape"),
        (lambda _: arrowlp.Problem([1, np.nan, 1], MATRIX, col_names=["u", "x", "y"]), '"x" is nan'),
        (lambda _: arrowlp.Problem([1], [[np.inf]], row_names=["labour"]), '"labour" is inf'),
        (lambda _: arrowlp.Problem(COST, MATRIX, row_blocks=[0, 1]), "row_blocks"),
        (lambda _: arrowlp.read("missing.mps"), "missing.mps"),
        (lambda _: arrowlp.read(7), "path must be"),
        (lambda _: arrowlp.read("model.mps", dec=True), "dec must be"),
        (lambda _: arrowlp.solve(MATRIX), "model must be"),
        (lambda problem: arrowlp.solve(problem, gap="small"), "gap must be"),
        (lambda problem: arrowlp.solve(problem, on_round="print"), "on_round must be"),
        (lambda problem: arrowlp.solve(problem, stop=True), "stop must be"),
        (lambda problem: arrowlp.solve(problem, relax=True), "give them to read"),
        (lambda problem: arrowlp.verify(problem, {"status": "optimal"}), "result must be"),
    ],
)
def test_bad_input_names_its_cause(problem, call, cause):
    with pytest.raises(arrowlp.InputError, match=cause):
        call(problem)


def test_a_solve_prints_nothing():
    script = "import arrowlp; [arrowlp.solve(arrowlp.example('flow', 3), blocks=n) for n in (None, 1)]"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_every_public_name_loads():
    assert all(getattr(arrowlp, name) is not None for name in dir(arrowlp))
    with pytest.raises(AttributeError, match="slove"):
        _ = arrowlp.slove


@pytest.mark.parametrize("form", [list, tuple, np.array])
def test_none_among_bounds_is_no_bound(form):
    problem = arrowlp.Problem(COST, MATRIX, row_lower=form([None, 1, None]), col_upper=form([2, None, 3]))
    assert problem.row_lower.tolist() == [-np.inf, 1, -np.inf]
    assert problem.col_upper.tolist() == [2, np.inf, 3]


def test_naming_the_functions_loads_no_numpy():
    program = "import sys; from arrowlp import assess, solve, sweep; sys.exit('numpy' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", program]) == 0
