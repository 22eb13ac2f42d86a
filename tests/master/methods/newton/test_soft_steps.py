"""Soft steps, on LPs that are far smaller than those that get them."""

import numpy as np
import pytest

import arrowlp
from arrowlp_master.methods.newton import parameters, path
from arrowlp_master.methods.newton.step_lengths import Move, best_move
from arrowlp_master.methods.newton.trend import Trend
from arrowlp_workers.kkt.layout import SOFT_LENGTHS, SOFT_WEIGHTS, WEIGHTS
from tests.master.models import assert_proven, solve_and_compare
from tests.random_lps import highs_verdict, random_arrow

EXPANSION = arrowlp.example("capacity", 30)


@pytest.fixture
def strides(monkeypatch):
    """All that are taken, where any step that is not nearly full may be followed by a soft one."""
    taken, stride_of = [], path.stride_of
    monkeypatch.setattr(parameters, "MANY_BOUNDS", 0)
    monkeypatch.setattr(parameters, "SHORT_STEP", 0.9)
    monkeypatch.setattr(path, "stride_of", lambda *given: taken.append(stride_of(*given)) or taken[-1])
    return taken


@pytest.mark.parametrize("workers", [1, 2])
def test_they_end_with_a_proof_and_all_bounds_on_the_way_are_true(strides, workers):
    result = arrowlp.solve(EXPANSION, method="newton", workers=workers)
    assert_proven(EXPANSION, result)
    assert any(stride.is_soft for stride in strides) and len(result.attempts) == 1
    bounded, slack = [entry for entry in result.history if entry.gap is not None], 2e-6 * abs(result.objective)
    assert all(entry.lower_bound - slack <= result.objective <= entry.upper_bound + slack for entry in bounded)
    assert bounded[-1] is result.history[-1] and bounded[-1].gap <= 1e-5


def test_a_limit_among_them_returns_a_feasible_pair(strides):
    arrowlp.solve(EXPANSION, method="newton")
    first = [stride.is_soft for stride in strides].index(True)
    result = arrowlp.solve(EXPANSION, method="newton", max_rounds=first + 2)
    assert result.status == "round_limit" and result.gap < 2 * parameters.SOFT_GAP
    assert max(result.primal_residual, result.dual_residual) <= result.feasibility_limit


def test_after_a_stall_the_next_attempt_takes_none(strides, monkeypatch):
    monkeypatch.setattr(Trend, "has_stalled", lambda trend: trend._has_lifts)
    result = arrowlp.solve(EXPANSION, method="newton")
    assert_proven(EXPANSION, result)
    assert [attempt.status for attempt in result.attempts] == ["stalled", "optimal"]
    assert "stop at the first bound" in result.attempts[1].reason
    assert sum(stride.is_soft for stride in strides) == 1


@pytest.mark.parametrize("seed", range(40))
def test_random_arrows_keep_their_status(strides, seed):
    problem = random_arrow(seed)
    solve_and_compare(problem, *highs_verdict(problem), method="newton")


@pytest.mark.parametrize(
    ("hard", "allowance", "expected"),
    [(0.1, 0.0, Move(0.1, 1.0)), (0.1, 0.5, Move(0.5, 1.0, True)), (0.45, 0.5, Move(0.45, 1.0))],
)
def test_a_step_is_soft_only_where_that_is_allowed_and_clearly_longer(hard, allowance, expected):
    lifts = np.tile(np.square(SOFT_LENGTHS), (len(SOFT_WEIGHTS), 1))
    assert best_move(Move(), np.full(len(WEIGHTS), 1 / hard), lifts, 0.0, allowance) == pytest.approx(expected)
