"""What the loop makes of pairs that keep the limits, from a method that hands out a script of them."""

import numpy as np
import pytest

import arrowlp
from arrowlp_master.checking.checker import Pair
from arrowlp_master.methods.protocol import Stalled, Step
from arrowlp_master.methods.whole.method import WholeMethod
from arrowlp_master.rounds.refinement import PATIENCE

PROBLEM = arrowlp.Problem([1, 1], [[1, 0], [0, 1]], row_lower=1, row_names=["east", "west"])


def solve(monkeypatch, violations, slack=0.0, **options):
    script, refusals = iter(violations), []

    def step(method):
        if method.task.scaling or (violation := next(script, None)) is None:
            raise Stalled("no more")
        method._candidate = method._best = Pair(np.array([1, 1 - violation]), np.ones(2), slack=slack)
        return Step()

    monkeypatch.setattr(WholeMethod, "step", step)
    monkeypatch.setattr(WholeMethod, "rejected", lambda _, errors: refusals.append(errors.shortfalls[0].figure))
    return arrowlp.solve(PROBLEM, method="highs", **options), refusals


@pytest.mark.filterwarnings("error")
def test_a_solve_goes_on_until_violations_are_rounding(monkeypatch):
    result, refusals = solve(monkeypatch, [1e-3, 1e-7, 1e-8, 1e-12, 0])
    assert (result.status, result.rounds, result.shortfalls) == ("optimal", 4, [])
    assert refusals == ["gap", "scaled_primal_residual", "scaled_primal_residual"]


@pytest.mark.parametrize(
    ("violations", "options", "rounds"),
    [([4e-7, 1e-7, 1e-3], {}, 3), ([1e-7] + [2e-7] * 20, {}, 1 + PATIENCE), ([1e-7, 1, 0], {"max_rounds": 2}, 2)],
    ids=["a stall", "no progress", "a limit"],
)
def test_else_the_nearest_pair_stands_with_a_warning_that_names_its_row(monkeypatch, violations, options, rounds):
    with pytest.warns(arrowlp.ModelWarning, match='row "west" is violated'):
        result, _ = solve(monkeypatch, violations, **options)
    assert (result.status, result.rounds, result.x[1]) == ("optimal", rounds, 1 - 1e-7)
    assert '"west"' in result.message and arrowlp.verify(PROBLEM, result)


def test_a_point_that_leans_on_an_artificial_slack_is_never_optimal(monkeypatch):
    result, refusals = solve(monkeypatch, [1e-12], slack=1e-3)
    assert (result.status, refusals) == ("stalled", ["artificial_slack"])
