"""Files that other programs wrote, and ours in their hands."""

import highspy
import numpy as np
import pytest
import scipy.sparse as sp

from arrowlp_core.examples import make
from arrowlp_core.formats.mps_writer import write_mps
from arrowlp_core.formats.reading import read
from arrowlp_core.model.problem import Problem
from tests.highs_reference import load, optimum

pytestmark = pytest.mark.filterwarnings("ignore::arrowlp_core.errors.ModelWarning")


def as_highs_reads(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    lp = highs.getLp()
    entries = lp.a_matrix_
    matrix = sp.csc_array((entries.value_, entries.index_, entries.start_), (lp.num_row_, lp.num_col_))
    return Problem(
        *(lp.col_cost_, matrix, lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_),
        maximize=lp.sense_ == highspy.ObjSense.kMaximize,
        offset=lp.offset_,
        row_names=lp.row_names_,
        col_names=lp.col_names_,
    )


def assert_read_as_highs_does(path):
    ours, theirs = read(path, relax=True), as_highs_reads(path)
    assert (ours.row_names, ours.col_names) == (theirs.row_names, theirs.col_names), path
    assert ours.digest() == theirs.digest(), path


def test_public_files(data):
    paths = [path for pattern in ("*/*.mps", "*/*.mps.gz", "*/*.lp") for path in data.glob(pattern)]
    assert paths
    for path in paths:
        assert_read_as_highs_does(path)


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_what_highs_writes(tmp_path, suffix):
    load(make("capacity", 30, 0)).writeModel(str(tmp_path / f"a.{suffix}"))
    assert_read_as_highs_does(tmp_path / f"a.{suffix}")


def test_highs_reads_what_we_write(tmp_path):
    rows = [-np.inf, 1, 2, -3, -np.inf], [4, np.inf, 2, 0.5, np.inf]
    columns = [0, -np.inf, -np.inf, -2, 3], [1, -1, np.inf, -1, 3]
    names = {"row_names": ["RHS", "objective", "a", "b", "c"], "col_names": ["BOUND", "w", "x", "y", "z"]}
    problem = Problem([1, 0, 0.1, 0, 0], np.tri(5, k=-1) / 3, *rows, *columns, maximize=True, offset=7, **names)
    write_mps(problem, tmp_path / "a.mps")
    assert as_highs_reads(tmp_path / "a.mps").digest() == problem.digest()


@pytest.mark.parametrize("suffix", ["mps", "lp"])
class TestModellingTools:
    """max 3x + 5y with x + 2y <= 14, 3x + y >= 2, -1 <= x <= 4 and y free has the optimum 37."""

    def test_pulp(self, tmp_path, suffix):
        pulp = pytest.importorskip("pulp")
        model, x, y = pulp.LpProblem("a", pulp.LpMaximize), pulp.LpVariable("x(1,a)", -1, 4), pulp.LpVariable("y")
        model += 3 * x + 5 * y
        model += x + 2 * y <= 14
        model += 3 * x + y >= 2
        (model.writeLP if suffix == "lp" else model.writeMPS)(str(tmp_path / f"a.{suffix}"))
        assert optimum(read(tmp_path / f"a.{suffix}"))[0] == pytest.approx(37)

    def test_pyomo(self, tmp_path, suffix):
        pyomo = pytest.importorskip("pyomo.environ")
        model = pyomo.ConcreteModel()
        model.x, model.y = pyomo.Var(["a-b"], bounds=(-1, 4)), pyomo.Var()
        model.gain = pyomo.Objective(expr=3 * model.x["a-b"] + 5 * model.y + 1, sense=pyomo.maximize)
        model.wood = pyomo.Constraint(expr=(-5, model.x["a-b"] + 2 * model.y, 14))
        model.work = pyomo.Constraint(expr=3 * model.x["a-b"] + model.y >= 2)
        model.write(str(tmp_path / f"a.{suffix}"), io_options={"symbolic_solver_labels": True})
        assert optimum(read(tmp_path / f"a.{suffix}"))[0] == pytest.approx(37 + 1)

    def test_linopy(self, tmp_path, suffix):
        model = pytest.importorskip("linopy").Model()
        x, y = model.add_variables(-1, 4, name="x"), model.add_variables(name="y")
        model.add_objective(3 * x + 5 * y, sense="max")
        model.add_constraints(x + 2 * y <= 14)
        model.add_constraints(3 * x + y >= 2)
        model.to_file(tmp_path / f"a.{suffix}")
        assert optimum(read(tmp_path / f"a.{suffix}"))[0] == pytest.approx(37)
