import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo import kernel

import arrowlp
import arrowlp.bridges.pyomo


def plants(sense=pyo.maximize):
    rng, model = np.random.default_rng(1), pyo.ConcreteModel("plants")
    model.price = pyo.Param(initialize=0.4, mutable=True)
    model.bought = pyo.Var(bounds=(0, 2))
    model.stock = pyo.Var(initialize=5)
    model.stock.fix()
    model.plant = pyo.Block(range(3))
    for plant in model.plant.values():
        plant.made = pyo.Var(range(3), bounds=(0, 4))
        plant.hours = pyo.Constraint(expr=rng.uniform(1, 2, 3) @ list(plant.made.values()) + 1 <= 8)
        plant.mix = pyo.Constraint(expr=(-1, plant.made[0] - plant.made[1], 1.5))
    made = [each for plant in model.plant.values() for each in plant.made.values()]
    model.steel = pyo.Constraint(expr=rng.uniform(0.5, 1, 9) @ made <= model.stock + model.bought)
    model.unused = pyo.Constraint(expr=model.bought == 100)
    model.unused.deactivate()
    profit = rng.uniform(1, 3, 9) @ made - model.price * model.bought - 7
    model.profit = pyo.Objective(expr=profit if sense == pyo.maximize else -profit, sense=sense)
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def by_highs(model):
    pyo.SolverFactory("appsi_highs").solve(model)
    return model


def figures(model):
    variables = [each for each in model.component_data_objects(pyo.Var) if not each.fixed]
    duals = [model.dual[row] for row in model.component_data_objects(pyo.Constraint, active=True)]
    return [model.profit(), *(each.value for each in variables), *(model.rc[each] for each in variables), *duals]


def one_variable(**options):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(**options)
    model.goal = pyo.Objective(expr=-model.x)
    return model


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
@pytest.mark.parametrize("blocks", ["none", "indexed", "list", "function"])
def test_loads_what_highs_does(sense, blocks):
    model, solver = plants(sense), pyo.SolverFactory("arrowlp")
    row_blocks = {
        "indexed": model.plant,
        "list": list(model.plant.values()),
        "function": lambda row: row.parent_block().index(),
    }.get(blocks)
    solver.options["gap"] = 1e-8
    results = solver.solve(model, row_blocks=row_blocks)
    pyo.assert_optimal_termination(results)
    assert solver.result.structure.blocks == (1 if blocks == "none" else 3)
    assert figures(model) == pytest.approx(figures(by_highs(plants(sense))), abs=1e-3)
    assert [results.problem.lower_bound, results.problem.upper_bound] == pytest.approx([model.profit()] * 2)


def test_loading_later_and_solving_again(capsys):
    model, reference = plants(), plants()
    with pyo.SolverFactory("arrowlp", options={"gap": 1e-7}) as solver:
        assert solver.available()
        results = solver.solve(model, load_solutions=False, tee=True, keepfiles=False)
        assert "arrowlp: optimal" in capsys.readouterr().err
        assert model.bought.value is None
        model.solutions.load_from(results)
        assert figures(model) == pytest.approx(figures(by_highs(reference)))
        model.price = reference.price = 50
        solver.solve(model)
        assert figures(model) == pytest.approx(figures(by_highs(reference)))
        assert solver.result.gap_limit == 1e-7


def test_statuses():
    def condition(model, **options):
        return pyo.SolverFactory("arrowlp").solve(model, **options).solver.termination_condition

    model = one_variable(bounds=(0, None))
    assert condition(model) == pyo.TerminationCondition.unbounded
    model.row = pyo.Constraint(expr=model.x <= -1)
    assert condition(model) == pyo.TerminationCondition.infeasible
    assert model.x.value is None
    model.x.fix(0)
    assert condition(model) == pyo.TerminationCondition.infeasible
    model.x.fix(-1)
    assert condition(model) == pyo.TerminationCondition.optimal
    model = plants()
    assert condition(model, row_blocks=model.plant, max_rounds=1) == pyo.TerminationCondition.maxIterations


def test_integers_only_when_relaxed():
    model = one_variable(within=pyo.NonNegativeIntegers, bounds=(0, 2.5))
    with pytest.raises(arrowlp.InputError, match=r'"x" is integer.*relax=True'):
        pyo.SolverFactory("arrowlp").solve(model)
    pyo.SolverFactory("arrowlp", relax=True).solve(model)
    assert model.x.value == 2.5


@pytest.mark.parametrize(
    ("component", "says"),
    [
        (lambda model: pyo.Constraint(expr=model.x**2 <= 1), '"extra" is nonlinear'),
        (lambda model: pyo.Objective(expr=model.x), "keep one"),
        (lambda model: pyo.SOSConstraint(rule=lambda _: [model.x], sos=1), 'SOSConstraint "extra"'),
    ],
)
def test_refuses_what_is_no_lp(component, says):
    model = one_variable(bounds=(0, 1))
    model.extra = component(model)
    with pytest.raises(arrowlp.InputError, match=says):
        pyo.SolverFactory("arrowlp").solve(model)


def test_refuses_wrong_arguments():
    for model, options, says in [
        (pyo.AbstractModel(), {}, "abstract"),
        ("model.lp", {}, "must be a Pyomo"),
        (plants(), {"row_blocks": 3}, "row_blocks must be"),
        (plants(), {"options": {"gapp": 0.1}}, 'no option "gapp"'),
    ]:
        with pytest.raises(arrowlp.InputError, match=says):
            pyo.SolverFactory("arrowlp").solve(model, **options)


def test_a_variable_with_only_zero_coefficients_gets_a_value():
    model = one_variable(bounds=(0, 2))
    model.price = pyo.Param(initialize=0, mutable=True)
    model.spare, model.other, model.unused = (pyo.Var(bounds=(2, 3)) for _ in range(3))
    model.goal.expr += model.price * model.spare
    model.row = pyo.Constraint(expr=model.x + model.other - model.other <= 1)
    pyo.SolverFactory("arrowlp").solve(model)
    assert (model.goal(), model.row(), model.unused.value) == (-1, 1, None)


def test_slacks_rays_and_a_block_alone():
    model, solver = pyo.ConcreteModel(), pyo.SolverFactory("arrowlp")
    model.part = part = one_variable(bounds=(0, None))
    part.slack, part.dunbdd, part.unbdd = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(3))
    part.low = pyo.Constraint(expr=part.x >= 1)
    solver.solve(part)
    assert part.unbdd[part.x] > 0
    part.high, part.both = pyo.Constraint(expr=part.x <= 4), pyo.Constraint(expr=(2, part.x, 9))
    solver.solve(part)
    assert ([part.slack[row] for row in (part.low, part.high, part.both)], len(part.unbdd)) == ([-3, 0, 5], 0)
    part.x.setlb(5)
    solver.solve(part)
    assert part.dunbdd[part.high] < 0


def test_options_as_text_a_log_and_a_warm_start(tmp_path, starts):
    model, solver = plants(), pyo.SolverFactory("arrowlp")
    solver.set_options("gap=1e-3 executor=inline")
    solver.solve(model, options_string="feasibility=1e-7", logfile=tmp_path / "log", warmstart=True)
    first = solver.result
    assert (first.gap_limit, first.feasibility_limit) == (1e-3, 1e-7)
    assert "arrowlp: optimal" in (tmp_path / "log").read_text()
    solver.solve(model, warmstart=True)
    assert starts == [None, first]


def test_a_kernel_model_is_refused_by_name():
    with pytest.raises(arrowlp.InputError, match=r"pyomo\.kernel"):
        pyo.SolverFactory("arrowlp").solve(kernel.block())


def test_pyomos_own_command(tmp_path):
    (tmp_path / "model.py").write_text(
        "import pyomo.environ as pyo\nmodel = pyo.ConcreteModel()\nmodel.x = pyo.Var()\n"
        "model.goal = pyo.Objective(expr=2 * model.x + 1)\nmodel.need = pyo.Constraint(expr=model.x >= 3)\n"
    )
    flags = "--solver-options=gap=1e-4 --solver-suffix=dual --solver-suffix=slack --results-format=json --stream-output"
    command = [Path(sys.executable).with_name("pyomo"), "solve", "model.py", "--solver=arrowlp"]
    done = subprocess.run([*command, *flags.split()], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "arrowlp: optimal" in done.stderr) == (0, True), done.stdout + done.stderr
    solution = json.loads((tmp_path / "results.json").read_text())["Solution"][1]
    assert (solution["Objective"]["goal"], solution["Variable"]["x"]) == ({"Value": 7}, {"Value": 3})
    assert solution["Constraint"]["need"]["Dual"] == 2
