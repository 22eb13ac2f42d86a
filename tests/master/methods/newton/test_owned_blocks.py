"""Newton's method on blocks that the workers load, presolve, order and verify themselves."""

import ast
import os
import time

import numpy as np
import pytest

import arrowlp
from arrowlp_core.formats.smps import reading
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.results.checkpoint import FILE_NAME, PIECES
from arrowlp_master.driver.resuming import Start
from arrowlp_master.methods.newton import parameters
from tests.core.formats.smps.test_random_trees import RandomProgram
from tests.master.losing import LosingPool, at, never, solve_on
from tests.master.models import INFEASIBLE, UNBOUNDED, assert_proven
from tests.random_lps import highs_verdict, random_arrow

SEEDS = int(os.environ.get("ARROWLP_TEST_SEEDS", "0"))
CHAIN = arrowlp.example("storage", 24)


def split(problem, folder):
    arrowlp.write_split(problem, folder)
    return arrowlp.read(folder)


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    return split(CHAIN, tmp_path_factory.mktemp("chain"))


@pytest.fixture(autouse=True)
def never_in_one_piece(monkeypatch):
    monkeypatch.setattr("arrowlp_master.driver.preparation.whole_problem", None)


@pytest.mark.parametrize("seed", range(SEEDS or 60))
def test_random_arrows(seed, tmp_path):
    problem, pool = random_arrow(seed), LosingPool(never, seats=1 + seed % 6, threads=1 + seed % 2)
    if not len((model := split(problem, tmp_path)).blocks):
        pytest.skip("all its rows are in the border")
    result, (status, objective) = solve_on(pool, model, method="newton"), highs_verdict(problem)
    assert result.status == status and arrowlp.verify(problem, result).reasons == []
    assert objective is None or result.objective == pytest.approx(objective, rel=2e-5, abs=2e-5)


@pytest.mark.parametrize("seed", range(SEEDS or 12))
def test_scenario_trees(seed, tmp_path, monkeypatch):
    program = RandomProgram(seed)
    path = program.write(tmp_path, program.listed()[0])
    monkeypatch.setattr(reading, "choose_cut", lambda *_: 1 + seed % (program.stages - 1))
    monkeypatch.setattr(parameters, "FEWEST_BUNDLES", 2)
    monkeypatch.setattr(Start, "owns_blocks", True)
    monkeypatch.setattr(Start, "method", "newton")
    monkeypatch.setattr(Start, "found", True)
    result = solve_on(LosingPool(never), model := arrowlp.read(path), method="newton")
    assert result.status == highs_verdict(whole_problem(model))[0] and arrowlp.verify(model, result).reasons == []


@pytest.mark.parametrize(("problem", "status"), [(INFEASIBLE, "infeasible"), (UNBOUNDED, "unbounded")])
def test_rays(problem, status, tmp_path):
    assert_proven(problem, arrowlp.solve(split(problem, tmp_path), method="newton"), status)


def test_neither_rounds_nor_the_masters_traffic_grow_with_the_workers(chain):
    few, many = (solve_on(LosingPool(never, seats), chain, method="newton", max_rounds=4) for seats in (4, 24))
    assert many.workload.bytes_per_round == pytest.approx(few.workload.bytes_per_round, rel=0.05)
    one, *others = (solve_on(LosingPool(never, seats), chain, method="newton") for seats in (1, 3, 24))
    for result in (one, *others):
        assert_proven(CHAIN, result)
        assert abs(result.rounds - one.rounds) <= 2


@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("call", [0, 1, 2, 5, 14, 17, 40, 130])
def test_a_worker_may_be_lost_at_any_moment(chain, call, delay):
    pool = LosingPool(at(call), seats=3, delay=delay)
    assert_proven(CHAIN, solve_on(pool, chain, method="newton"))
    assert pool.losses == 1


@pytest.mark.parametrize("workers", [1, 5])
def test_a_checkpoint_serves_any_number_of_workers(chain, workers, tmp_path, monkeypatch):
    monkeypatch.setattr("arrowlp_master.driver.executor.NONZEROS_PER_THREAD", 1)
    cold = arrowlp.solve(chain, method="newton", workers=3)
    arrowlp.solve(chain, method="newton", workers=3, max_rounds=parameters.CHECKPOINT_ROUNDS + 2, checkpoint=tmp_path)
    (pieces,) = tmp_path.glob(f"{PIECES}*")
    assert len(list(pieces.iterdir())) == 3 + 1  # the workers', and the root's
    resumed = arrowlp.solve(chain, workers=workers, checkpoint=tmp_path)
    assert_proven(CHAIN, resumed)
    assert resumed.method == "newton" and resumed.rounds <= cold.rounds - parameters.CHECKPOINT_ROUNDS
    assert not list(chain.blocks.folder.glob(".arrowlp*"))


@pytest.mark.parametrize("damage", [os.remove, lambda path: os.truncate(path, 80), lambda path: path.write_bytes(b"")])
def test_a_damaged_piece_is_refused(chain, damage, tmp_path):
    arrowlp.solve(chain, method="newton", max_rounds=3, checkpoint=tmp_path)
    damage(next(tmp_path.glob(f"{PIECES}*/0")))
    with pytest.raises(arrowlp.InputError, match=f"{FILE_NAME} is damaged .*remove it"):
        arrowlp.solve(chain, checkpoint=tmp_path)


def test_a_checkpoint_of_another_presolve_is_told_of(chain, tmp_path, monkeypatch):
    arrowlp.solve(chain, method="newton", max_rounds=3, checkpoint=tmp_path)
    monkeypatch.setattr(parameters, "FEWEST_BUNDLES", 5)
    result = arrowlp.solve(chain, checkpoint=tmp_path)
    assert result.status == "optimal" and "presolved to another LP then" in result.message


def test_a_limit_leaves_a_pair_with_true_figures(chain):
    result = arrowlp.solve(chain, method="newton", max_rounds=6)
    assert result.status == "round_limit" and np.isfinite(result.x).all() and arrowlp.verify(CHAIN, result)


def test_only_each_workers_own_entries_are_limited(chain, monkeypatch):
    monkeypatch.setattr("arrowlp_master.methods.newton.owned_blocks.MOST_ENTRIES", chain.nonzeros // 3)
    assert solve_on(LosingPool(never, seats=4), chain, method="newton", max_rounds=1).rounds == 1
    with pytest.raises(arrowlp.InputError, match="Use more workers"):
        solve_on(LosingPool(never, seats=2), chain, method="newton")


def test_a_round_takes_six_exchanges_and_two_for_each_further_corrector(chain):
    pool = LosingPool(never)
    solve_on(pool, chain, method="newton", max_rounds=2)
    first = pool.calls[pool.calls.index("factorise") :]
    first = first[: first.index("advance") + 1]
    correctors = ["corrector_rhs", "try_corrector"] * first.count("corrector_rhs")
    assert first == ["factorise", "finish", *correctors, "refinement_rhs", "advance"]


def test_a_model_that_fits_nowhere_is_declined_before_it_is_loaded(chain, monkeypatch):
    monkeypatch.setattr("arrowlp_workers.newton.owner.Owner.load", None)
    monkeypatch.setattr("arrowlp_master.driver.venue.total_bytes", lambda **_: 100_000)
    with pytest.raises(arrowlp.InputError, match=r"Newton's method would need about \d.* MiB of memory, and there are"):
        arrowlp.solve(chain, method="newton")
    with pytest.raises(arrowlp.InputError, match="the model would need at least"):
        arrowlp.solve(chain)


def test_threads_parse_one_header_at_a_time(chain, monkeypatch):
    """Python 3.11 now and then fails two at once, and the folder would be called damaged."""
    parse, inside, most = ast.literal_eval, [], []

    def slowly(text):
        inside.append(text)
        time.sleep(0.001)
        most.append(len(inside))
        inside.pop()
        return parse(text)

    monkeypatch.setattr(ast, "literal_eval", slowly)
    monkeypatch.setattr("arrowlp_master.driver.executor.NONZEROS_PER_THREAD", 1)
    assert arrowlp.solve(chain, method="newton", workers=3).workers == 3
    assert max(most) == 1
