"""Newton's method. ARROWLP_TEST_SEEDS=5000 runs that many random LPs of each kind."""

import json
import os
import threading

import numpy as np
import pytest
import scipy.sparse as sp

import arrowlp
from arrowlp_core.results.checkpoint import FILE_NAME
from arrowlp_master.methods.newton.path import Path
from arrowlp_workers.kkt.factor import PartFactor
from arrowlp_workers.kkt.part import Stride
from tests.master.losing import LosingPool, at, never, solve_on
from tests.master.models import INFEASIBLE, UNBOUNDED, assert_proven, many_scenarios, solve_and_compare, unlabelled
from tests.random_lps import highs_verdict, random_arrow, rescaled

SEEDS = int(os.environ.get("ARROWLP_TEST_SEEDS", "0"))
CHAIN = arrowlp.example("storage", 12)


@pytest.mark.parametrize("seed", range(SEEDS or 120))
def test_random_arrows(seed):
    problem = random_arrow(seed)
    assert solve_and_compare(problem, *highs_verdict(problem), method="newton").method == "newton"


@pytest.mark.parametrize("seed", range(SEEDS or 30))
def test_in_other_units(seed):
    problem = random_arrow(seed)
    status, objective = highs_verdict(problem)
    other, factor = rescaled(problem, ("rows", "columns", "costs"), np.random.default_rng(seed), spread=4)
    solve_and_compare(other, status, objective and objective * factor, method="newton")


@pytest.mark.parametrize("folder", ["netlib", "infeasible", "pypsa"])
def test_public_problems(data, folder):
    listed = json.loads((data / "expected.json").read_text())
    expected = {name: entry for name, entry in listed.items() if name.startswith(folder)}
    assert expected
    for name, entry in expected.items():
        problem = arrowlp.read(data / name)
        result = arrowlp.solve(problem, method="newton")
        assert result.status == entry["status"] and arrowlp.verify(problem, result), name
        if "objective" in entry:
            assert result.objective == pytest.approx(entry["objective"], rel=2e-6), name


def test_iterations_and_traffic_do_not_grow_with_a_chain():
    chains = (unlabelled(arrowlp.example("storage", days)) for days in (20, 200))
    short, long = (arrowlp.solve(chain, method="newton", workers=2) for chain in chains)
    assert (short.status, long.status) == ("optimal", "optimal")
    assert long.rounds < 2 * short.rounds and long.rounds < 60
    assert long.structure.blocks == 2 and long.structure.linking_variables + long.structure.linking_rows < 100
    assert long.workload.bytes_per_round < 3 * short.workload.bytes_per_round


def test_a_band_is_not_stored_as_one_dense_panel():
    size, width = 2000, 60
    offsets = [offset for offset in range(-width, width + 1) if offset]
    band = sp.diags_array([1.0] * len(offsets), offsets=offsets, shape=(size, size), format="csr")
    assert len(PartFactor(band, np.arange(size), np.arange(0)).struct["values"]) < 2 * size * width


@pytest.mark.parametrize(("workers", "threads"), [(1, 1), (3, 1), (16, 1), (16, 6)])
@pytest.mark.parametrize("problem", [CHAIN, many_scenarios(40)], ids=["chain", "scenarios"])
def test_any_number_of_workers(problem, workers, threads):
    result = solve_on(
        LosingPool(never, seats=workers, threads=threads), problem := unlabelled(problem), method="newton"
    )
    assert_proven(problem, result)
    assert workers / 2 < result.structure.blocks <= workers
    assert len(result.linking_cols) == result.structure.linking_variables


@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("call", [0, 1, 2, 5, 13, 40, 130, 131, 132])
def test_a_worker_may_be_lost_at_any_moment(call, delay):
    pool = LosingPool(at(call), seats=3, delay=delay)
    assert_proven(CHAIN, solve_on(pool, CHAIN, method="newton"))
    assert pool.losses == 1


@pytest.mark.parametrize(("problem", "status"), [(INFEASIBLE, "infeasible"), (UNBOUNDED, "unbounded")])
def test_rays(problem, status):
    assert_proven(problem, arrowlp.solve(problem, method="newton"), status)


def test_a_limit_leaves_true_figures_and_a_checkpoint_that_auto_goes_on_from(tmp_path):
    cold = arrowlp.solve(CHAIN, method="newton")
    first = arrowlp.solve(CHAIN, method="newton", max_rounds=10, checkpoint=tmp_path)
    assert (first.status, first.rounds) == ("round_limit", 10) and arrowlp.verify(CHAIN, first)
    resumed = arrowlp.solve(CHAIN, checkpoint=tmp_path, workers=1)
    assert_proven(CHAIN, resumed)
    assert resumed.method == "newton" and resumed.rounds <= cold.rounds - 8


def test_a_cancel_keeps_the_iterate():
    stop = threading.Event()
    result = arrowlp.solve(CHAIN, method="newton", stop=stop, on_round=lambda entry: entry.round == 5 and stop.set())
    assert (result.status, result.rounds) == ("cancelled", 5)
    assert result.x is not None and arrowlp.verify(CHAIN, result)


def test_streamed_solutions_are_measured(monkeypatch):
    monkeypatch.setattr("arrowlp_master.rounds.pacing.RECOVERY_SHARE", 1e6)
    streamed = []
    arrowlp.solve(CHAIN, method="newton", on_solution=streamed.append)
    assert len(streamed) > 3 and all(each.status == "running" and arrowlp.verify(CHAIN, each) for each in streamed)


def test_feasible_pairs_with_true_gaps_come_long_before_the_end():
    problem, streamed = arrowlp.example("capacity", 30), []
    result = arrowlp.solve(problem, method="newton", on_solution=streamed.append)
    first = next(each for each in streamed if max(each.primal_residual, each.dual_residual) <= 1e-6)
    assert first.rounds < result.rounds / 2 and arrowlp.verify(problem, first)
    assert first.dual_objective < result.objective < first.objective


def test_a_limit_gives_the_best_iterate_and_its_own_gap(monkeypatch):
    best = arrowlp.solve(CHAIN, method="newton", max_rounds=12)
    advance = Path._advance

    def backwards_at_last(path, stride, is_iteration=True):
        advance(path, stride if path.trend.iterations < 12 else Stride(-3.0, -3.0), is_iteration)

    monkeypatch.setattr(Path, "_advance", backwards_at_last)
    spoiled = arrowlp.solve(CHAIN, method="newton", max_rounds=13)
    assert (spoiled.status, spoiled.rounds) == ("round_limit", 13) and arrowlp.verify(CHAIN, spoiled)
    assert spoiled.x.tolist() == best.x.tolist() and spoiled.gap == best.gap


def test_the_end_game_is_short_also_where_the_verifier_cannot_be_satisfied():
    within_gap = arrowlp.solve(CHAIN, method="newton").rounds
    result = arrowlp.solve(CHAIN, method="newton", feasibility=1e-30)
    assert result.status == "stalled" and result.gap < 1e-6
    assert all(attempt.rounds <= within_gap + 15 for attempt in result.attempts)


@pytest.mark.parametrize("name", ["point", "bounds", "slack", "multiplier"])
@pytest.mark.parametrize("change", [lambda array: array[:-1], lambda array: array[::-1] * 2], ids=["cut", "mixed"])
def test_an_altered_checkpoint_is_refused(tmp_path, name, change):
    arrowlp.solve(CHAIN, method="newton", max_rounds=3, checkpoint=tmp_path)
    with np.load(tmp_path / FILE_NAME) as stored:
        fields = dict(stored)
    np.savez(tmp_path / FILE_NAME, **fields | {name: change(fields[name])})
    with pytest.raises(arrowlp.InputError, match=r"is damaged .*remove it"):
        arrowlp.solve(CHAIN, checkpoint=tmp_path)
    del fields["checksum"]  # as earlier releases wrote it
    np.savez(tmp_path / FILE_NAME, **fields | {name: fields[name][:-1]})
    with pytest.raises(arrowlp.InputError, match="its iterate does not fit the model"):
        arrowlp.solve(CHAIN, checkpoint=tmp_path)


def test_it_declines_before_it_runs_out_of_memory(monkeypatch):
    monkeypatch.setattr("arrowlp_workers.newton.party.free_bytes_by_limit", lambda: {"here": 1000})
    with pytest.raises(arrowlp.InputError, match="MiB of memory on one machine for its factors"):
        arrowlp.solve(CHAIN, method="newton")


def test_rows_whose_terms_are_too_large_for_the_limit():
    rng = np.random.default_rng(0)
    prices = sp.block_diag([rng.uniform(20, 90, (1, 40))] * 30)
    matrix = sp.block_array([[prices, -sp.eye_array(30)], [sp.kron(sp.eye_array(30), np.ones((1, 40))), None]])
    sides = np.r_[np.zeros(30), np.full(30, 4e8)]
    problem = arrowlp.Problem(np.r_[np.ones(1200), np.zeros(30)], matrix, sides, sides)
    assert_proven(problem, arrowlp.solve(problem, method="newton"), objective=30 * 4e8)


def test_the_result_names_the_users_own_border():
    problem = arrowlp.example("capacity", 4)
    by_newton, by_level = (arrowlp.solve(problem, method=method, workers=2) for method in ("newton", "level"))
    for name in ("structure", "linking_cols", "linking_rows"):
        assert getattr(by_newton, name) == getattr(by_level, name)
