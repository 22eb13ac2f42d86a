"""`--method auto`."""

import itertools
import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import arrowlp
from arrowlp_core.examples import flow
from arrowlp_core.structure import planning
from arrowlp_master.driver import plan, survey
from arrowlp_master.methods.cutting import oracle
from arrowlp_master.methods.cutting.level.method import LevelMethod
from arrowlp_master.methods.newton.method import NewtonMethod
from arrowlp_master.methods.protocol import Stalled
from arrowlp_master.methods.whole.method import WholeMethod
from arrowlp_master.rounds import pacing
from tests.master.losing import LosingPool, never, solve_on
from tests.master.models import assert_proven, dawdle, many_scenarios, unlabelled, without_structure

CHAIN, SCENARIOS = arrowlp.example("storage", 20), arrowlp.example("stochastic", 60)


@pytest.fixture(autouse=True)
def nothing_is_small(monkeypatch):
    monkeypatch.setattr(planning, "MANY_ROWS", 0)
    monkeypatch.setattr(plan, "QUICK_SECONDS", 0.0)


def stall(monkeypatch, method):
    def step(_):
        raise Stalled("on cue")

    monkeypatch.setattr(method, "step", step)


@pytest.mark.parametrize(
    ("problem", "method", "word"),
    [
        (SCENARIOS, "level", "thin"),
        (unlabelled(SCENARIOS), "level", "thin"),
        (CHAIN, "newton", "sparse"),
        (unlabelled(CHAIN), "newton", "sparse"),
        (many_scenarios(300), "newton", "tiny"),
    ],
)
def test_inspect_names_the_method_that_solve_begins_with_and_both_say_why(problem, method, word):
    foreseen, result = arrowlp.inspect(problem).as_dict()["solve"], arrowlp.solve(problem, max_rounds=1)
    assert (result.method, result.method_reason) == (foreseen["method"], foreseen["method_reason"])
    assert result.method == method and word in result.method_reason
    assert vars(result.structure) == foreseen["structure"]


@pytest.mark.parametrize(("loser", "winner"), [(WholeMethod, "newton"), (NewtonMethod, "highs")])
def test_on_a_dense_factor_the_first_proof_wins_and_names_its_method(loser, winner, monkeypatch):
    dawdle(monkeypatch, loser)
    monkeypatch.setattr(plan, "LEAST_RIVAL_SECONDS", 600.0)
    problem, seen = without_structure(), []
    result = arrowlp.solve(problem, workers=2, on_round=seen.append)
    assert result.status == "optimal" and arrowlp.verify(problem, result)
    assert (result.method, result.workers, result.structure.blocks) == (winner, 1, 1) and "race" in result.method_reason
    assert [entry.round for entry in seen] == list(range(1, result.rounds + 1)) and seen == result.history


def test_a_rival_that_gives_up_leaves_its_core_to_newtons_method(monkeypatch):
    monkeypatch.setattr(plan, "LEAST_RIVAL_SECONDS", 1e-3)
    monkeypatch.setattr(plan, "RIVAL_SHARE", 0.0)
    dawdle(monkeypatch, WholeMethod)
    problem = without_structure()
    result = arrowlp.solve(problem, workers=2, on_round=lambda entry: entry.round == 1 and time.sleep(1.5))
    assert (result.status, result.method) == ("optimal", "newton") and arrowlp.verify(problem, result)
    assert [seconds > 0 for seconds in result.workload.worker_seconds] == [True, True]


def test_a_race_obeys_a_cancel_and_a_time_limit(monkeypatch):
    dawdle(monkeypatch, WholeMethod)
    problem, stop = without_structure(), threading.Event()
    assert arrowlp.solve(problem, workers=2, stop=stop, on_round=lambda _: stop.set()).status == "cancelled"
    dawdle(monkeypatch, NewtonMethod)
    assert arrowlp.solve(problem, workers=2, time_limit=1).status == "time_limit"


def test_one_core_does_not_race():
    result = arrowlp.solve(without_structure(), workers=1, max_rounds=1)
    assert (result.method, result.method_reason) == ("highs", "the LP's factor is dense")


def test_a_first_choice_gives_way_after_its_budget(monkeypatch):
    monkeypatch.setattr(plan, "THIN_BORDER", 1000)
    monkeypatch.setattr(plan, "LEVEL_ROUNDS", 3)
    result = arrowlp.solve(CHAIN)
    assert_proven(CHAIN, result)
    assert (result.method, result.method_reason) == ("newton", "the level method used up its budget")
    first, second = result.attempts
    assert (first.method, first.status, first.rounds) == ("level", "round_limit", 3)
    assert (second.method, second.status, second.rounds) == ("newton", "optimal", result.rounds - 3)
    assert [entry.round for entry in result.history] == list(range(1, result.rounds + 1))


@pytest.mark.parametrize("problem", [SCENARIOS, unlabelled(CHAIN)])
def test_a_slow_machine_that_streams_solutions_gives_the_same_answer(problem, monkeypatch):
    quick = arrowlp.solve(problem, workers=2)
    for clock in (time.perf_counter, time.monotonic):
        monkeypatch.setattr(time, clock.__name__, lambda clock=clock: 1000 * clock())
    monkeypatch.setattr(pacing, "RECOVERY_SHARE", 1e6)
    slow = arrowlp.solve(problem, workers=2, on_solution=lambda _: None)
    assert (slow.method, slow.rounds, len(slow.attempts)) == (quick.method, quick.rounds, len(quick.attempts))
    assert slow.x.tolist() == quick.x.tolist() and slow.y.tolist() == quick.y.tolist()


def test_groups_move_between_workers_by_their_effort_and_not_by_the_clock(monkeypatch):
    moves, own_rebalanced, rng = [], oracle.rebalanced, np.random.default_rng(0)

    def rebalanced(owners, *given):
        moves.append((own_rebalanced(owners, *given) != owners).sum())
        return own_rebalanced(owners, *given)

    monkeypatch.setattr(oracle, "rebalanced", rebalanced)
    monkeypatch.setattr(oracle.parameters, "EFFORT_WORTH_BALANCING", 1.0)
    jerky = itertools.accumulate(rng.exponential(1.0) ** 3 for _ in itertools.count())
    monkeypatch.setattr(time, "perf_counter", lambda: next(jerky))
    first, second = (solve_on(LosingPool(never, seats=3), arrowlp.example("capacity", 7)) for _ in range(2))
    assert first.status == "optimal" and any(moves)
    assert first.x.tolist() == second.x.tolist()


def test_a_method_that_stalls_gives_way_but_given_blocks_are_never_solved_whole(monkeypatch):
    stall(monkeypatch, LevelMethod)
    assert arrowlp.solve(SCENARIOS).method_reason == "the level method stalled"
    assert arrowlp.solve(SCENARIOS, method="level").status == "stalled"
    stall(monkeypatch, NewtonMethod)
    assert arrowlp.solve(SCENARIOS).status == "stalled"
    result = arrowlp.solve(unlabelled(SCENARIOS))
    assert (result.status, result.method, result.method_reason) == ("optimal", "highs", "Newton's method stalled")


def test_a_wide_border_gets_sparse_cuts_where_the_factor_is_dense(monkeypatch):
    monkeypatch.setattr(flow, "GRID", (8, 9))
    monkeypatch.setattr(plan, "DENSE_SHARE", 0.0)
    result = arrowlp.solve(unlabelled(arrowlp.example("flow", 30)), max_rounds=1)
    assert result.method == "level" and "sparse cuts" in result.method_reason


def test_factors_that_would_not_fit_are_not_tried(monkeypatch):
    monkeypatch.setattr(survey, "total_bytes", lambda: 1000)
    result = arrowlp.solve(CHAIN, max_rounds=1)
    assert result.method == "level" and "memory" in result.method_reason


def test_a_first_solve_names_the_compile_and_does_not_wait_for_it(tmp_path):
    script = """
import arrowlp, psutil
from arrowlp_core.structure import planning
from arrowlp_master.driver.solving import solve
from arrowlp_master.monitor import Monitor
planning.MANY_ROWS = 0
problem = arrowlp.example("storage", 20)
problem.take_labels(None, None)
result = solve(problem, monitor=Monitor(on_note=print))
print(result.status, result.method, result.method_reason)
(compiler,) = psutil.Process().children()
compiler.kill()
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment, check=True)
    note, outcome = done.stdout.splitlines()
    assert note.startswith("compiling") and outcome.startswith("optimal highs") and "being compiled" in outcome
