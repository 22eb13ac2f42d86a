"""The loop over workers that are lost at chosen calls."""

import threading

import numpy as np
import pytest

import arrowlp
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.pool import ActorsLost
from tests.master.losing import LosingPool, at, never, solve_on
from tests.master.models import INFEASIBLE, UNBOUNDED, assert_proven, many_scenarios
from tests.random_lps import highs_verdict, random_arrow

SMALL = arrowlp.example("stochastic", 5)


@pytest.mark.parametrize("seed", range(12))
def test_three_losses_at_random_calls_change_no_verdict(seed):
    problem, random = random_arrow(seed), np.random.default_rng(seed)
    calls = [random.integers(2), *random.integers(2, 30, 2)]
    result = solve_on(pool := LosingPool(at(*calls), seats=2 + seed % 2, delay=seed % 4), problem)
    assert pool.losses
    assert_proven(problem, result, *highs_verdict(problem))


@pytest.mark.parametrize("method", ["load", "open", "evaluate", "recover", "slowest_blocks"])
def test_a_loss_in_each_kind_of_call(method):
    pool = LosingPool(lambda _, called: called == method and not pool.lost_in)
    result = solve_on(pool, SMALL)
    assert (pool.lost_in, len(result.faults)) == ([method], 1)
    assert_proven(SMALL, result)


@pytest.mark.parametrize(("problem", "status"), [(INFEASIBLE, "infeasible"), (UNBOUNDED, "unbounded")])
@pytest.mark.parametrize("before_the_end", [2, 3, 4, 6])
def test_a_loss_while_a_ray_is_sought(problem, status, before_the_end):
    solve_on(undisturbed := LosingPool(never), problem)
    result = solve_on(LosingPool(at(len(undisturbed.calls) - before_the_end)), problem)
    assert result.faults
    assert_proven(problem, result, status)


def test_losses_while_the_vectors_of_an_earlier_loss_are_restored():
    def doomed(_, method):
        return (method, len(pool.lost_in)) in [("recover", 0), ("recover", 1), ("evaluate", 2)]

    assert_proven(SMALL, solve_on(pool := LosingPool(doomed), SMALL))
    assert len(pool.lost_in) == 3


def test_a_search_that_a_loss_cut_off_is_freed_in_the_surviving_workers():
    pool, views = LosingPool(at(4)), []  # in the sampled start
    monitor = Monitor(on_round=lambda _: views.extend(len(host._state._views) for host in pool.hosts.values()))
    solve_on(pool, many_scenarios(), monitor, max_rounds=1)
    assert pool.calls[:5] == ["load", "open", "open", "evaluate", "evaluate"]
    assert views == [1, 1]


@pytest.mark.parametrize("method", ["nerml", "ellipsoid"])
def test_the_other_methods_start_again(method):
    result = solve_on(LosingPool(at(6)), many_scenarios(3), method=method, gap=1e-3)
    assert (result.status, len(result.faults)) == ("optimal", 1)


def test_a_round_limit_straight_after_a_loss_still_gives_the_pair():
    undisturbed = solve_on(LosingPool(never), SMALL, max_rounds=6)
    pool = LosingPool(lambda _, method: method == "recover" and not pool.lost_in)
    result = solve_on(pool, SMALL, max_rounds=6)
    assert (result.status, result.rounds) == ("round_limit", 6)
    assert result.objective == pytest.approx(undisturbed.objective, rel=1e-6)
    assert arrowlp.verify(SMALL, result)


@pytest.mark.parametrize("rounds_later", [0, 2])
def test_a_stop_after_a_loss_gives_what_has_been_asked_since(rounds_later):
    stop = threading.Event()

    def doomed(number, _):
        if pool.calls[6:].count("evaluate") == rounds_later and number >= 5:
            stop.set()
        return number == 5

    result = solve_on(pool := LosingPool(doomed, stop=stop), SMALL, Monitor(stop=stop))
    assert result.status == "cancelled"
    if rounds_later:
        assert result.gap is not None and arrowlp.verify(SMALL, result)
    else:
        assert result.x is None and "lost worker" in result.message


def test_workers_that_die_in_every_round_end_the_solve():
    with pytest.raises(ActorsLost, match="in round 1: is memory short"):
        solve_on(LosingPool(lambda _, method: method == "evaluate"), SMALL)
