"""Whatever presolve removes, postsolve must give a pair that is optimal in the LP as it was."""

import numpy as np
import pytest

import arrowlp
from arrowlp_core.highs import minimisation, new_highs, run
from arrowlp_core.presolve.presolve import REDUCTIONS, presolve
from arrowlp_core.presolve.reduction import Held
from arrowlp_core.verify.verifier import measure


def reducible(seed):
    """Feasible and bounded, with short and repeated rows and fixed columns."""
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-3, 4, (14, 16)) * (rng.random((14, 16)) < 0.16)
    matrix = np.vstack([matrix, -2 * matrix[:3]])
    point = rng.integers(-2, 3, 16)
    below, above = rng.choice([0, 0, 1, np.inf], (2, 17))
    less, more = rng.choice([0, 1, 3, 9], (2, 16))
    activity = matrix @ point
    cost = rng.normal(size=16) * (rng.random(16) < 0.6)
    return arrowlp.Problem(cost, matrix, activity - below, activity + above, point - less, point + more)


@pytest.mark.parametrize("reductions", [*([each] for each in REDUCTIONS), REDUCTIONS], ids=lambda r: r[-1].__name__)
def test_postsolve_restores_an_optimal_pair(reductions):
    removed = 0
    for problem in map(reducible, range(60)):
        lp, presolved = presolve(minimisation(problem), reductions=tuple(reductions))
        highs = new_highs(lp, presolve="off")
        assert run(highs) == "optimal"
        x, y = np.array(highs.getSolution().col_value), np.array(highs.getSolution().row_dual)
        y = y if len(x) else np.zeros(len(lp.row_lower))
        errors = measure(problem, *presolved.restored(x, y, lp.cost - lp.matrix.T @ y))
        assert max(errors.gap, errors.primal_residual, errors.dual_residual) < 1e-9
        assert errors.objective == pytest.approx(lp.cost @ x + presolved.offset)
        removed += sum(problem.matrix.shape) - sum(lp.matrix.shape)
    assert removed > 10


def test_held_rows_and_columns_stay_with_their_bounds():
    held, removed = Held(np.arange(0, 17, 3), np.arange(0, 16, 4)), 0
    for problem in map(reducible, range(60)):
        lp, presolved = presolve(minimisation(problem), held)
        rows, cols = np.searchsorted(presolved.rows, held.rows), np.searchsorted(presolved.cols, held.cols)
        np.testing.assert_equal((presolved.rows[rows], presolved.cols[cols]), tuple(held))
        np.testing.assert_equal(lp.col_lower[cols], problem.col_lower[held.cols])
        np.testing.assert_equal(lp.col_upper[cols], problem.col_upper[held.cols])
        np.testing.assert_allclose(
            (lp.row_upper - lp.row_lower)[rows], (problem.row_upper - problem.row_lower)[held.rows]
        )
        removed += sum(problem.matrix.shape) - sum(lp.matrix.shape)
    assert removed > 100


def test_rows_taken_in_slabs_give_the_same_lp(monkeypatch):
    whole = [presolve(minimisation(reducible(seed)))[0] for seed in range(20)]
    monkeypatch.setattr("arrowlp_core.arrays.SLAB_ENTRIES", 7)
    for seed, expected in enumerate(whole):
        lp, _ = presolve(minimisation(reducible(seed)))
        np.testing.assert_equal(
            lp._replace(matrix=lp.matrix.toarray()), expected._replace(matrix=expected.matrix.toarray())
        )
