"""What the loop does beyond finding optima: its fallbacks, its memory, and its traffic."""

import functools

import numpy as np
import pytest

import arrowlp
from arrowlp_core import highs
from arrowlp_core.verify.verifier import measure
from arrowlp_master.checking import shared
from arrowlp_master.methods.cutting.balance import rebalanced
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.methods.cutting.level.search import LevelSearch
from arrowlp_master.methods.cutting.method import CuttingMethod
from arrowlp_master.methods.protocol import Stalled
from arrowlp_workers.subproblems import highs_block
from arrowlp_workers.subproblems.group import Group

by_level = functools.partial(arrowlp.solve, method="level")


def test_a_block_that_highs_fails_on_once_is_solved_again_from_scratch(monkeypatch):
    solve, calls = highs.run_once, []

    def failing_now_and_then(instance):
        calls.append(instance)
        return "failed" if len(calls) % 7 == 0 else solve(instance)

    monkeypatch.setattr(highs, "run_once", failing_now_and_then)
    assert by_level(arrowlp.example("stochastic", 3)).status == "optimal"
    assert len(calls) > 7


def test_a_block_that_highs_always_fails_on_is_named(monkeypatch):
    unharmed = highs_block.HighsBlock.solve

    def failing(self, *arguments):
        with monkeypatch.context() as patch:
            if self._index == 1:
                patch.setattr(highs, "run_once", lambda _: "failed")
            unharmed(self, *arguments)

    monkeypatch.setattr(highs_block.HighsBlock, "solve", failing)
    result = by_level(arrowlp.example("stochastic", 3))
    assert result.status == "stalled"
    assert "block 1" in result.message


@pytest.mark.parametrize("name", ["capacity", "stochastic", "flow"])
@pytest.mark.parametrize("bound", [1e10, 1e15])
def test_huge_bounds_that_stand_for_infinity(name, bound):
    problem = arrowlp.example(name, 3)
    expected = by_level(problem, blocks=1).objective
    problem.col_upper = np.minimum(problem.col_upper, bound)
    result = by_level(problem)
    assert (result.status, result.structure.blocks) == ("optimal", 3)
    assert result.objective == pytest.approx(expected, rel=2e-6)
    assert arrowlp.verify(problem, result)


def test_only_blocks_that_nobody_asked_for_give_way_to_a_whole_solve(monkeypatch):
    def stall(_):
        raise Stalled("made to stall")

    monkeypatch.setattr(CuttingMethod, "step", stall)
    problem = arrowlp.example("stochastic", 400)
    assert by_level(problem).status == "stalled"
    problem.set_blocks(None)
    result = by_level(problem)
    assert (result.status, result.method, result.structure.blocks) == ("optimal", "highs", 1)
    assert "stalled" in result.message


def test_a_sample_starts_the_search_nearer_the_optimum(monkeypatch):
    problem = arrowlp.example("stochastic", parameters.FEWEST_BLOCKS_TO_SAMPLE)
    optimum = by_level(problem).objective
    sampled = by_level(problem, max_rounds=1)
    monkeypatch.setattr(parameters, "FEWEST_BLOCKS_TO_SAMPLE", 10**9)
    cold = by_level(problem, max_rounds=1)
    assert abs(sampled.objective - optimum) < 0.2 * abs(cold.objective - optimum)


def test_the_blocks_vectors_are_forgotten(monkeypatch):
    evaluate, held = Group.evaluate, []

    def counting(self, *arguments):
        held.append(max(len(self._values), len(self._duals)))
        return evaluate(self, *arguments)

    monkeypatch.setattr(Group, "evaluate", counting)
    monkeypatch.setattr(LevelSearch, "_memory", lambda self, groups: 3 * groups)
    result = by_level(arrowlp.example("flow", 12), gap=1e-9)
    assert result.status == "optimal"
    assert max(held) < result.rounds - 3


def test_the_masters_traffic_does_not_grow_with_the_blocks():
    few, many = (by_level(arrowlp.example("stochastic", size), max_rounds=1) for size in (100, 300))
    assert 0 < few.workload.bytes_per_round == many.workload.bytes_per_round


def test_the_certificate_averages_its_points_into_the_linking_values():
    result = by_level(arrowlp.example("capacity", 4))
    certificate, count = result.certificate, len(result.linking_cols)
    for weights in (certificate.primal_weights, certificate.dual_weights):
        assert weights.min() > -1e-9
        assert weights.sum(axis=0) == pytest.approx(1)
    average = certificate.primal_weights[:, 0] @ certificate.points[:, :count]
    assert average == pytest.approx(result.x[result.linking_cols], rel=1e-9, abs=1e-9)


def test_groups_move_from_the_busy_worker_and_only_if_it_pays():
    owners = np.array([0, 0, 0, 0, 1, 1])
    seconds = np.array([4.0, 2.0, 1.0, 1.0, 1.0, 1.0])
    assert np.bincount(rebalanced(owners, seconds, 2), seconds).max() <= 6
    assert (rebalanced(owners, np.array([1.0, 1.0, 1.0, 1.0, 2.0, 1.9]), 2) == owners).all()


@pytest.mark.parametrize("maximize", [False, True])
def test_workers_that_share_the_verifier_find_what_it_finds_alone(maximize, data, ray_cluster):
    model = arrowlp.read(data / "smps/lands3/lands3.cor", scenarios=shared.FEWEST_BLOCKS)
    model.maximize = maximize
    model.blocks.blocks_per_stack = shared.FEWEST_BLOCKS // 8  # the same stacks on both sides, so the same rounding
    result = by_level(model, executor="ray", workers=2, max_rounds=2)
    figures = measure(model, result.x, result.y)
    for name in ("objective", "dual_objective", "primal_residual", "dual_residual", "activities", "reduced_costs"):
        assert getattr(result, name) == pytest.approx(getattr(figures, name), rel=1e-10, abs=1e-12), name
    assert arrowlp.verify(model, result)


@pytest.mark.long
def test_both_block_solvers_give_the_same_optimum_and_say_how_many_blocks_they_solved():
    problem = arrowlp.example("capacity", 60)
    compiled, by_highs = (by_level(problem, method="level", block_solver=name) for name in ("auto", "highs"))
    assert compiled.objective == pytest.approx(by_highs.objective, rel=2e-6)
    assert compiled.workload.block_solvers == {"compiled": 60, "highs": 0}
    assert by_highs.workload.block_solvers == {"compiled": 0, "highs": 60}
