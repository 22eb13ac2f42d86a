import warnings

import highspy
import linopy
import numpy as np
import pytest
import scipy.sparse as sp

import arrowlp.bridges.linopy
from arrowlp import InputError, ModelWarning
from arrowlp.bridges import _options
from arrowlp_core.files.cores import default_workers, usable_cores

HIGHS = {"threads": 1, "solver": "ipm", "run_crossover": "off", "ipm_optimality_tolerance": "1e-4", "parallel": "on"}
HIGHS |= {"primal_feasibility_tolerance": 1e-5, "dual_feasibility_tolerance": "1e-7", "random_seed": 123}
GUROBI = {"threads": "999", "method": 2, "crossover": 0, "BarConvTol": 1e-5, "Seed": 1, "GURO_PAR_BARDENSETHRESH": 200}


@pytest.fixture(autouse=True)
def not_yet_warned(monkeypatch):
    monkeypatch.setattr(_options, "_warned_of", set())


def plants():
    model = linopy.Model()
    x, y = model.add_variables(0, name="x"), model.add_variables(0, name="y")
    model.add_constraints(x + 2 * y >= 4, name="demand")
    model.add_constraints(3 * x + y >= 3, name="reserve")
    model.add_objective(x + y)
    return model


@pytest.mark.filterwarnings("ignore:arrowlp ignores")
@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (HIGHS, {"workers": 1, "method": "newton", "gap": 1e-4, "feasibility": 1e-7}),
        (GUROBI, {"workers": usable_cores(), "method": "newton", "gap": 1e-5}),
        (
            {"solver": "simplex", "Threads": 0, "time_limit": "inf"},
            {"method": "highs", "vertex": True, "time_limit": None},
        ),
        ({"Crossover": "1", "TimeLimit": "60", "MemLimit": 2}, {"vertex": True, "time_limit": 60, "memory_limit": 2e9}),
        (
            {"gap": "1e-3", "BarConvTol": 1e-8, "vertex": "off", "blocks": 2.0},
            {"gap": 1e-3, "vertex": False, "blocks": 2},
        ),
    ],
)
def test_options_that_have_a_meaning_are_mapped(given, expected):
    assert _options.translated(given) == expected


def test_the_others_are_told_of_once_and_a_misspelling_is_refused(capfd):
    with warnings.catch_warnings(record=True, action="always") as caught:
        for model in (plants(), plants()):
            assert model.solve("arrowlp", **HIGHS) == ("ok", "optimal")
    assert [str(each.message).partition(": ")[2] for each in caught if each.category is ModelWarning] == [
        "parallel, random_seed"
    ]
    assert capfd.readouterr().out == ""
    assert (model.solver_model.gap_limit, model.solver_model.method) == (1e-4, "newton")
    for options, message in (
        ({"BarConvTl": 1}, 'Did you mean "BarConvTol"'),
        ({"tme_limit": 1}, 'Did you mean "time_limit"'),
        ({"solver": "ipn"}, "solver must be one of"),
        ({"threads": "many"}, "threads must be a number"),
    ):
        with pytest.raises(InputError, match=message):
            plants().solve("arrowlp", **options)


@pytest.mark.parametrize(("setting", "most"), [("1", 1), ("1,4", 1), ("9999", None), ("", None), ("0", None)])
def test_omp_num_threads_limits_the_default_workers(monkeypatch, setting, most):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    cores = default_workers()
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert default_workers() == (most or cores)


def test_linopys_files_are_written_and_kept_and_highs_takes_the_basis(tmp_path):
    files = {name: tmp_path / file for name, file in {"problem_fn": "a.lp", "solution_fn": "a.txt"}.items()}
    plants().solve("arrowlp", basis_fn=(basis := tmp_path / "a.bas"), log_fn=tmp_path / "log", solver="ipm", **files)
    log = (tmp_path / "log").read_text()
    assert all(words in log for words in ("presolve: from 2 rows", "factor: ", "dual objective", "arrowlp: optimal"))
    assert files["solution_fn"].read_text().startswith("Model status\nOptimal")
    (highs := highspy.Highs()).silent()
    highs.readModel(str(files["problem_fn"]))
    assert highs.readBasis(str(basis)) == highspy.HighsStatus.kOk
    highs.run()
    assert (highs.getInfo().simplex_iteration_count, highs.getObjectiveValue()) == (0, pytest.approx(2.2))
    with warnings.catch_warnings(action="error", category=ModelWarning):
        plants().solve("arrowlp", warmstart_fn=basis)
    highs.writeBasis(str(basis))
    with pytest.warns(ModelWarning, match="warmstart_fn is not used"):
        plants().solve("arrowlp", warmstart_fn=basis)
    with pytest.raises(InputError, match="problem_fn must end"):
        plants().solve("arrowlp", problem_fn=tmp_path / "a.txt")


def test_a_row_that_linopy_would_drop_counts_with_a_warning():
    model = plants()
    model.add_constraints(1e-11 * model.variables["x"] >= 1e-10, name="tiny")
    with pytest.warns(ModelWarning, match='"tiny" are all below 1e-10'):
        model.solve("arrowlp")
    assert model.objective.value == pytest.approx(10)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["level", "newton", "highs"])
def test_explicit_zeros_give_no_warning(method):
    problem = arrowlp.example("capacity", 3)
    problem.matrix.data[::17] = 0
    result = arrowlp.solve(problem, method=method)
    assert arrowlp.verify(problem, result)
    zeros = sp.csr_array((np.array([0.0, 1, 0]), [0, 1, 0], [0, 2, 3]))
    assert arrowlp.solve(arrowlp.Problem([1, 1], zeros, [1, 0]), method=method).objective == pytest.approx(1)
