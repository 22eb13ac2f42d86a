from dataclasses import replace

import numpy as np
import pytest

from arrowlp_core.errors import InputError
from arrowlp_core.examples import make
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result
from arrowlp_core.verify.audit import verify
from tests.highs_reference import optimum, result_of

UNFINISHED = ["time_limit", "round_limit", "cancelled", "stalled", "running"]
FIGURES = ["objective", "dual_objective", "gap", "primal_residual", "dual_residual"]
VECTORS = {"x": "columns.values", "y": "rows.duals", "reduced_costs": "reduced_costs", "activities": "activities"}
INFEASIBLE = Problem([1, 1], [[1, 1], [1, 1]], [3, -np.inf], [np.inf, 2])
UNBOUNDED = Problem([-1, 0], [[1, -1]], row_upper=1)


@pytest.fixture
def problem():
    return make("flow", 4)


@pytest.fixture
def result(problem):
    return result_of(problem, *optimum(problem)[1:])


def assert_rejected(verdict, words):
    assert not verdict
    assert not verdict.ok
    assert any(words in reason for reason in verdict.reasons), verdict.reasons


def test_an_optimum_holds(problem, result):
    verdict = verify(problem, result)
    assert verdict
    assert verdict.reasons == []
    assert verdict.objective == pytest.approx(optimum(problem)[0])
    assert (verdict.gap_limit, verdict.feasibility_limit) == (1e-6, 1e-6)


def test_the_pair_alone_is_a_proof(problem, result):
    assert verify(problem, Result("optimal", x=result.x, y=result.y)).gap < 1e-12
    assert verify(problem, Result("optimal", x=result.x, y=result.y))


@pytest.mark.parametrize("vector", VECTORS)
def test_a_small_change_to_any_entry_is_rejected(problem, result, vector):
    true = getattr(result, vector)
    for at in range(0, len(true), 5):
        changed = true.copy()
        changed[at] += 1e-6
        assert not verify(problem, replace(result, **{vector: changed}))


@pytest.mark.parametrize("vector", VECTORS)
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_an_entry_that_is_not_finite_is_named(problem, result, vector, bad):
    getattr(result, vector)[0] = bad
    assert_rejected(verify(problem, result), f"{VECTORS[vector]} has {bad} for")


@pytest.mark.parametrize("vector", VECTORS)
def test_a_wrong_length_is_rejected(problem, result, vector):
    assert_rejected(verify(problem, replace(result, **{vector: getattr(result, vector)[1:]})), "entries")


@pytest.mark.parametrize("vector", ["x", "y"])
@pytest.mark.parametrize("nothing", [None, np.empty(0)])
def test_an_optimum_needs_both_vectors(problem, result, vector, nothing):
    assert_rejected(verify(problem, replace(result, **{vector: nothing})), f"needs {VECTORS[vector]}")


@pytest.mark.parametrize("figure", FIGURES)
@pytest.mark.parametrize("status", ["optimal", "time_limit"])
def test_a_changed_figure_is_rejected(problem, result, figure, status):
    for stated in (getattr(result, figure) * (1 + 1e-7) + 1e-7, np.nan):
        assert_rejected(verify(problem, replace(result, status=status, **{figure: stated})), f"states {figure}")


@pytest.mark.parametrize(
    ("status", "words"), [("infeasible", "rows.ray"), ("unbounded", "columns.ray"), ("ok", "status")]
)
def test_a_changed_status_is_rejected(problem, result, status, words):
    assert_rejected(verify(problem, replace(result, status=status)), words)


@pytest.mark.parametrize("names", ["col_names", "row_names"])
def test_changed_names_are_rejected(problem, result, names):
    first, second, *rest = getattr(result, names)
    assert_rejected(verify(problem, replace(result, **{names: [second, first, *rest]})), f'1 is "{second}"')
    assert_rejected(verify(problem, replace(result, **{names: rest})), "the result names")


def test_a_changed_model_is_rejected_even_where_the_pair_still_fits(problem, result):
    problem.col_upper[0] = 1e9
    assert_rejected(verify(problem, result), "digest")
    assert verify(problem, replace(result, digest=None))
    problem.cost[np.argmax(result.x)] += 1
    assert_rejected(verify(problem, replace(result, digest=None)), "objective")


@pytest.mark.parametrize("status", UNFINISHED)
def test_an_unfinished_result_needs_only_true_figures(problem, result, status):
    poor = result_of(problem, 0.5 * result.x, result.y + 1, status)
    assert verify(problem, poor)
    assert verify(problem, Result(status))
    assert_rejected(verify(problem, Result(status, objective=1.0)), "lacks the vectors")
    assert_rejected(verify(problem, Result(status, activities=result.activities)), "lacks the columns.values")
    for figure in ("gap", "primal_residual", "dual_residual"):
        assert_rejected(verify(problem, replace(poor, status="optimal")), f"{figure} is")


def test_optimal_is_judged_at_the_stored_limits_unless_others_are_given(problem, result):
    rough = result_of(problem, result.x * (1 + 1e-4), result.y)
    assert not verify(problem, rough)
    assert verify(problem, rough, gap=1e-3, feasibility=1e-3)
    rough.gap_limit = rough.feasibility_limit = 1e-3
    assert verify(problem, rough)
    assert_rejected(verify(problem, rough, gap=1e-6), "gap is")
    assert_rejected(verify(problem, rough, feasibility=1e-6), "primal_residual is")
    with pytest.raises(InputError, match="gap"):
        verify(problem, rough, gap=np.inf)


def test_another_order_of_adding_is_no_change():
    problem = Problem([0, 0, 0], [[1, 1, -1]], col_upper=1e12)
    result = result_of(problem, [1e10, 0.1, 1e10], [0])
    assert result.activities[0] != 0.1
    assert verify(problem, replace(result, activities=np.array([0.1])))
    assert not verify(problem, replace(result, activities=np.array([0.2])))


def test_a_proof_of_infeasibility():
    result = Result("infeasible", row_ray=np.array([1.0, -1.0]))
    assert verify(INFEASIBLE, result)
    assert_rejected(verify(INFEASIBLE, replace(result, row_ray=-result.row_ray)), "does not prove")
    for status in ("optimal", "unbounded", "stalled"):
        assert_rejected(verify(INFEASIBLE, replace(result, status=status)), "does not go with")


def test_a_proof_of_unboundedness():
    result = Result("unbounded", x=np.zeros(2), col_ray=np.ones(2))
    assert verify(UNBOUNDED, result)
    assert_rejected(verify(UNBOUNDED, replace(result, col_ray=np.array([1.0, 0.0]))), "does not prove")
    assert_rejected(verify(UNBOUNDED, replace(result, x=np.array([5.0, 0.0]))), "primal_residual")
    assert_rejected(verify(UNBOUNDED, replace(result, x=None)), "needs columns.values")
