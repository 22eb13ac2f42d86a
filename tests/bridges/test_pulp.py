import numpy as np
import pulp
import pytest

import arrowlp
from arrowlp.bridges.pulp import ArrowLP, _constraints

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def plants(sense=pulp.LpMaximize):
    rng, problem = np.random.default_rng(1), pulp.LpProblem("plants", sense)
    made = [pulp.LpVariable(f"made_{at}", 0, 4) for at in range(9)]
    profit = pulp.lpDot(rng.uniform(1, 3, 9).tolist(), made) - 7
    problem += profit if sense == pulp.LpMaximize else -profit
    for plant in range(3):
        own = made[3 * plant : 3 * plant + 3]
        problem += pulp.lpDot(rng.uniform(1, 2, 3).tolist(), own) + 1 <= 8, f"hours_{plant}"
        problem += own[0] - own[1] >= 0.3 * plant, f"mix_{plant}"
    problem += pulp.lpDot(rng.uniform(0.5, 1, 9).tolist(), made) == 7
    return problem


def plant_of(name):
    return None if name.startswith("_") else name[-1]


def figures(problem):
    variables = [(each.varValue, each.dj) for each in problem.variables()]
    return np.array(
        [(problem.objective.value(), 0), *variables, *((c.pi, c.slack) for c in _constraints(problem).values())]
    )


def one_variable(**options):
    problem, x = pulp.LpProblem(), pulp.LpVariable("x", **options)
    problem += -x
    return problem, x


@pytest.mark.parametrize("sense", [pulp.LpMaximize, pulp.LpMinimize])
@pytest.mark.parametrize(
    "row_blocks", [None, plant_of, {f"{row}_{k}": k for row in ("hours", "mix") for k in range(3)}]
)
def test_fills_in_what_cbc_does(sense, row_blocks):
    problem, reference = plants(sense), plants(sense)
    solver = ArrowLP(msg=False, gapRel=1e-8, timeLimit=200, row_blocks=row_blocks)
    assert problem.solve(solver) == reference.solve(pulp.PULP_CBC_CMD(msg=False)) == pulp.LpStatusOptimal
    assert (solver.result.structure.blocks, solver.result.gap_limit) == (3 if row_blocks else 1, 1e-8)
    assert figures(problem) == pytest.approx(figures(reference), abs=1e-3)


def test_statuses():
    problem, x = one_variable(lowBound=0)
    solver = ArrowLP(msg=False)
    assert problem.solve(solver) == pulp.LpStatusUnbounded
    problem += x <= 2
    assert (problem.solve(solver), x.varValue) == (pulp.LpStatusOptimal, 2)
    problem += x >= 3
    assert (problem.solve(solver), x.varValue) == (pulp.LpStatusInfeasible, None)
    assert plants().solve(ArrowLP(msg=False, row_blocks=plant_of, max_rounds=1)) == pulp.LpStatusNotSolved


def test_a_problem_without_an_objective(capsys):
    problem, x = pulp.LpProblem(), pulp.LpVariable("x")
    problem += 2 * x == 3
    assert (problem.solve(ArrowLP()), x.varValue) == (pulp.LpStatusOptimal, 1.5)
    assert "arrowlp: optimal" in capsys.readouterr().err


def test_objectives_in_sequence():
    problem, x, y = pulp.LpProblem(), pulp.LpVariable("x", 0, 2), pulp.LpVariable("y", 0, 2)
    problem += x + y <= 3
    problem.sequentialSolve([-x, -y], solver=ArrowLP(msg=False))
    assert (x.varValue, y.varValue) == pytest.approx((2, 1))


@pytest.mark.parametrize("relaxing", [{"relax": True}, {"mip": False}])
def test_integers_only_when_relaxed(relaxing):
    problem, x = one_variable(upBound=2.5, cat=pulp.LpInteger)
    with pytest.raises(arrowlp.InputError, match=r'"x" is integer.*relax=True'):
        problem.solve(ArrowLP(msg=False))
    problem.solve(ArrowLP(msg=False, **relaxing))
    assert x.varValue == 2.5


def test_refusals():
    problem, x = one_variable(upBound=1)
    for options, says in [({"row_blocks": {"hours": 1}}, 'names "hours"'), ({"treads": 2}, 'no option "treads"')]:
        with pytest.raises(arrowlp.InputError, match=says):
            problem.solve(ArrowLP(**options))
    problem.sos1[0] = {x: 1}
    with pytest.raises(arrowlp.InputError, match="special ordered set"):
        problem.solve(ArrowLP())


@pytest.mark.parametrize("options", [["gap=0.01"], ["gap 0.01", "executor inline"], {"gap": 0.01}, "--gap 0.01"])
def test_pulps_own_list_of_options_counts(options, tmp_path, starts):
    solver = ArrowLP(msg=False, options=options, warmStart=True, logPath=tmp_path / "log")
    for _ in range(2):
        plants().solve(solver)
    assert (solver.result.gap_limit, [start is None for start in starts]) == (0.01, [True, False])
    assert "arrowlp: optimal" in (tmp_path / "log").read_text()


@pytest.mark.parametrize(("options", "says"), [(["gpa=0.1"], 'no option "gpa"'), (["presolve"], "need a value")])
def test_a_wrong_option_in_that_list_is_refused(options, says):
    with pytest.raises(arrowlp.InputError, match=says):
        plants().solve(ArrowLP(msg=False, options=options))
