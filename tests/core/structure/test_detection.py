import runpy
import sys

import numpy as np
import pytest
import scipy.sparse as sp

from arrowlp_core import examples
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.slicing import arrow_form
from arrowlp_core.structure import graph
from arrowlp_core.structure.grouping import runs
from arrowlp_core.structure.planning import with_blocks
from arrowlp_core.structure.shape import shape_of
from tests.structured_models import shuffled, storage, unlabelled


def found(problem, blocks=None):
    return shape_of(with_blocks(problem, blocks))


def scenarios(count, *parts):
    """Each scenario has the given unconnected parts, and three first-stage columns stand in all its rows."""
    own = sp.block_diag(parts * count)
    return Problem(1.0, sp.hstack([np.ones((own.shape[0], 3)), own]), 1.0)


def path(rows):
    return sp.eye_array(rows, rows + 1) + sp.eye_array(rows, rows + 1, k=1)


@pytest.mark.parametrize("name", ["capacity", "stochastic", "flow"])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_shuffled_example_gives_up_its_planted_border(name, seed):
    problem = examples.make(name, 60)
    planted, shape = shape_of(problem), found(shuffled(problem, seed))
    assert shape.blocks >= planted.blocks
    assert shape.linking_variables <= planted.linking_variables
    assert shape.linking_rows <= planted.linking_rows


@pytest.mark.parametrize("family", ["ssn", "storm", "20term", "flow", "firm", "energy"])
def test_a_shuffled_benchmark_family_gives_a_border_near_the_planted_one(data, family):
    generator = data.parent / "make_instance.py"
    if not generator.exists():
        pytest.skip("there is no generator beside the test problems")
    parts = vars(runpy.run_path(generator)["make"](family, 26 if family == "energy" else 100))
    problem = Problem(row_blocks=parts.pop("row_block"), **parts)
    planted, shape = shape_of(problem), found(shuffled(problem))
    assert shape.blocks >= 8
    assert shape.linking_variables + shape.linking_rows <= 2 * (planted.linking_variables + planted.linking_rows)


def test_a_chain_is_cut_through_its_storage_levels():
    shape = found(shuffled(storage(20, 100, stores=3)))
    assert shape.blocks >= 8
    assert shape.linking_rows == 0
    assert shape.linking_variables <= 3 + 3.5 * shape.blocks
    assert shape.largest_share < 2 / shape.blocks


def test_a_chain_is_cut_without_metis_too(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymetis", None)
    shape = found(shuffled(storage(20, 100, stores=3)))
    assert shape.blocks >= 8
    assert shape.border <= 3 + 6 * shape.blocks


def test_linking_rows_that_are_no_denser_than_the_rest_are_found():
    problem = examples.make("flow", 6)
    shape = found(shuffled(problem))
    assert shape.blocks >= 6
    assert shape.border <= shape_of(problem).border


def test_dense_rows_inside_blocks_are_put_back():
    block = sp.vstack([path(40), np.ones((1, 41))])
    problem = Problem(1.0, sp.hstack([sp.vstack([sp.eye_array(41, 5)] * 30), sp.block_diag([block] * 30)]), 1.0)
    assert found(shuffled(problem)).counts() == {"blocks": 30, "linking_variables": 5, "linking_rows": 0}


def test_strays_go_back_to_their_scenarios_so_that_the_blocks_share_one_matrix():
    _, blocks = arrow_form(with_blocks(scenarios(40, path(2), path(120), path(1), path(2))))
    assert len(blocks) == 40
    assert len({id(blocks[k].matrices) for k in range(40)}) == 1


def test_very_many_tiny_blocks_are_packed_alike():
    shape = found(scenarios(3000, path(5)))
    assert set(shape.block_rows) == {100}
    assert shape.linking_variables == 3


def test_detection_repeats_itself():
    problem = shuffled(storage(10, 60))
    assert np.array_equal(with_blocks(problem).row_blocks, with_blocks(problem).row_blocks)


@pytest.mark.parametrize("count", [2, 7, 12, 30])
@pytest.mark.parametrize("problem", [storage(12, 50), examples.make("stochastic", 12), examples.make("flow", 40)])
def test_a_count_is_met(problem, count):
    assert found(shuffled(problem), count).blocks == count


def test_a_count_below_the_natural_one_keeps_the_border():
    problem = examples.make("stochastic", 12)
    assert found(unlabelled(problem), 4).border == shape_of(problem).border


@pytest.mark.filterwarnings("ignore::arrowlp_core.errors.ModelWarning")
def test_any_small_matrix_is_counted_as_it_is_cut_and_in_silence(capfd):
    random = np.random.default_rng(0)
    for _ in range(150):
        rows, cols = random.integers(0, random.choice([5, 30, 200]), 2)
        matrix = random.random((rows, cols)) < random.choice([0.01, 0.03, 0.2, 1.0])
        count = random.choice([None, 2, 5, 1000])
        labelled = with_blocks(Problem(1.0, matrix, 1.0), count)
        if labelled.row_blocks is not None:
            (border, blocks), shape = arrow_form(labelled), shape_of(labelled)
            assert 2 <= len(blocks) <= (count or rows)
            assert (shape.linking_variables, shape.linking_rows) == (len(border.cols), border.linking_rows)
            assert shape.block_rows.tolist() == [len(blocks[k].rows) for k in range(len(blocks))]
    assert capfd.readouterr() == ("", "")


def test_the_compiled_components_are_scipys(monkeypatch):
    edges = sp.random_array((500, 500), density=0.0015, format="csr", rng=0)
    expected = graph.components(edges.indptr, edges.indices)
    monkeypatch.setattr(graph, "COMPILED_FROM_VERTICES", 0)
    assert 1 < expected.max() < 400
    assert np.array_equal(graph.components(edges.indptr, edges.indices), expected)


@pytest.mark.parametrize("weights", [[100, 1, 1, 1], [1, 1, 1, 100], [1, 100, 1, 1], [1, 1, 1]])
def test_runs_leave_no_run_empty(weights):
    parts = runs(np.array(weights), 3).tolist()
    assert parts == sorted(parts)
    assert set(parts) == {0, 1, 2}
