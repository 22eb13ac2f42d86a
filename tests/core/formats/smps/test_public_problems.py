import json
import pickle

import numpy as np
import pytest

import arrowlp
from arrowlp_core.errors import InputError
from arrowlp_core.formats.smps import read_smps
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.verify.verifier import measure
from tests.highs_reference import optimum

pytestmark = pytest.mark.filterwarnings("ignore::arrowlp_core.errors.ModelWarning")

NAMES = "KandW3R app0110 cep dcap233_200 farmer fxm3_6 pgp2 pltexpA3 prod_mixR sgpf5y3 stocfor2"


def known(data, name):
    key = f"smps/{name}/{name}.cor"
    expected = json.loads((data / "expected.json").read_text())[key]
    return data / key, "--relax" in expected.get("options", ()), expected


@pytest.mark.parametrize("name", NAMES.split())
def test_the_whole_lp_has_the_known_optimum(data, name):
    path, relax, expected = known(data, name)
    model = read_smps(path, relax=relax)
    objective, x, y = optimum(whole_problem(model))
    assert model.num_scenarios == expected["scenarios"]
    assert objective == pytest.approx(expected["objective"], rel=1e-7)
    assert measure(model, x, y).prove_optimal(1e-6, 1e-6)


@pytest.mark.parametrize("method", ["level", "newton"])
@pytest.mark.parametrize("name", NAMES.split())
def test_decomposition_finds_the_known_optimum(data, name, method):
    path, relax, expected = known(data, name)
    result = arrowlp.solve(path, relax=relax, executor="inline", method=method)
    assert (result.status, result.method) == ("optimal", method)
    assert result.objective == pytest.approx(expected["objective"], rel=2e-6)
    assert arrowlp.verify(path, result)


def test_a_sample_is_solved_on_ray_and_drawn_again_to_verify(data, ray_cluster):
    path = data / "smps/lands3/lands3.cor"
    result = arrowlp.solve(path, scenarios=30, seed=4, executor="ray", workers=2)
    assert (result.status, result.executor) == ("optimal", "ray")
    assert result.objective == pytest.approx(optimum(whole_problem(arrowlp.read(path, scenarios=30, seed=4)))[0], 2e-6)
    assert arrowlp.verify(path, result)
    assert not arrowlp.verify(arrowlp.read(path, scenarios=30, seed=5), result)


@pytest.mark.parametrize("name", ["20term", "ssn", "storm"])
def test_a_huge_distribution_must_be_sampled(data, name):
    path = data / "smps" / name / f"{name}.cor"
    with pytest.raises(InputError, match=r"about \d.\de\d+ scenarios.*--scenarios"):
        read_smps(path)
    model = read_smps(path, scenarios=1000, seed=3)
    first, last = model.blocks[0], model.blocks[999]
    assert first.matrices is last.matrices
    assert first.cost is last.cost
    assert not np.array_equal(first.row_lower, last.row_lower)
    assert len(pickle.dumps(model.blocks)) < 2_000_000


def test_integer_columns_need_relax(data):
    with pytest.raises(InputError, match="relax"):
        read_smps(data / "smps/farmer/farmer.cor")
