import json

import pytest

from arrowlp import read
from tests import highs_reference
from tests.commands import arrowlp, write_example


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = write_example(tmp_path_factory.mktemp("model"))
    assert arrowlp("solve", path, "--output", path.with_suffix(".json")).code == 0
    path.with_suffix(".dec").write_text("a proof needs no blocks")
    return path


@pytest.fixture
def result(model):
    return json.loads(model.with_suffix(".json").read_text())


@pytest.fixture
def verify(model, tmp_path):
    def verify(result, *flags, model=model):
        (tmp_path / "plan.json").write_text(json.dumps(result))
        return arrowlp("verify", model, tmp_path / "plan.json", *flags)

    return verify


def bare(result):
    """Without the figures and products that would give a change away, so that only the proof is left to judge."""
    vectors = {"columns": {"values": result["columns"]["values"]}, "rows": {"duals": result["rows"]["duals"]}}
    return {"format": 1, "status": result["status"], **vectors}


@pytest.mark.parametrize("form", [dict, bare])
def test_an_untouched_result_holds(result, verify, form):
    outcome = verify(form(result), "--json")
    assert (outcome.code, outcome.json["ok"], outcome.json["reasons"]) == (0, True, [])
    assert outcome.json["objective"] == pytest.approx(result["objective"], rel=1e-12)


@pytest.mark.parametrize("form", [dict, bare])
@pytest.mark.parametrize(("group", "vector"), [("columns", "values"), ("rows", "duals")])
@pytest.mark.parametrize("change", [1.0, -1.0])
def test_a_changed_entry_is_rejected(result, verify, form, group, vector, change):
    result[group][vector][0] += change
    outcome = verify(form(result))
    assert outcome.code == 1
    assert outcome.out.startswith("NOT VERIFIED")


@pytest.mark.parametrize(
    ("field", "value"), [("status", "infeasible"), ("status", "unbounded"), ("objective", 1.0), ("gap", 0.5)]
)
def test_a_changed_claim_is_rejected(result, verify, field, value):
    outcome = verify(result | {field: value}, "--json")
    assert (outcome.code, outcome.json["ok"]) == (1, False)
    assert field in outcome.json["reasons"][0]


@pytest.mark.parametrize("form", [dict, bare])
def test_a_changed_model_is_rejected(model, result, verify, tmp_path, form):
    text = model.read_text()
    line = next(line for line in text.splitlines() if line.split()[:1] == ["build_north_wind"] and " 135" in line)
    (tmp_path / "changed.mps").write_text(text.replace(line, line.replace(" 135", " -135")))
    assert verify(form(result), model=tmp_path / "changed.mps").code == 1


def test_another_model_is_rejected(result, verify, tmp_path):
    outcome = verify(result, model=write_example(tmp_path, "flow", 2))
    assert outcome.code == 1
    assert "another model" in outcome.out


def test_a_solution_file_that_highs_wrote_holds(tmp_path):
    text = "NAME\nROWS\n N  cost\n G  at least\nCOLUMNS\n    my x      cost      2\n    my x      at least  1\n"
    (tmp_path / "a.mps").write_text(f"{text}RHS\n    rhs       at least  3\nENDATA\n")
    highs = highs_reference.load(read(tmp_path / "a.mps"))
    highs.run()
    highs.writeSolution(str(tmp_path / "a.sol"), 0)
    verdict = arrowlp("verify", tmp_path / "a.mps", tmp_path / "a.sol", "--json").json
    assert (verdict["reasons"], verdict["objective"]) == ([], 6)


def test_an_unfinished_result_cannot_be_called_optimal(tmp_path, verify):
    path = write_example(tmp_path)
    arrowlp("solve", path, "--max-rounds", 3, "--output", tmp_path / "early.json")
    early = json.loads((tmp_path / "early.json").read_text())
    assert verify(early).code == 0
    assert verify(early | {"status": "optimal"}).code == 1


def test_limits_that_a_result_loosened_are_pointed_out(tmp_path, verify):
    arrowlp("solve", write_example(tmp_path), "--gap", 0.05, "--output", tmp_path / "loose.json")
    loose = json.loads((tmp_path / "loose.json").read_text())
    outcome = verify(loose)
    assert outcome.code == 0
    assert "LOOSER" in outcome.out
    assert "--gap 1e-06" in outcome.err
    assert verify(loose, "--gap", loose["gap"] / 2).code == 1
