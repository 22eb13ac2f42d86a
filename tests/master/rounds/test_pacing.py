"""The pace of mid-run solutions, on a clock that only rounds and recoveries move."""

from types import SimpleNamespace as Stub

import numpy as np
import pytest

from arrowlp_core.options import Options
from arrowlp_core.results.result import Result
from arrowlp_master.monitor import Monitor
from arrowlp_master.rounds import progress
from arrowlp_workers.deadline import Deadline


def paced(monkeypatch, entries, rounds, round_seconds, recovery_seconds):
    """The rounds after which a pair came, and the pairs' share of the time. The gap falls evenly from 1 to 1e-6."""
    clock, meter, pairs = Stub(now=0.0), Stub(waited=0.0), []
    monkeypatch.setattr(progress, "time", Stub(perf_counter=lambda: clock.now))

    class Search:
        border = Stub(cost=[0.0], linking_rows=0)
        resolution, lower_value, upper_value, box_widenings, penalty_widenings = 1.0, 0.0, 0.0, 0, 0
        box_term = penalty_term = float

        def advance(self):
            clock.now += round_seconds
            meter.waited += round_seconds
            self.resolution *= 1e-6 ** (1 / rounds)

    def recover():
        clock.now += recovery_seconds
        return Result("running", gap=search.resolution, primal_residual=0.0, dual_residual=0.0)

    model = Stub(maximize=False, offset=0.0, num_rows=entries // 2, num_cols=entries // 2)
    task, search = Stub(model=model, history=(), options=Options()), Search()
    pace = progress.Progress(task, Monitor(on_solution=pairs.append), meter, Deadline(), 0.0)
    for _ in range(rounds):
        pace.round(search, "optimality")
        if pace.wants_solution(search):
            pace.offer(recover)
    return [pair.rounds for pair in pairs], len(pairs) * recovery_seconds / clock.now


@pytest.mark.parametrize(("entries", "round_seconds", "recovery_seconds"), [(10**3, 1, 0.01), (10**6, 0.2, 0.5)])
def test_pairs_come_early_and_evenly_within_their_share(monkeypatch, entries, round_seconds, recovery_seconds):
    after, share = paced(monkeypatch, entries, 200, round_seconds, recovery_seconds)
    assert share <= progress.RECOVERY_SHARE
    assert max(np.diff([0, *after, 200])) <= 40


def test_a_short_run_on_a_large_model_has_no_time_for_a_pair(monkeypatch):
    assert paced(monkeypatch, 2 * 10**6, 20, 0.1, 1.0) == ([], 0.0)
