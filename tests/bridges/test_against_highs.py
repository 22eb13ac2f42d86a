"""Each bridge beside its library's own interface to HiGHS, on random LPs. ARROWLP_TEST_SEEDS sets how many."""

import os
import subprocess
import sys
from types import SimpleNamespace

import linopy
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import pytest
import scipy.optimize
import xarray as xr

import arrowlp
import arrowlp.bridges.linopy
import arrowlp.bridges.pyomo
from arrowlp.bridges.pulp import ArrowLP, _constraints
from arrowlp.client import Client
from arrowlp.client_http import ServiceError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

SEEDS = int(os.environ.get("ARROWLP_TEST_SEEDS", 12))


def random_lp(seed):
    """Random numbers make the solution and the duals unique. Every row and column has an entry."""
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(2, 6), rng.integers(5, 9)
    matrix = rng.normal(size=(rows, cols)) * (rng.random((rows, cols)) < 0.7)
    matrix[np.arange(cols) % rows, np.arange(cols)] = rng.uniform(1, 2, cols)
    open_share = [0.1, 0.5][seed % 2]
    return SimpleNamespace(
        matrix=matrix,
        cost=rng.normal(size=cols),
        sides=rng.normal(size=rows) * [1, 1, 10][seed % 3],
        senses=rng.choice(["<=", ">=", "="], rows),
        lower=np.where(rng.random(cols) < open_share, -np.inf, -rng.random(cols)),
        upper=np.where(rng.random(cols) < open_share, np.inf, 2 * rng.random(cols)),
        maximize=bool(rng.integers(2)),
    )


def compared(body, sense, side):
    return body <= side if sense == "<=" else body >= side if sense == ">=" else body == side


def finite(bound):
    return float(bound) if np.isfinite(bound) else None


def by_scipy(lp, ours):
    equal, signs = lp.senses == "=", np.where(lp.senses == ">=", -1, 1)
    matrix, sides = signs[:, None] * lp.matrix, signs * lp.sides
    arguments = lp.cost, matrix[~equal], sides[~equal], matrix[equal], sides[equal], np.c_[lp.lower, lp.upper]
    answer = arrowlp.linprog(*arguments) if ours else scipy.optimize.linprog(*arguments, options={"presolve": False})
    if answer.status:
        return answer.status, []
    sides = [
        answer[side][kind] for side in ("ineqlin", "eqlin", "lower", "upper") for kind in ("residual", "marginals")
    ]
    return "optimal", np.concatenate([[answer.fun], answer.x, answer.slack, answer.con, *sides])


def by_linopy(lp, ours):
    model, (rows, cols) = linopy.Model(), map(pd.RangeIndex, lp.matrix.shape)
    rows, cols = rows.rename("row"), cols.rename("col")
    x = model.add_variables(xr.DataArray(lp.lower, [cols]), xr.DataArray(lp.upper, [cols]), name="x")
    body = (xr.DataArray(lp.matrix, [rows, cols]) * x).sum("col")
    model.add_constraints(body, xr.DataArray(lp.senses, [rows]), xr.DataArray(lp.sides, [rows]), name="rows")
    model.add_objective((xr.DataArray(lp.cost, [cols]) * x).sum(), sense="max" if lp.maximize else "min")
    ended = model.solve("arrowlp") if ours else model.solve("highs", "direct", output_flag=False, presolve="off")
    if ended != ("ok", "optimal"):
        return ended, []
    return "optimal", [model.objective.value, *x.solution.values, *model.dual["rows"].values]


def by_pyomo(lp, ours):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(lp.cost)), bounds=lambda _, at: (finite(lp.lower[at]), finite(lp.upper[at])))
    x = list(model.x.values())
    model.rows = pyo.Constraint(
        range(len(lp.sides)), rule=lambda _, at: compared(lp.matrix[at] @ x + 1, lp.senses[at], lp.sides[at] + 1)
    )
    model.goal = pyo.Objective(expr=lp.cost @ x + 3, sense=pyo.maximize if lp.maximize else pyo.minimize)
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver, options = pyo.SolverFactory("arrowlp" if ours else "appsi_highs"), {} if ours else {"presolve": "off"}
    results = solver.solve(model, load_solutions=False, options=options)
    if not pyo.check_optimal_termination(results):
        return results.solver.termination_condition, []
    solver.solve(model, options=options)
    columns = [figure for each in x for figure in (each.value, model.rc[each])]
    return "optimal", [model.goal(), *columns, *(model.dual[row] for row in model.rows.values())]


def by_pulp(lp, ours):
    """PuLP's HiGHS negates a maximisation and leaves the duals so. The bridge has CBC's signs."""
    problem = pulp.LpProblem("random", pulp.LpMaximize if lp.maximize else pulp.LpMinimize)
    x = [pulp.LpVariable(f"x{at}", finite(lp.lower[at]), finite(lp.upper[at])) for at in range(len(lp.cost))]
    problem += pulp.lpDot(lp.cost.tolist(), x) + 3
    for row, sense, side in zip(lp.matrix.tolist(), lp.senses, lp.sides.tolist(), strict=True):
        problem += compared(pulp.lpDot(row, x), sense, side)
    status = problem.solve(ArrowLP(msg=False) if ours else pulp.HiGHS(msg=False, presolve="off"))
    if status != pulp.LpStatusOptimal:
        return status, []
    sign = -1 if lp.maximize and not ours else 1
    rows = [figure for row in _constraints(problem).values() for figure in (sign * row.pi, abs(row.slack))]
    return "optimal", [problem.objective.value(), *(v for each in x for v in (each.varValue, sign * each.dj)), *rows]


@pytest.mark.parametrize("solved", [by_scipy, by_linopy, by_pyomo, by_pulp])
def test_the_same_status_values_and_duals(solved):
    statuses = set()
    for seed in range(SEEDS):
        (status, figures), (expected, reference) = (solved(random_lp(seed), ours) for ours in (True, False))
        assert (seed, status, list(figures)) == (seed, expected, pytest.approx(list(reference), rel=1e-6, abs=1e-6))
        statuses.add(status)
    assert len(statuses) == 3


@pytest.mark.parametrize("solved", [by_scipy, by_linopy, by_pyomo, by_pulp])
def test_bounds_that_cross_by_rounding_fix_the_variable(solved):
    lp = random_lp(0)
    lp.senses[:], lp.sides[:], lp.lower[:], lp.upper[:] = "<=", 100, 0.1 + 0.2, 0.3
    status, figures = solved(lp, ours=True)
    assert (status, figures[1]) == ("optimal", 0.3)


def test_each_bridge_takes_vertex():
    results = [arrowlp.linprog([1, 1], A_eq=[[1, 1]], b_eq=[2], options={"vertex": True}).arrowlp]
    model = linopy.Model()
    x = model.add_variables(0, coords=[pd.RangeIndex(2, name="plant")])
    model.add_constraints(x.sum() == 2)
    model.add_objective(x.sum())
    model.solve("arrowlp", vertex=True)
    results.append(model.solver_model)
    model, solver = pyo.ConcreteModel(), pyo.SolverFactory("arrowlp")
    model.x = pyo.Var([0, 1], bounds=(0, None))
    model.need, model.goal = pyo.Constraint(expr=sum(model.x.values()) == 2), pyo.Objective(expr=sum(model.x.values()))
    solver.solve(model, options_string="vertex=true")
    results.append(solver.result)
    problem, x = pulp.LpProblem("plants"), pulp.LpVariable("a", 0) + pulp.LpVariable("b", 0)
    problem += x
    problem += x == 2
    problem.solve(solver := ArrowLP(msg=False, vertex=True))
    assert [sorted(result.col_basis) for result in (*results, solver.result)] == 4 * [["basic", "lower"]]


def test_the_users_own_highs_still_runs_afterwards():
    program = """
import arrowlp, highspy
for threads, options in enumerate([{}, {"ub_blocks": [0, 1]}], start=3):
    assert arrowlp.linprog([1, 1], A_ub=[[-1, 0], [0, -1]], b_ub=[-2, -1], **options).success
    highs = highspy.Highs()
    highs.setOptionValue("threads", threads)
    highs.minimize(highs.addVariable(lb=1))
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
"""
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)


@pytest.mark.parametrize("too_large_for_json", [False, True])
def test_a_bridge_sends_its_model_to_a_service(served, monkeypatch, capsys, too_large_for_json):
    def refusing(client, limit, size):
        if limit == "max_json":
            raise ServiceError("too large", 413)

    if too_large_for_json:
        monkeypatch.setattr(Client, "_require_within", refusing)
    before = len(list(Client(served.url).jobs()))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(["north side", "south"], bounds=(0, None))
    model.own = pyo.Constraint(["north side", "south"], rule=lambda _, plant: (0.1, model.x[plant], 4))
    model.steel = pyo.Constraint(expr=sum(model.x.values()) <= 6)
    model.goal = pyo.Objective(expr=-3 * model.x["north side"] - 2 * model.x["south"])
    solver = pyo.SolverFactory("arrowlp", url=served.url, row_blocks=lambda row: row.index())
    solver.solve(model, tee=True)
    assert (model.goal(), solver.result.structure.blocks) == (pytest.approx(-16, rel=1e-5), 2)
    assert (solver.result.col_names[0], "lower bound" in capsys.readouterr().err) == ("x[north side]", True)
    assert len(list(Client(served.url).jobs())) == before + 1
