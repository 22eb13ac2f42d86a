import warnings
from dataclasses import replace

import numpy as np
import pytest

import arrowlp
from tests.master.models import changed
from tests.random_lps import highs_verdict, random_arrow

MODEL = arrowlp.example("capacity", 10)
TIGHTER = arrowlp.changed(MODEL, {"rhs": {"co2*": {"factor": 0.98}}})


@pytest.fixture(scope="module")
def earlier():
    return arrowlp.solve(MODEL, method="newton")


def assert_saves_rounds(model, earlier, **options):
    result = arrowlp.solve(model, warm_start=earlier, method="newton", workers=2, **options)
    assert result.status == "optimal" and arrowlp.verify(model, result)
    assert result.rounds <= 0.7 * earlier.rounds


def test_a_change_of_two_percent_saves_rounds_also_where_the_workers_own_the_blocks(earlier, tmp_path):
    assert_saves_rounds(TIGHTER, earlier)
    arrowlp.write_split(TIGHTER, tmp_path)
    assert_saves_rounds(arrowlp.read(tmp_path), earlier)


def test_and_on_ray(earlier, ray_cluster):
    assert_saves_rounds(TIGHTER, earlier, executor="ray")


def test_a_useless_start_is_left_aside_with_a_word(earlier):
    noise = np.random.default_rng(0).random
    start = replace(earlier, x=1e3 * noise(len(earlier.x)), y=1e3 * noise(len(earlier.y)))
    with pytest.warns(arrowlp.ModelWarning, match="the warm start is not used"):
        assert arrowlp.solve(MODEL, warm_start=start).rounds == earlier.rounds


@pytest.mark.parametrize("method", ["newton", "highs"])
@pytest.mark.parametrize("seed", range(15))
def test_awkward_models_get_their_true_status(seed, method):
    old, random = random_arrow(seed), np.random.default_rng(seed)
    if (start := arrowlp.solve(old, method=method)).status != "optimal":
        start = arrowlp.Result("running", method=method, x=np.zeros(old.num_cols), y=np.zeros(old.num_rows))
    rows, cols = random.uniform(0.97, 1.03, old.num_rows), random.uniform(0.97, 1.03, old.num_cols)
    new = changed(old, cost=old.cost * cols, row_lower=old.row_lower * rows, row_upper=old.row_upper * rows)
    with warnings.catch_warnings(action="ignore", category=arrowlp.ModelWarning):
        result = arrowlp.solve(new, method=method, warm_start=start)
    assert (result.status, bool(arrowlp.verify(new, result))) == (highs_verdict(new)[0], True)


@pytest.mark.parametrize("has_basis", [True, False])
def test_simplex_starts_from_the_basis_that_is_stated_or_that_the_vertex_suggests(has_basis, monkeypatch):
    from arrowlp_core import highs

    pivots, run = [], highs.QuietHighs.run

    def counting(self):
        status = run(self)
        pivots.append(self.getInfo().simplex_iteration_count)
        return status

    start = arrowlp.solve(MODEL, method="highs", vertex=has_basis)
    monkeypatch.setattr(highs.QuietHighs, "run", counting)
    arrowlp.solve(TIGHTER, method="highs")
    cold, pivots[:] = sum(pivots), []
    result = arrowlp.solve(TIGHTER, method="highs", warm_start=start)
    assert (
        result.status == "optimal"
        and arrowlp.verify(TIGHTER, result)
        and sum(pivots) < cold * (0.05 if has_basis else 0.7)
    )
