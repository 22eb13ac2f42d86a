"""The rigorous bound beside exact rational optima. ARROWLP_TEST_SEEDS sets how many random LPs."""

import math
import os
from fractions import Fraction

import numpy as np
import pytest

import arrowlp
from arrowlp import Problem
from arrowlp_core.formats.mps_writer import write_mps
from arrowlp_core.verify.rigorous import exact
from arrowlp_core.verify.rigorous.bound import rigorous_bound
from arrowlp_core.verify.rigorous.implied_bounds import implied_bounds
from tests import commands
from tests.highs_reference import optimum, result_of
from tests.master.models import INFEASIBLE, changed
from tests.random_lps import highs_verdict, random_arrow
from tests.rational_simplex import exact_optimum

SEEDS = int(os.environ.get("ARROWLP_TEST_SEEDS", "0")) or 40
# Both columns are free, and the duals are 1/5 and 2/5, which no double holds.
FIFTHS = Problem([1, 1], [[3, 1], [1, 2]], [1, 1], [1, 1], col_lower=None, col_names=["a", "b"])


@pytest.mark.timeout(0)
def test_no_bound_passes_the_exact_optimum_and_nearly_all_are_close():
    bounded, close, passed_by_rounding = 0, 0, 0
    for seed in range(SEEDS):
        problem, rng = random_arrow(seed), np.random.default_rng(seed)
        if problem.num_cols > 14 or highs_verdict(problem)[0] != "optimal":
            continue
        sense, true, (objective, _, y) = -1 if problem.maximize else 1, exact_optimum(problem), optimum(problem)
        bounds = [rigorous_bound(problem, y + noise * rng.normal(size=len(y))).value for noise in (0, 1e-10, 1e-2)]
        assert all(bound is None or sense * Fraction(bound) <= sense * true for bound in bounds), seed
        if math.isfinite(true):
            bounded += 1
            close += all(bound == pytest.approx(objective, rel=1e-5, abs=1e-5) for bound in bounds[:2])
            passed_by_rounding += sense * Fraction(objective) > sense * true
    print(f"{bounded} LPs with an exact optimum, {close} with close bounds, {passed_by_rounding} passed by HiGHS")
    assert passed_by_rounding and close >= 0.9 * bounded


def test_free_columns_get_exact_duals_or_are_named(monkeypatch):
    assert exact_optimum(FIFTHS) == Fraction(3, 5)
    assert 0.6 - 1e-14 < Fraction(rigorous_bound(FIFTHS, np.array([0.2, 0.4])).value) <= Fraction(3, 5)
    monkeypatch.setattr(exact, "MOST_WORK", 1)
    assert rigorous_bound(FIFTHS, np.array([0.2, 0.4])).columns == ("a", "b")


def test_implied_bounds_hold_despite_cancellation():
    problem = Problem([0, 0, 0], [[1, 1, 1]], row_upper=1e16, col_lower=[1e16, -1, 0])
    assert 1 <= implied_bounds(problem, 1.0).high[2] < 100


def test_an_lp_that_is_unbounded_by_one_rounding_has_no_bound(tmp_path):
    problem = Problem([0.3, -(0.1 + 0.2)], [[1, -1]], 1, 1, col_names=["buy", "sell"])
    assert exact_optimum(problem) == -math.inf
    write_mps(problem, tmp_path / "a.mps")
    arrowlp.write_result(result_of(problem, [1, 0], [0.3]), tmp_path / "a.json")
    found = commands.arrowlp("verify", tmp_path / "a.mps", tmp_path / "a.json", "--rigorous", "--json").json
    assert found["ok"] and found["rigorous_bound"] is None
    assert found["rigorous_columns"] and all(
        f'"{name}"' in found["rigorous_reason"] for name in found["rigorous_columns"]
    )


@pytest.mark.parametrize(("sense", "line"), [(1, "at least 0.599999999999\n"), (-1, "at most -0.599999999999\n")])
def test_the_printed_bound_is_rounded_outwards(tmp_path, sense, line):
    write_mps(changed(FIFTHS, cost=[sense, sense], maximize=sense < 0), path := tmp_path / "a.mps")
    arrowlp.write_result(arrowlp.solve(path), tmp_path / "a.json")
    assert line in commands.arrowlp("verify", path, tmp_path / "a.json", "--rigorous").out
    assert "rigorous" not in commands.arrowlp("verify", path, tmp_path / "a.json", "--json").out


@pytest.mark.parametrize("y", [[1e308, -1e308], [np.nan, 0], [1]])
def test_useless_duals_give_a_true_bound_or_a_reason(y):
    verdict = arrowlp.verify(FIFTHS, arrowlp.Result("running", y=np.array(y)), rigorous=True)
    assert verdict.rigorous_reason if verdict.rigorous_bound is None else verdict.rigorous_bound <= 0.6


def test_a_ray_gives_no_bound():
    assert "needs rows.duals" in arrowlp.verify(INFEASIBLE, arrowlp.solve(INFEASIBLE), rigorous=True).rigorous_reason


def test_a_model_in_blocks_has_a_bound(tmp_path):
    arrowlp.write_split(arrowlp.example("capacity", 2), tmp_path)
    verdict = arrowlp.verify(tmp_path, arrowlp.solve(tmp_path), rigorous=True)
    assert verdict.rigorous_bound == pytest.approx(verdict.objective, rel=2e-6)
