import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import arrowlp
from arrowlp.bridges.linopy import explain, ray, reduced_costs, solve

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

HOURS = pd.RangeIndex(24, name="hour")
PLANTS = pd.Index(["coal", "gas"], name="plant")


def dispatch(sense="min", scaled=False, **model_options):
    """Capacities, a store and a fuel cap: linking variables, a chain and a linking row."""
    rng, model = np.random.default_rng(0), linopy.Model(**model_options)
    scale = (lambda factor: {"scaling": factor}) if scaled else (lambda factor: {})
    running = xr.DataArray(np.ones((24, 2), bool), [HOURS, PLANTS])
    running[3, 0] = False
    size = model.add_variables(0, coords=[PLANTS], name="size", **scale(0.1))
    made = model.add_variables(0, coords=[HOURS, PLANTS], name="made", mask=running, **scale(4))
    level = model.add_variables(0, 3, coords=[HOURS], name="level")
    demand = xr.DataArray(rng.uniform(5, 15, 24), [HOURS])
    balance = made.sum("plant") + 0.9 * level.roll(hour=1) - level == demand
    model.add_constraints(balance, name="balance", **scale(2))
    model.add_constraints(made - size <= 0, name="capacity", mask=running)
    model.add_constraints(made.sel(plant="coal").sum() <= 100, name="fuel")
    prices = xr.DataArray(rng.uniform(1, 2, (24, 2)) * [1, 3], [HOURS, PLANTS])
    cost = (prices * made).sum() + (xr.DataArray([5.0, 2.0], [PLANTS]) * size).sum()
    model.add_objective(cost if sense == "min" else -cost, sense=sense, **scale(0.5))
    return model


def by_highs(model):
    model.solve("highs", io_api="direct", output_flag=False)
    return model


def one_variable(**options):
    model = linopy.Model()
    x = model.add_variables(name="x", **options)
    model.add_objective(-x)
    return model, x


@pytest.mark.parametrize(
    ("building", "solving", "blocks"),
    [
        ({}, {"dimension": "hour"}, 4),
        ({"sense": "max"}, {"dimension": "hour", "blocks": 3}, 3),
        ({"scaled": True}, {"dimension": "hour", "blocks": 2}, 2),
        ({"freeze_constraints": True}, {"dimension": "hour", "blocks": 2}, 2),
        ({}, {"dimension": "hour", "blocks": 1}, 1),
        ({}, {}, 1),
    ],
)
def test_fills_in_what_highs_does(building, solving, blocks):
    model, reference = dispatch(**building), by_highs(dispatch(**building))
    result = solve(model, gap=1e-8, **solving)
    assert (model.status, model.termination_condition, result.structure.blocks) == ("ok", "optimal", blocks)
    assert model.objective.value == pytest.approx(reference.objective.value, rel=1e-6)
    xr.testing.assert_allclose(model.solution, reference.solution, atol=1e-2)
    xr.testing.assert_allclose(model.dual, reference.dual, atol=1e-2)


def test_storage_links_periods_by_variables():
    result = solve(dispatch(), "hour", blocks=4)
    assert [result.row_names[at] for at in result.linking_rows] == ["fuel"]
    linking = [result.col_names[at] for at in result.linking_cols]
    assert linking == ["size[coal]", "size[gas]", "level[5]", "level[11]", "level[17]", "level[23]"]


@pytest.mark.parametrize("scaled", [False, True])
def test_reduced_costs_are_in_the_users_units(scaled):
    model = dispatch(scaled=scaled)
    costs, prices = reduced_costs(model, solve(model)), model.dual["balance"]
    assert costs["level"].values == pytest.approx((prices - 0.9 * prices.roll(hour=-1)).values)
    assert np.isnan(costs["made"].sel(hour=3, plant="coal"))
    plain = dispatch()
    xr.testing.assert_allclose(costs["made"], reduced_costs(plain, solve(plain))["made"], atol=1e-7)


def test_a_failed_solve_leaves_no_old_solution():
    model, x = one_variable(upper=2)
    solve(model)
    assert x.solution == 2
    model.add_constraints(x >= 3)
    assert solve(model).status == "infeasible"
    assert (model.status, model.termination_condition) == ("warning", "infeasible")
    with pytest.raises(AttributeError):
        _ = x.solution


def test_other_statuses():
    model, _ = one_variable()
    solve(model)
    assert model.termination_condition == "unbounded"
    model, _ = one_variable(lower=2, upper=1)
    assert 'variable "x"' in solve(model).message
    assert model.termination_condition == "infeasible"
    model = dispatch()
    solve(model, "hour", max_rounds=1)
    assert model.termination_condition == "iteration_limit"


def test_integers_only_when_relaxed():
    model, x = one_variable(upper=2.5, integer=True)
    with pytest.raises(arrowlp.InputError, match=r'"x" is integer.*relax=True'):
        solve(model)
    solve(model, relax=True)
    assert x.solution == 2.5


def test_refusals():
    model, x = one_variable()
    model.add_objective(x * x, overwrite=True)
    for arguments, options, says in [
        ((model,), {}, "quadratic objective"),
        ((one_variable(lower=1, upper=2, semi_continuous=True)[0],), {}, "semi-continuous"),
        ((linopy.Model(),), {}, "no objective"),
        (("model.nc",), {}, "must be a linopy.Model"),
        ((dispatch(), "snapshot"), {}, 'no dimension "snapshot".*hour, plant'),
        ((dispatch(), "hour"), {"blocks": 0}, "blocks must be"),
    ]:
        with pytest.raises(arrowlp.InputError, match=says):
            solve(*arguments, **options)


def test_it_is_a_solver_by_name(tmp_path, starts):
    model, reference = dispatch(scaled=True), by_highs(dispatch(scaled=True))
    assert ("arrowlp" in linopy.available_solvers, linopy.available_solvers[0]) == (True, "highs")
    files = {"log_fn": tmp_path / "log", "solution_fn": tmp_path / "plan.sol", "keep_files": True}
    assert model.solve(solver_name="arrowlp", dimension="hour", gap=1e-8, **files) == ("ok", "optimal")
    assert (model.solver_name, model.solver_model.structure.blocks) == ("arrowlp", 4)
    assert "arrowlp: optimal" in files["log_fn"].read_text()
    xr.testing.assert_allclose(model.dual, reference.dual, atol=1e-2)
    first = model.solver_model
    model.solve("arrowlp", dimension="hour", gap=1e-8)
    model.solve("arrowlp", warm_start=False)
    model.solve("arrowlp", dimension="hour", warmstart_fn=files["solution_fn"])
    assert [None if start is None else list(start.x) for start in starts] == [None, list(first.x), None, list(first.x)]
    with pytest.raises(arrowlp.InputError, match='no option "gpa"'):
        model.solve("arrowlp", gpa=0.1)


@pytest.mark.parametrize("frozen", [False, True])
@pytest.mark.parametrize("solver", [solve, lambda model: model.solve("arrowlp")], ids=["function", "name"])
def test_a_row_of_zeros_counts_but_one_of_absent_terms_does_not(solver, frozen):
    model = linopy.Model(freeze_constraints=frozen)
    panels = model.add_variables(2, coords=[PLANTS], name="panels", mask=xr.DataArray([True, False], [PLANTS]))
    model.add_objective(10 * panels.sum())
    model.add_constraints(1e-11 * panels >= 3e-11, name="small_units")
    solver(model)
    assert model.objective.value == pytest.approx(30)
    model.add_constraints(0 * panels >= 5, name="night")
    solver(model)
    assert model.termination_condition == "infeasible"
    assert ray(model, model.solver_model)["night"].sel(plant="coal") > 0


def test_a_service_gets_the_warm_start_too(served, starts):
    model = dispatch()
    for _ in range(2):
        assert model.solve("arrowlp", dimension="hour", url=served.url) == ("ok", "optimal")
    assert (starts, model.solver_model.row_names[-1]) == ([], "fuel")
    assert model.objective.value == pytest.approx(by_highs(dispatch()).objective.value, rel=1e-5)


def test_rays_are_in_the_users_units():
    model = linopy.Model()
    x, y = model.add_variables(name="x", scaling=4), model.add_variables(name="y")
    model.add_constraints(x - y == 0, name="same", scaling=8)
    model.add_objective(-x)
    direction = ray(model, solve(model))
    assert direction["x"].item() == pytest.approx(direction["y"].item()) and direction["x"] > 0
    model.add_constraints(x - y >= 1, name="apart")
    weights = ray(model, solve(model))
    assert weights["apart"].item() == pytest.approx(-weights["same"].item()) and weights["apart"] > 0


def test_linopy_prints_the_conflict():
    model, x = one_variable()
    for name, row in {"low": x >= 3, "idle": x <= 9, "high": x <= 2}.items():
        model.add_constraints(row, name=name)
    assert model.solve("arrowlp") == ("warning", "infeasible")
    assert (explain(model).rows, model.compute_infeasibilities()) == (["low", "high"], [0, 2])
    assert "high" in model.format_infeasibilities()
    model.remove_constraints("high")
    assert explain(model).status == "optimal"
