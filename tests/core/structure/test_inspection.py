"""`arrowlp inspect`, as a command and as a function."""

import sys

import numpy as np
import pytest
import scipy.sparse as sp

import arrowlp as api
from arrowlp_core.formats.mps_writer import write_mps
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.structure.advice import on_structure
from arrowlp_core.structure.picture import arrow_picture
from arrowlp_core.structure.shape import Shape
from tests.commands import arrowlp, write_example
from tests.structured_models import shuffled, storage

WHOLE = {"blocks": 1, "linking_variables": 0, "linking_rows": 0}


@pytest.fixture
def unannotated(tmp_path):
    write_mps(shuffled(api.example("stochastic", 12)), tmp_path / "plain.mps")
    return tmp_path / "plain.mps"


def test_sizes_ranges_and_balance():
    matrix = [[2, -0.5, 0, 0], [30, 0, 1, 1], [0, 1, 1, 0]]
    report = api.inspect(api.Problem([0, 4, -7, 0], matrix, 3, row_blocks=[0, 1, -1], maximize=True)).as_dict()
    assert (report["sense"], report["size"]) == ("maximize", {"rows": 3, "columns": 4, "nonzeros": 7})
    assert report["ranges"] == {"matrix": [0.5, 30], "cost": [4, 7], "row_bounds": [3, 3], "col_bounds": None}
    assert report["structure"] == {"blocks": 2, "linking_variables": 1, "linking_rows": 1}
    assert report["block_sizes"]["columns"] == {"min": 1, "median": 2, "max": 2}
    assert report["largest_block_share"] == 0.6


def test_given_blocks_are_counted_as_the_result_counts_them(tmp_path):
    model = write_example(tmp_path)
    report = arrowlp("inspect", model, "--json").json
    assert report["source"] == "given"
    assert report["structure"] == report["solve"]["structure"] == arrowlp("solve", model, "--json").json["structure"]


def test_blocks_are_shown_where_solve_would_not_use_them(unannotated):
    report, text = arrowlp("inspect", unannotated, "--json").json, arrowlp("inspect", unannotated).out
    assert (report["source"], report["structure"]["blocks"]) == ("detected", 12)
    assert report["solve"]["structure"] == WHOLE == arrowlp("solve", unannotated, "--json").json["structure"]
    assert all(words in text for words in ("12 blocks", "too small", "--blocks 12"))


def test_a_written_dec_makes_solve_decompose(unannotated):
    whole = arrowlp("solve", unannotated, "--json").json
    report = arrowlp("inspect", unannotated, "--blocks", 4, "--write-dec", unannotated.with_suffix(".dec"), "--json")
    cut = arrowlp("solve", unannotated, "--json").json
    assert cut["structure"] == report.json["structure"]
    assert (cut["status"], cut["method"], cut["structure"]["blocks"]) == ("optimal", "level", 4)
    assert cut["objective"] == pytest.approx(whole["objective"], rel=2e-6)


def test_chain_rows_are_shown_as_given_and_as_solved():
    inspection = api.inspect(storage(8, 5, links_as_rows=True))
    assert (inspection.structure["linking_rows"], inspection.solved_as["linking_rows"]) == (16, 0)
    assert "16 linking rows" in inspection.advice[0]


def test_the_callers_model_is_left_alone():
    problem = shuffled(api.example("flow", 12))
    assert api.inspect(problem).model.row_blocks is not None
    assert problem.row_blocks is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"col_upper": 1e15}, "column bounds reach 1e+15"),
        ({"cost": [1e-8, 1, 1e4]}, "costs run from 1e-08 to 1e+04"),
        ({}, ".dec file"),
    ],
)
def test_advice(changes, words):
    problem = api.Problem(**{"cost": 1.0, "matrix": np.ones((1, 3)), "row_lower": 1.0, **changes})
    assert words in api.inspect(problem).advice[-1]


def test_a_thick_border_and_a_dominant_block_draw_advice():
    own = sp.block_diag([np.ones((20, 500)), [[1]], [[1]]])
    problem = api.Problem(1.0, sp.hstack([np.ones((22, 400)), own]), 1.0, row_blocks=[0] * 20 + [1, 2])
    assert api.inspect(problem).advice == []  # neither troubles Newton's method
    thick, dominant = api.inspect(problem, blocks=3).advice
    assert "With 400 rows and variables in the border" in thick
    assert "largest block holds 96%" in dominant


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (3, 3)])
def test_a_model_with_no_entries(shape, tmp_path):
    write_mps(api.Problem(1.0, np.zeros(shape), -1.0), tmp_path / "empty.mps")
    done = arrowlp("inspect", tmp_path / "empty.mps", "--json", "--plot", tmp_path / "empty.png")
    assert (done.code, done.json["source"], done.json["structure"]) == (0, "none", WHOLE)


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".SVG", b"<?xml"), (".pdf", b"%PDF")])
def test_a_plot_is_written(unannotated, suffix, start):
    assert arrowlp("inspect", unannotated, "--plot", unannotated.with_suffix(suffix)).code == 0
    assert unannotated.with_suffix(suffix).read_bytes().startswith(start)


def test_the_picture_of_a_shuffled_model_is_an_arrow():
    matrix = sp.hstack([np.ones((12, 1)), sp.block_diag([np.ones((2, 2))] * 6)])
    picture = arrow_picture(api.inspect(shuffled(api.Problem(1.0, matrix, 1.0))).model)
    assert (picture.border_rows, picture.border_cols) == (0, 1)
    assert np.array_equal(picture.counts, np.roll(matrix.toarray(), -1, axis=1))


def test_a_stochastic_program_looks_like_its_whole_lp(data):
    model = api.read(data / "smps/pgp2/pgp2.cor")
    by_blocks, whole = api.inspect(model), api.inspect(whole_problem(model))
    assert (by_blocks.structure["blocks"], by_blocks.ranges) == (576, whole.ranges)
    assert arrow_picture(model).counts.sum() == model.nonzeros


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--plot", "shape.gif"], "must end in"),
        (["--plot", "missing/shape.png"], "missing"),
        (["--write-dec", "plain.mps"], "would overwrite the model"),
        (["--blocks", "1", "--write-dec", "plain.dec"], "no blocks"),
        (["--blocks", "0"], "--blocks must be"),
    ],
)
def test_a_refusal_leaves_the_folder_as_it_was(unannotated, monkeypatch, flags, words):
    monkeypatch.chdir(unannotated.parent)
    before = unannotated.read_bytes()
    done = arrowlp("inspect", unannotated, *flags)
    assert done.code == 2
    assert words in done.err
    assert (list(unannotated.parent.iterdir()), unannotated.read_bytes()) == ([unannotated], before)


def test_a_plot_without_matplotlib_names_the_extra(unannotated, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    done = arrowlp("inspect", unannotated, "--plot", unannotated.with_suffix(".png"))
    assert done.code == 2
    assert "pip install matplotlib" in done.err


def test_a_hopeless_border_is_not_recommended():
    def advice(linking_rows):
        return " ".join(on_structure(Shape(*np.ones((3, 8), int), 0, linking_rows), None, False, True))

    assert "--blocks 8" in advice(500)
    assert "--blocks" not in advice(5000)
