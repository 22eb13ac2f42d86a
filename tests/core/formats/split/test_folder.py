import gzip
import hashlib
import json
import pickle
import shutil

import numpy as np
import pytest
import scipy.sparse as sp

import arrowlp
from arrowlp import InputError, Problem, SplitWriter
from arrowlp.cli import main
from arrowlp_core.formats.split import names as paging
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.verify.verifier import measure
from tests.highs_reference import optimum, result_of
from tests.random_lps import random_arrow


def write_stock(folder, demands=(2, 5, 9)):
    """Buy at 1, and pay 4 for each unit short, in three scenarios: buy 9."""
    with SplitWriter(folder, Problem([1], np.empty((0, 1)), col_names=["buy"], name="stock")) as writer:
        for demand in demands:
            block = Problem([4 / len(demands)], [[1]], demand, col_names=["short"], row_names=["demand"])
            writer.add(block, linked=[[1]])
    return folder


def edit_manifest(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize("seed", range(30))
def test_a_folder_holds_the_same_lp_in_the_same_order(seed, tmp_path):
    problem = random_arrow(seed)
    arrowlp.write_split(problem, tmp_path)
    model = arrowlp.read(tmp_path)
    assert whole_problem(model).digest() == problem.digest() == model.digest()
    assert (model.col_names, model.row_names, model.nonzeros) == (
        problem.col_names,
        problem.row_names,
        problem.nonzeros,
    )


def test_blocks_written_one_by_one_make_the_lp_that_they_describe(tmp_path):
    border = Problem([1, 2], [[1, 0], [1, 1]], row_upper=[7, 8], maximize=True, offset=1, row_names=["cap", "both"])
    with SplitWriter(tmp_path, border, linking_rows=1) as writer:
        first = Problem([3], [[4]], row_upper=5, maximize=True, offset=2, col_names=["make"], name="north")
        writer.add(first, linked=[[0, -1]], usage=sp.coo_array([[6]]))
        writer.add(Problem([5, 6], np.empty((0, 2)), col_upper=1, maximize=True, col_names=["make", "sell"]))
    matrix = [[1, 0, 6, 0, 0], [1, 1, 0, 0, 0], [0, -1, 4, 0, 0]]
    upper = [np.inf, np.inf, np.inf, 1, 1]
    expected = Problem([1, 2, 3, 5, 6], matrix, None, [7, 8, 5], 0, upper, maximize=True, offset=3)
    model = arrowlp.read(tmp_path)
    assert whole_problem(model).digest() == expected.digest()
    assert list(model.col_names) == ["c0", "c1", "make@north", "make@1", "sell@1"]
    assert list(model.row_names) == ["cap", "both", "r2"]


def test_equal_matrices_are_stored_once_and_come_back_as_one_object(tmp_path):
    blocks = arrowlp.read(write_stock(tmp_path, range(50))).blocks
    assert len(list((tmp_path / "matrices").iterdir())) == 2
    first = blocks[0]
    assert all(blocks[k].matrices is first.matrices and blocks[k].cost is first.cost for k in range(50))
    assert pickle.loads(pickle.dumps(blocks))[7].row_lower == [7]


def test_names_come_from_their_pages(tmp_path, monkeypatch):
    monkeypatch.setattr(paging, "PAGE", 4)
    names = arrowlp.read(write_stock(tmp_path, range(10))).col_names
    assert list(names) == ["buy", *(f"short@{k}" for k in range(10))] == [names[k] for k in range(11)]


def test_a_folder_without_names_has_numbered_ones(tmp_path):
    shutil.rmtree(write_stock(tmp_path) / "names")
    assert list(arrowlp.read(tmp_path).row_names) == ["r0", "r1", "r2"]


def test_a_result_serves_the_folder_and_its_source_until_the_folder_is_changed(tmp_path):
    problem = arrowlp.example("capacity", 3)
    arrowlp.write_split(problem, tmp_path)
    result = result_of(problem, *optimum(problem)[1:])
    assert arrowlp.verify(tmp_path, result)
    edit_manifest(tmp_path, lambda manifest: manifest.update(offset=1e-30))
    assert "digests differ" in arrowlp.verify(tmp_path, result).reasons[0]


def test_rounding_in_a_sum_over_the_blocks_is_allowed_for(tmp_path):
    with SplitWriter(tmp_path, Problem([], np.empty((1, 0))), linking_rows=1) as writer:
        for sign in (1, -1):
            writer.add(Problem([0], np.empty((0, 1)), None, None, 1e9, 1e9), usage=[[sign]])
    result = result_of(whole_problem(arrowlp.read(tmp_path)), [1e9, 1e9], [0])
    result.digest, result.activities = None, np.array([1e-7])
    assert arrowlp.verify(tmp_path, result)
    result.activities = np.array([1e-2])
    assert not arrowlp.verify(tmp_path, result)


def test_a_long_sum_may_be_rounded_more():
    problem = Problem([0], np.ones((20_000, 1)), col_lower=None)
    result = result_of(problem, [0], np.resize([10, -10], 20_000))
    result.status, result.reduced_costs = "stalled", np.array([2e-7])
    assert arrowlp.verify(problem, result)
    result.reduced_costs = np.array([1e-5])
    assert not arrowlp.verify(problem, result)


@pytest.mark.skipif(np.finfo(np.longdouble).eps == np.finfo(float).eps, reason="this processor has no extra digits")
def test_sums_over_the_blocks_lose_no_small_term(tmp_path):
    with SplitWriter(tmp_path, Problem([], np.empty((1, 0))), linking_rows=1) as writer:
        for _ in range(3):
            writer.add(Problem([0], np.empty((0, 1))), usage=[[1]])
    assert measure(arrowlp.read(tmp_path), np.array([2.0**55, 1, -(2.0**55)]), np.zeros(1)).activities == [1]


@pytest.mark.skipif(np.finfo(np.longdouble).eps == np.finfo(float).eps, reason="this processor has no extra digits")
def test_nor_do_those_over_a_stack_of_blocks(tmp_path):
    with SplitWriter(tmp_path, Problem([0], np.empty((0, 1)))) as writer:
        for _ in range(3):
            writer.add(Problem([0], [[1]], 0, 0), linked=[[1]])
    model = arrowlp.read(tmp_path)
    assert model.blocks.blocks_per_stack > 3
    assert measure(model, np.zeros(4), np.array([2.0**55, 1, -(2.0**55)])).reduced_costs[0] == -1


def forge_block(folder, numbers):
    np.save(folder / "blocks/1.npy", numbers)
    edit_manifest(folder, lambda manifest: manifest["blocks"][1].update(sha256=sha256(folder / "blocks/1.npy")))


def forge_matrix(folder, matrix):
    sp.save_npz(folder / "matrices/1.npz", matrix)
    edit_manifest(folder, lambda manifest: manifest["matrices"][1].update(sha256=sha256(folder / "matrices/1.npz")))


def forge_order(folder, order):
    (folder / "order").mkdir()
    np.save(folder / "order/rows.npy", np.array(order, np.int64))
    edit_manifest(folder, lambda manifest: manifest.update(order={"rows": sha256(folder / "order/rows.npy")}))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda at: (at / "manifest.json").unlink(), "not a split folder"),
        (lambda at: (at / "manifest.json").write_text('{"format": 1, "bl'), "cut short"),
        (lambda at: (at / "manifest.json").write_text("[]"), "not the manifest"),
        (lambda at: edit_manifest(at, lambda m: m.update(format=2)), "upgrade arrowlp"),
        (lambda at: edit_manifest(at, lambda m: m["blocks"][2].update(rows=-1)), "blocks.2.rows"),
        (lambda at: edit_manifest(at, lambda m: m["blocks"][2].update(own=9)), "matrix 9"),
        (lambda at: edit_manifest(at, lambda m: m["blocks"][2].update(own=0)), "CSR matrix of 1 by 1"),
        (lambda at: (at / "blocks/2.npy").unlink(), "2.npy is missing"),
        (lambda at: shutil.copy(at / "blocks/0.npy", at / "blocks/1.npy"), "1.npy is damaged: its checksum"),
        (lambda at: (at / "matrices/1.npz").write_bytes(b""), "1.npz is damaged"),
        (lambda at: (at / "names/rows-0.json.gz").write_bytes(gzip.compress(b"[1, 2, 3]")), "list of 3 names"),
        (lambda at: (at / "names/rows-0.json.gz").write_bytes(b"text"), "rows-0.json.gz is damaged"),
        (lambda at: forge_block(at, np.zeros(4)), "must hold 5 numbers"),
        (lambda at: forge_block(at, np.array([np.nan, 0, 1, 0, 1])), "a cost is not a finite"),
        (lambda at: forge_block(at, np.array([0.0, 0, 1, 2, 1])), "lower bound lies above"),
        (lambda at: forge_block(at, np.array([None] * 5)), "1.npy is damaged"),
        (lambda at: forge_matrix(at, sp.csr_array(([1.0], [5], [0, 1]), (1, 1))), "1.npz is damaged"),
        (lambda at: forge_matrix(at, sp.csr_array([[np.inf]])), "coefficient is not a finite"),
        (lambda at: forge_order(at, [0, 1, 1]), "each of the numbers"),
        (lambda at: forge_order(at, [0, 1, 3]), "each of the numbers"),
        (lambda at: forge_order(at, [0, 1, -1]), "each of the numbers"),
    ],
)
def test_damage_is_named(damage, message, tmp_path):
    damage(write_stock(tmp_path))
    with pytest.raises(InputError, match=message):
        list(whole_problem(arrowlp.read(tmp_path)).row_names)


@pytest.mark.parametrize(
    ("block", "more", "message"),
    [
        (Problem([1], [[1]], name="north"), {"linked": [[1, 2]]}, r"linked of block north has shape \(1, 2\)"),
        (Problem([1], [[1]]), {"usage": [[1]]}, r"usage of block 0 has shape \(1, 1\), but must have \(0, 1\)"),
        (Problem([1], [[1]]), {"linked": [[np.nan]]}, "not a finite number"),
        (Problem([1], [[1]], maximize=True), {}, "the border has the opposite"),
        (Problem([], np.empty((1, 0))), {}, "has no column"),
        ([[1]], {}, "must be a Problem"),
    ],
)
def test_a_bad_block_is_refused_and_leaves_no_folder(block, more, message, tmp_path):
    with pytest.raises(InputError, match=message), SplitWriter(tmp_path / "new", Problem([1], [[1]])) as writer:
        writer.add(block, **more)
    assert not list(tmp_path.iterdir())


def test_a_folder_that_holds_anything_is_left_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not empty"):
        write_stock(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_the_commands_split_solve_and_verify(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["example", "capacity", ".", "--size", "4"]) == 0
    assert main(["split", "capacity.mps", "parts"]) == 0
    assert "Wrote 4 blocks" in capsys.readouterr().out
    assert main(["solve", "parts", "-q", "--output", "plan.npz"]) == 0
    assert main(["verify", "parts", "plan.npz"]) == main(["verify", "capacity.mps", "plan.npz"]) == 0
    assert main(["split", "capacity.mps", "whole", "--blocks", "1"]) == 2
    assert main(["solve", "parts", "--scenarios", "3"]) == 2


def test_a_sample_of_scenarios_verifies_on_the_smps_files_too(data, tmp_path):
    core, folder, result = str(data / "smps/lands3/lands3.cor"), str(tmp_path / "parts"), str(tmp_path / "r.json")
    assert main(["split", core, folder, "--scenarios", "12", "--seed", "3"]) == 0
    assert main(["solve", folder, "-q", "--output", result]) == 0
    assert main(["verify", folder, result]) == main(["verify", core, result]) == 0


def test_a_count_of_blocks_is_not_silently_ignored(tmp_path):
    arrowlp.write_split(arrowlp.example("stochastic", 4), tmp_path / "parts")
    model = arrowlp.read(tmp_path / "parts")
    for call in (
        arrowlp.solve,
        arrowlp.inspect,
        lambda *_, blocks: arrowlp.write_split(model, tmp_path / "again", blocks=blocks),
    ):
        with pytest.warns(arrowlp.ModelWarning, match="own 4 are kept"):
            call(model, blocks=2)
    assert arrowlp.inspect(model, blocks=1).solved_as["blocks"] == arrowlp.solve(model, blocks=1).structure.blocks == 1


def test_one_problem_may_serve_all_blocks(tmp_path):
    border = arrowlp.Problem([1], np.empty((0, 1)), col_names=["buy"])
    block = arrowlp.Problem([2], [[1]], row_lower=1, col_names=["short"], name="day")
    with arrowlp.SplitWriter(tmp_path / "parts", border) as writer:
        writer.add(block, linked=[[1]])
        block.row_lower[0] = np.nan
        with pytest.raises(arrowlp.InputError, match="block day-1: "):
            writer.add(block, linked=[[1]])
        block.row_lower[0], block.row_upper[0] = 3, 1e30
        writer.add(block, linked=[[1]])
    result = arrowlp.solve(tmp_path / "parts")
    assert result.objective == pytest.approx(3)
    assert list(result.col_names) == ["buy", "short@day", "short@day-1"]
