"""LPs that have misled the verifier or stalled a method. `make seeded-trial` runs thousands of them."""

import numpy as np
import pytest

import arrowlp
from arrowlp import ModelWarning, Problem
from arrowlp_core.model.units import units_of
from tests import hard_lps

pytestmark = pytest.mark.filterwarnings("ignore::arrowlp.ModelWarning")
METHODS = pytest.mark.parametrize("method", ["auto", "newton"])


def assert_true(problem, status, objective, **options):
    result = arrowlp.solve(problem, **options)
    assert result.status == status and arrowlp.verify(problem, result).reasons == []
    assert objective is None or result.objective == pytest.approx(objective, rel=1e-5, abs=1e-5)
    assert len(result.attempts) <= 3 and sum(each.rounds for each in result.attempts) == result.rounds
    return result


@METHODS
@pytest.mark.parametrize("kind", hard_lps.KINDS, ids=lambda kind: kind.__name__)
def test_each_kind_gets_its_true_answer(kind, method):
    for seed in range(5):
        assert_true(*hard_lps.hard_lp(kind, seed), method=method)


def test_noise_does_not_reach_the_blocks():
    for seed in (0, 1, 16):
        assert assert_true(*hard_lps.hard_lp(hard_lps.noise, seed), method="level", blocks=2).method == "level"


def test_noise_does_not_sway_the_units():
    noisy, _, _ = hard_lps.hard_lp(hard_lps.noise, 1)
    clean = Problem(noisy.cost, noisy.matrix.multiply(abs(noisy.matrix) > 1e-12), noisy.row_lower, noisy.row_upper)
    assert clean.nonzeros < noisy.nonzeros
    for name in ("rows", "cols"):
        np.testing.assert_allclose(getattr(units_of(noisy), name), getattr(units_of(clean), name))


def shared_out(total):
    """Two shares of at least a half each, with this sum."""
    bounds = {"row_lower": [total, 4], "row_upper": [total, np.inf], "col_lower": [0.5, 0.5, 0]}
    return Problem([1, 2, 3], [[1, 1, 0], [1, 2, 1]], **bounds, row_names=["sum", "demand"])


@METHODS
@pytest.mark.parametrize("residue", [2e-13, 3e-8])
def test_a_rounding_error_is_solved_with_a_warning_that_names_a_row(method, residue):
    with pytest.warns(ModelWarning, match='row "sum"'):
        assert_true(shared_out(1 - residue), "optimal", 9.0, method=method)


@METHODS
def test_more_than_the_feasibility_limit_is_infeasible(method):
    assert_true(shared_out(1 - 1e-5), "infeasible", None, method=method)
    assert_true(shared_out(1 - 3e-8), "infeasible", None, method=method, feasibility=1e-9)


@pytest.mark.parametrize("gap", [1e-6, 1e-9])
def test_dispatch_at_the_capacities_of_an_interior_optimum(gap):
    problem = arrowlp.example("capacity", 4)
    planned = arrowlp.solve(problem, method="newton", gap=gap)
    capacities = planned.linking_cols
    problem.col_lower[capacities] = problem.col_upper[capacities] = planned.x[capacities]
    assert_true(problem, "optimal", planned.objective, method="newton")
