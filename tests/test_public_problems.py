"""Netlib, its infeasible set and two PyPSA models, with no blocks given and default settings."""

import json

import pytest

import arrowlp


def assert_as_expected(data, name):
    expected = json.loads((data / "expected.json").read_text())[name]
    problem = arrowlp.read(data / name, dec=False)
    result = arrowlp.solve(problem)
    assert result.status == expected["status"], name
    if "objective" in expected:
        assert result.objective == pytest.approx(expected["objective"], rel=2e-6), name
    assert (verdict := arrowlp.verify(problem, result, rigorous=True)), name
    if "objective" in expected:
        assert verdict.rigorous_bound == pytest.approx(expected["objective"], rel=2e-6), name
    return result


@pytest.mark.parametrize("folder", ["netlib", "infeasible"])
def test_small_lps_are_solved_whole_and_say_so(data, folder):
    paths = sorted((data / folder).glob("*.mps.gz"))
    assert paths
    for path in paths:
        result = assert_as_expected(data, f"{folder}/{path.name}")
        assert (result.method, result.structure.blocks) == ("highs", 1)
        assert "too small" in result.message


def test_energy_models_need_no_dec(data):
    assert assert_as_expected(data, "pypsa/ac-dc-meshed.mps.gz").structure.blocks == 1
    assert assert_as_expected(data, "pypsa/model-energy.mps.gz").method == "newton"
