"""A multicommodity flow with hundreds of linking rows, of which few bind."""

import numpy as np
import pytest

import arrowlp
from arrowlp_core.examples import flow
from tests.master.losing import LosingPool, at, solve_on
from tests.master.models import assert_proven, changed


@pytest.fixture
def grid(monkeypatch):
    monkeypatch.setattr(flow, "GRID", (8, 9))
    problem = arrowlp.example("flow", 30)
    assert (problem.row_blocks < 0).sum() == 254
    return problem


def test_it_takes_few_rounds_and_the_certificate_averages_each_block(grid):
    result = arrowlp.solve(grid, method="level")
    assert_proven(grid, result)
    assert result.rounds < 40 and result.structure.linking_rows == 254
    assert result.certificate.primal_weights.sum(axis=0) == pytest.approx(np.ones(30))


def test_a_warm_start_and_a_checkpoint_serve(grid, tmp_path):
    first = arrowlp.solve(grid, method="level", max_rounds=6, checkpoint=tmp_path)
    assert first.status == "round_limit" and arrowlp.verify(grid, first)
    resumed, cold = arrowlp.solve(grid, checkpoint=tmp_path), arrowlp.solve(grid, method="level")
    assert_proven(grid, resumed)
    assert resumed.rounds < cold.rounds
    dearer = changed(grid, cost=grid.cost * 1.01)
    warm = arrowlp.solve(dearer, warm_start=cold)
    assert_proven(dearer, warm)
    assert warm.rounds < cold.rounds


def test_workers_may_be_lost_in_a_round_and_while_the_solution_is_put_together(grid):
    assert_proven(grid, solve_on(LosingPool(at(5, 9, 20), delay=2), grid))
    pool = LosingPool(lambda _, method: method == "recover" and not pool.lost_in)
    assert_proven(grid, solve_on(pool, grid))
    assert pool.lost_in == ["recover"]
