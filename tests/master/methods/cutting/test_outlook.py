"""The master's step, taken while the workers do the last groups."""

import numpy as np
import pytest
import scipy.sparse as sp

import arrowlp
from arrowlp_master.methods.cutting import parameters
from arrowlp_master.methods.cutting.level.outlook import Outlook
from tests.highs_reference import optimum
from tests.master.losing import LosingPool, at, never, solve_on
from tests.master.models import assert_proven

PROGRAM = arrowlp.example("stochastic", 150)


@pytest.fixture
def plans(monkeypatch):
    """Every round looks ahead. Lists whether each planned point was taken."""
    taken, judge = [], Outlook.next_point

    def next_point(self, upper):
        taken.append((point := judge(self, upper)) is not None)
        return point

    monkeypatch.setattr(parameters, "EFFORT_WORTH_OVERLAPPING", -1.0)
    monkeypatch.setattr(Outlook, "next_point", next_point)
    return taken


@pytest.mark.parametrize("seats", [1, 3, 30])
def test_planned_points_reach_the_optimum_in_about_as_many_rounds(plans, monkeypatch, seats):
    result = solve_on(LosingPool(never, seats=seats), PROGRAM)
    assert_proven(PROGRAM, result, objective=optimum(PROGRAM)[0])
    assert np.mean(plans) > 0.5
    monkeypatch.setattr(parameters, "EFFORT_WORTH_OVERLAPPING", np.inf)
    assert result.rounds <= 1.3 * solve_on(LosingPool(never, seats=seats), PROGRAM).rounds


def test_a_plan_is_dropped_where_the_last_groups_are_unlike_the_others(plans):
    """Only the last tenth of the demands matter."""
    demand = np.r_[np.zeros(180), np.linspace(10, 20, 20)]
    matrix = sp.hstack([np.ones((200, 1)), sp.eye_array(200)])
    problem = arrowlp.Problem(np.r_[1, np.full(200, 0.15)], matrix, demand, row_blocks=np.arange(200))
    assert_proven(problem, solve_on(LosingPool(never), problem), objective=optimum(problem)[0])
    assert not all(plans)


@pytest.mark.parametrize("call", [8, 9])
def test_a_loss_in_either_part_of_a_round_leaves_no_trace(plans, call):
    result = solve_on(pool := LosingPool(at(call, call + 7)), PROGRAM)
    assert plans and pool.lost_in == ["evaluate"] * 2
    assert_proven(PROGRAM, result, objective=optimum(PROGRAM)[0])


def test_the_answer_does_not_depend_on_who_is_quicker(plans):
    first, second = (arrowlp.solve(PROGRAM, method="level", executor="inline", workers=2) for _ in range(2))
    assert plans and np.array_equal(first.x, second.x)
