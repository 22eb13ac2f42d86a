"""Real models and known traps, through the command, by decomposition, with no setting tuned."""

import json

import pytest

from tests.commands import arrowlp

MODELS = ["dec/TEST0055.lp", "dec/gap8_4.lp", "dec/noswot.mps", "dec/p2050-1.lp"]
MODELS += ["pypsa/ac-dc-meshed.mps.gz", "pypsa/model-energy.mps.gz"]


def assert_as_expected(path, expected, output, *flags):
    solved = arrowlp("solve", path, *expected.get("options", []), *flags, "--json", "--output", output)
    assert solved.code != 1, solved.err
    if "refused" in expected:
        assert solved.code == 2
        assert expected["refused"] in solved.err
        return
    assert solved.json["status"] == expected["status"] and solved.json["method"] in ("level", "newton"), path
    if "objective" in expected:
        assert solved.json["objective"] == pytest.approx(expected["objective"], rel=2e-6, abs=2e-6), path
    assert arrowlp("verify", path, output).code == 0


@pytest.mark.parametrize("name", MODELS)
def test_a_public_model_on_ray(data, ray_cluster, tmp_path, name):
    expected = json.loads((data / "expected.json").read_text())[name]
    assert_as_expected(data / name, expected, tmp_path / "plan.json", "--executor", "ray", "--workers", 2)


def test_the_traps(data, tmp_path):
    folder = data.parent / "cases"
    if not folder.is_dir():
        pytest.skip("there is no folder of cases beside the test problems")
    cases = {
        name: case for name, case in json.loads((folder / "expected.json").read_text()).items() if "solving/" in name
    }
    assert cases
    for name, expected in cases.items():
        assert_as_expected(folder / name, expected, tmp_path / "plan.json")


@pytest.mark.long
def test_each_stochastic_program_on_ray(data, ray_cluster, tmp_path):
    """Those with too many scenarios to list are sampled, and so have no known optimum."""
    known, cores = json.loads((data / "expected.json").read_text()), sorted(data.glob("smps/*/*.cor"))
    assert len(cores) > 10
    for core in cores:
        expected = known.get(str(core.relative_to(data)), {"status": "optimal", "options": ["--scenarios", 20]})
        assert_as_expected(core, expected, tmp_path / "plan.npz", "--executor", "ray", "--workers", 2)
