import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse as sp

from arrowlp_core import examples
from arrowlp_core.errors import ModelWarning
from arrowlp_core.formats.reading import read
from arrowlp_core.model.labels import column_blocks
from arrowlp_core.model.problem import Problem
from arrowlp_core.structure import planning
from arrowlp_core.structure.detection import detect
from arrowlp_core.structure.planning import make_plan
from arrowlp_core.structure.shape import relabelled, shape_of
from arrowlp_core.verify.verifier import measure
from tests.highs_reference import optimum
from tests.structured_models import RING, linked_by_rows, storage, tangle, unlabelled


def assert_equivalent(problem, plan):
    _, x, y = optimum(plan.problem)
    figures = measure(problem, plan.restore_columns(x), plan.restore_rows(y))
    assert figures.objective == pytest.approx(optimum(problem)[0])
    assert max(figures.gap, figures.primal_residual, figures.dual_residual) < 1e-8


@pytest.mark.parametrize("name", examples.EXAMPLES)
def test_given_blocks_are_kept_however_small_the_model(name):
    problem = examples.make(name, 4)
    plan = make_plan(problem)
    assert plan.problem is problem
    assert not plan.reason


@pytest.mark.parametrize("state_columns", [False, True])
def test_storage_rows_become_linking_variables(state_columns):
    problem = storage(8, 5, links_as_rows=True)
    if state_columns:
        problem.set_blocks(problem.row_blocks, column_blocks(problem.matrix, problem.row_blocks))
    before, digest = shape_of(problem), problem.digest()
    plan = make_plan(problem)
    after = shape_of(plan.problem)
    assert (before.linking_rows, after.linking_rows) == (16, 0)
    assert after.counts() == shape_of(storage(8, 5)).counts()
    assert plan.problem.matrix is problem.matrix
    assert (shape_of(problem).counts(), problem.digest()) == (before.counts(), digest)


@pytest.mark.parametrize("upper", [1.7, 4.0, np.inf])
@pytest.mark.parametrize("maximize", [False, True])
def test_a_long_chain_row_links_through_one_sum_and_keeps_its_dual(upper, maximize):
    problem = linked_by_rows([*RING, (0, 4, 8), range(12)], upper=upper, maximize=maximize)
    plan = make_plan(problem)
    assert shape_of(plan.problem).counts() == {"blocks": 12, "linking_variables": 14, "linking_rows": 1}
    assert np.count_nonzero(optimum(problem)[2][12:24])
    assert_equivalent(problem, plan)


def test_a_sum_at_its_implied_bound_leaves_the_duals_right():
    problem = linked_by_rows(RING, upper=0.1)
    plan = make_plan(Problem(-1.0, abs(problem.matrix), None, 100.0, 0, 0.1, row_blocks=problem.row_blocks))
    assert optimum(plan.problem)[1][72:] == pytest.approx(plan.problem.col_upper[72:])
    assert_equivalent(Problem(-1.0, abs(problem.matrix), None, 100.0, 0, 0.1), plan)


@pytest.mark.parametrize(
    "links",
    [[range(12)] * 10, RING[:5], RING + [range(12)] * 6, [(0, 1)] * 10],
    ids=["every block", "few rows", "would leave two borders", "two blocks"],
)
def test_other_linking_rows_stay(links):
    problem = linked_by_rows(links)
    assert make_plan(problem).problem is problem


def test_given_blocks_merge_down_to_a_count():
    problem = storage(12, 5)
    shape = shape_of(make_plan(problem, 4).problem)
    assert shape.counts() == {"blocks": 4, "linking_variables": 2 + 4 * 2, "linking_rows": 0}
    assert len(set(shape.block_rows)) == 1
    assert shape_of(problem).blocks == 12


def test_a_count_that_cannot_be_met_says_why():
    with pytest.warns(ModelWarning, match="own 3 are kept"):
        assert shape_of(make_plan(storage(3, 5), 9).problem).blocks == 3
    with pytest.warns(ModelWarning, match="only 1"):
        assert make_plan(Problem(1.0, np.ones((1, 3)), 1.0), 2).reason == "no blocks were found"


def test_one_block_means_whole_and_more_force_decomposition():
    assert make_plan(storage(3, 5), 1).problem.row_blocks is None
    assert shape_of(make_plan(unlabelled(storage(3, 20)), 3).problem).blocks == 3


def test_a_large_chain_is_decomposed_and_left_unchanged():
    problem = unlabelled(storage(60, 80))
    assert shape_of(make_plan(problem).problem).blocks >= 8
    assert problem.row_blocks is None


def test_a_thick_border_is_solved_whole():
    plan = make_plan(tangle(5000, 11))
    assert plan.problem.row_blocks is None
    assert "thick" in plan.reason or "no blocks" in plan.reason


def test_a_dominant_block_is_solved_whole(monkeypatch):
    monkeypatch.setattr(planning, "SMALL_NONZEROS", 0)
    matrix = sp.block_diag([tangle(800, 6).matrix] + [tangle(20).matrix] * 8)
    assert make_plan(Problem(1.0, matrix, 1.0)).reason.startswith("one block holds 8")


def test_a_small_model_is_solved_whole_without_heavy_imports():
    script = """
import sys
from arrowlp_core.examples import make
from arrowlp_core.structure.planning import make_plan
problem = make("flow")
problem.set_blocks(None)
print(make_plan(problem).reason, {"numba", "pymetis", "scipy.sparse.csgraph"} & set(sys.modules))
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert printed == "the model is too small for decomposition to pay set()\n"


def test_a_pypsa_model_decomposes_without_its_dec(data):
    shape = shape_of(make_plan(read(data / "pypsa/model-energy.mps.gz", dec=False)).problem)
    assert shape.blocks >= 8
    assert shape.linking_variables <= 6 + 2.5 * shape.blocks
    assert shape.linking_rows == 0


def test_a_chain_with_hourly_balances_and_many_stores_is_cut_into_few_periods():
    problem = unlabelled(storage(1, 1000, stores=24))
    assert shape_of(relabelled(problem, detect(problem.matrix))).border > planning.COMFORTABLE_BORDER
    shape = shape_of(make_plan(problem).problem)
    assert shape.blocks >= 8
    assert shape.border <= planning.COMFORTABLE_BORDER
    assert shape.linking_rows == 0
