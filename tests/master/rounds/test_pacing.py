"""The pace of mid-run solutions, on a clock that only rounds and recoveries move."""

from types import SimpleNamespace as Stub

import numpy as np
import pytest

from arrowlp_core.results.result import Result, Round
from arrowlp_master.monitor import Monitor
from arrowlp_master.rounds import pacing


def paced(monkeypatch, entries, rounds, round_seconds, recovery_seconds, at_hand=False):
    """The rounds after which a pair came, and the pairs' share of the time. The gap falls evenly from 1 to 1e-6."""
    clock, pairs = Stub(now=0.0), []
    monkeypatch.setattr(pacing, "time", Stub(perf_counter=lambda: clock.now))

    def recover():
        clock.now += recovery_seconds
        return Result("running", gap=gap, primal_residual=0.0, dual_residual=0.0, rounds=number)

    pacer = pacing.Pacer(entries, Monitor(on_solution=pairs.append), at_hand)
    for number in range(1, rounds + 1):
        clock.now += round_seconds
        gap = 1e-6 ** (number / rounds)
        if pacer.is_due(Round(number, None, None, gap, gap, clock.now, round_seconds)):
            pacer.offer(recover)
    return [pair.rounds for pair in pairs], len(pairs) * recovery_seconds / clock.now


@pytest.mark.parametrize(("entries", "round_seconds", "recovery_seconds"), [(10**3, 1, 0.01), (10**6, 0.2, 0.5)])
def test_pairs_come_early_and_evenly_within_their_share(monkeypatch, entries, round_seconds, recovery_seconds):
    after, share = paced(monkeypatch, entries, 200, round_seconds, recovery_seconds)
    assert share <= pacing.RECOVERY_SHARE
    assert max(np.diff([0, *after, 200])) <= 40


def test_a_short_run_on_a_large_model_has_no_time_for_a_pair(monkeypatch):
    assert paced(monkeypatch, 2 * 10**6, 20, 0.1, 1.0) == ([], 0.0)


def test_the_first_iterate_with_bounds_comes_at_once_and_all_take_under_a_twentieth(monkeypatch):
    after, share = paced(monkeypatch, 10**6, 50, 0.3, 0.15, at_hand=True)
    assert after[0] == 1 and len(after) > 2 and share < 0.05
