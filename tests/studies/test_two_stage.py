import functools
import gc
import os
import pickle
import tempfile
import threading
from pathlib import Path

import numpy as np
import pytest

import arrowlp
from arrowlp import InputError, ModelWarning
from arrowlp_core.model.assembly import whole_problem
from tests import commands
from tests.studies.programs import WEATHER, linopy_vendor, pyomo_farmer, vendor

approx = functools.partial(pytest.approx, abs=2e-4)


def figures(found):
    return found.objective, found.wait_and_see, found.expected_value_plan, found.evpi, found.vss


@pytest.mark.parametrize("sign", [1, -1])
def test_the_farmer_in_pyomo_gives_the_books_figures(sign):
    model = arrowlp.two_stage(functools.partial(pyomo_farmer, sign=sign), WEATHER, first_stage=["acres"])
    found = arrowlp.assess(model)
    assert figures(found)[:3] == approx([sign * -108_390, sign * -115_405.56, sign * -107_240], abs=0.2)
    assert figures(found)[3:] == pytest.approx([7015.56, 1150], abs=0.3)
    assert found.plan == approx({"acres[wheat]": 170, "acres[corn]": 80, "acres[beets]": 250}, abs=0.01)
    assert (found.status, found.lower, found.upper, found.notes) == ("optimal", None, None, [])
    plan = {"acres": {"wheat": 120, "corn": 80, "beets": 300}}
    assert arrowlp.evaluate(model, plan).objective == approx(sign * -107_240, abs=0.2)


def test_the_command_assesses_an_smps_program_with_two_stages(data):
    stock = Path(__file__).parents[1] / "released/format_2/batch/models/stock.cor"
    found = commands.arrowlp("assess", stock, "--json").json
    assert [found[name] for name in ("objective", "evpi", "vss", "lower")] == approx([6, 2, 1, None])
    assert "Value of perfect information      2" in commands.arrowlp("assess", stock).out
    refused = commands.arrowlp("assess", data / "smps/sgpf5y3/sgpf5y3.cor")
    assert refused.code == 2 and "this one has 3" in refused.err


@pytest.mark.parametrize("method", ["level", "newton", "highs"])
def test_answers_by_scenario_have_prices_that_are_not_weighted(method):
    model = arrowlp.two_stage(vendor, [10, 20, 30], "order", [0.25, 0.5, 0.25])
    result = arrowlp.solve(model, method=method)
    assert arrowlp.verify(model, result) and result.objective == approx(-32.5)
    assert list(result.row_names)[:3] == ["budget", "stock@10", "demand@10"]
    low, _, high = arrowlp.by_scenario(model, result).values()
    assert (low.probability, low.objective, high.objective) == approx((0.25, -10, -40))
    assert low.values == approx({"order": 20, "sell": 10})
    assert (low.prices, high.prices) == (approx({"stock": 0, "demand": -3}), approx({"stock": -3, "demand": 0}))


def test_a_linopy_model_is_a_scenario():
    model = arrowlp.two_stage(linopy_vendor, [10, 20], ["order"])
    assert (arrowlp.solve(model).objective, arrowlp.evaluate(model, {"order": 15}).objective) == approx((-25, -22.5))


@pytest.mark.parametrize("sign", [1, -1])
def test_cvar_with_random_first_stage_costs_and_constants_matches_a_search_over_the_order(sign):
    generator = np.random.default_rng(1)
    cases, weights = generator.uniform([5, 0.5, -9], [40, 1.5, 9], (7, 3)), generator.dirichlet(np.ones(7))
    model = arrowlp.two_stage(lambda each: vendor(each[0], each[1], sign, each[2]), cases, "order", weights, (0.7, 0.6))

    def outcomes(order):
        return cases[:, 1] * order - 3 * np.minimum(order, cases[:, 0]) + cases[:, 2]

    def risk(losses):
        return 0.4 * weights @ losses + 0.6 * min(at + weights @ np.maximum(losses - at, 0) / 0.3 for at in losses)

    result, found = arrowlp.solve(model), arrowlp.assess(model)
    order = result.column("order").value
    assert sign * result.objective == approx(risk(outcomes(order)))
    assert risk(outcomes(order)) <= min(risk(outcomes(each)) for each in np.arange(0, 41, 0.1)) + 1e-4
    assert sign * found.wait_and_see == approx(risk(outcomes(cases[:, 0])))
    assert sign * found.expected_value_plan == approx(risk(outcomes(weights @ cases[:, 0])))
    answers = list(arrowlp.by_scenario(model, result).values())
    assert [sign * each.objective for each in answers] == approx(outcomes(order))
    assert [sign * sum(each.prices.values()) for each in answers] == approx([-3] * 7)
    assert model.nonzeros == whole_problem(model).nonzeros


def test_first_stage_rows_and_bounds_that_differ_hold_for_all():
    def build(scenario):
        problem = vendor(scenario["demand"])
        problem.row_upper[0], problem.col_upper[0] = scenario["budget"], scenario["most"]
        return problem

    cases = [{"demand": 30, "budget": 25, "most": 99}, {"demand": 40, "budget": 15, "most": 99}]
    found = arrowlp.assess(arrowlp.two_stage(build, cases, "order"))
    assert figures(found) == approx((-30, -40, None, 10, None)) and "cannot follow" in found.notes[0]
    cases[1] |= {"budget": 25, "most": 12}
    assert figures(arrowlp.assess(arrowlp.two_stage(build, cases, "order"))) == approx((-24, -37, None, 13, None))


def test_scenarios_may_order_their_names_as_they_like_or_have_others():
    def build(demand, names=("demand", "stock", "budget")):
        matrix = [[1, 0], [1, -1], [0, 1]]
        backwards = arrowlp.Problem([-3, 1], matrix, None, [20, 0, 100], col_names=["sell", "order"], row_names=names)
        return backwards if demand == 20 else vendor(demand)

    assert figures(arrowlp.assess(arrowlp.two_stage(build, [10, 20], "order"))) == approx((-25, -30, -22.5, 5, 2.5))
    found = arrowlp.assess(arrowlp.two_stage(functools.partial(build, names=list("abc")), [10, 20], "order"))
    assert (found.evpi, found.vss) == approx((5, None)) and "no mean data" in found.notes[0]


def test_a_change_of_the_first_stage_counts_in_every_figure():
    model = arrowlp.changed(arrowlp.two_stage(vendor, [10, 20], "order"), {"cost": {"order": 2}})
    assert figures(arrowlp.assess(model)) == approx((-10, -15, -7.5, 5, 2.5))
    with pytest.raises(InputError, match="changed beyond its first stage"):
        arrowlp.assess(arrowlp.changed(model, {"cost": {"sell@10": 0}}))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_bounds_of_a_drawn_sample_hold_the_true_optimum(sign):
    """For a demand that is uniform on [0, 30], the best order is 20, and gains 20."""
    model = arrowlp.two_stage(
        functools.partial(vendor, sign=sign), np.random.default_rng(0).uniform(0, 30, 40), "order"
    )
    found = arrowlp.assess(model, draw=lambda generator: generator.uniform(0, 30), replications=4)
    assert found.lower < -20 * sign < found.upper < found.lower + 20 and found.replications == 4


@pytest.mark.long
def test_the_bounds_for_20term_hold_the_published_optimum(data):
    found = arrowlp.assess(next((data / "smps/20term").glob("*.cor*")), scenarios=100, seed=1)
    assert 252_000 < found.lower < 254_311 < found.upper < 257_000


def test_further_samples_of_an_smps_program_are_others(data):
    told = {}
    path = next((data / "smps/lands3").glob("*.cor*"))
    found = arrowlp.assess(path, scenarios=20, replications=2, on_solve=told.__setitem__)
    assert len({told[name].digest for name in ("the stochastic program", "sample 1", "sample 2")}) == 3
    assert told["sample 1"].objective <= told["the plan in sample 1"].objective + 1e-3
    assert found.lower < 225.62 < found.upper


def test_a_bound_that_is_set_on_a_program_in_blocks_is_refused_with_the_way_that_counts(data):
    model = arrowlp.read(next((data / "smps/farmer").glob("*.cor*")), relax=True)
    with pytest.raises(InputError, match=r"arrowlp\.changed"):
        model.col_upper = 10
    with pytest.raises(AttributeError, match=r"arrowlp\.changed"):
        model.col_upper[0] = 10
    with pytest.raises(ValueError, match="read-only"):
        model.border.col_upper[0] = 10
    result = arrowlp.solve(arrowlp.changed(model, {"col_upper": {model.col_names[0]: 10}}))
    assert result.x[0] == approx(10) and arrowlp.verify(model, result).changes


def test_on_ray_the_workers_build_the_scenarios(ray_cluster, tmp_path):
    def build(demand):
        (tmp_path / f"{demand} {os.getpid()}").touch()
        return vendor(demand)

    model = arrowlp.two_stage(build, range(30), "order")
    result = arrowlp.solve(model, executor="ray", workers=2)
    assert result.executor == "ray" and arrowlp.verify(model, result)
    assert [path.name for path in tmp_path.glob(f"* {os.getpid()}")] == [f"0 {os.getpid()}"]
    assert model.digest() == arrowlp.two_stage(vendor, range(30), "order").digest()

    def faulty(demand):
        return vendor(1 / (demand - 7))

    with pytest.raises(ZeroDivisionError) as fault:
        arrowlp.solve(arrowlp.two_stage(faulty, range(30), "order"), executor="ray", workers=2)
    assert '"7"' in fault.value.__notes__[0]


def test_a_machine_without_the_file_builds_its_own_and_notices_another_lp(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    model = arrowlp.two_stage(lambda demand: vendor(demand + int(os.environ.get("MORE", 0))), [10, 20], "order")
    sent = pickle.dumps(model)
    assert len(list(Path(tmp_path).iterdir())) == 1
    del model
    gc.collect()
    assert not list(Path(tmp_path).iterdir())
    assert arrowlp.solve(pickle.loads(sent)).objective == approx(-25)
    monkeypatch.setenv("MORE", "1")
    with pytest.raises(InputError, match="came out otherwise on another machine"):
        arrowlp.solve(pickle.loads(sent))


def test_a_stop_ends_the_building():
    stop = threading.Event()
    model = arrowlp.two_stage(lambda demand: (demand == 3 and stop.set()) or vendor(demand), range(10**5), "order")
    assert arrowlp.solve(model, stop=stop).status == "cancelled"


def test_a_function_whose_lp_has_changed_before_the_solve_is_refused():
    prices = [1]
    model = arrowlp.two_stage(lambda demand: vendor(demand, prices[0]), [10, 20], "order")
    prices[0] = 2
    with pytest.raises(InputError, match="came out otherwise"):
        arrowlp.solve(model)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"first_stage": ["ordr"]}, 'no variable "ordr". Did you mean "order"'),
        ({"first_stage": ["*"]}, "no second stage"),
        ({"first_stage": []}, "first_stage must be"),
        ({"scenarios": []}, "empty"),
        ({"scenarios": 3}, "must be a list"),
        ({"probabilities": [1]}, "2 scenarios, and 1 probabilities"),
        ({"probabilities": [2, -1]}, '"20" cannot be -1'),
        ({"probabilities": [0.5, 0.6]}, "sum to 1.1"),
        ({"probabilities": {10: 0.5, 30: 0.5}}, '"20" is missing'),
        ({"cvar": (95, 0.5)}, "cvar must be"),
        ({"build": lambda _: None}, '"10": build must return'),
        ({"build": lambda demand: vendor(demand, sign=1 if demand == 10 else -1)}, '"20": it maximises'),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        arrowlp.solve(arrowlp.two_stage(**{"build": vendor, "scenarios": [10, 20], "first_stage": "order"} | arguments))


def test_plans_and_models_that_cannot_be_priced_are_refused():
    with pytest.warns(ModelWarning, match="scaled to 1"):
        model = arrowlp.two_stage(vendor, [10, 20], "order", [0.499, 0.499])
    assert arrowlp.evaluate(model, {"order": 101}).status == "infeasible"
    assert arrowlp.evaluate(model, arrowlp.solve(model)).objective == approx(-25)
    for plan, message in (({"order": -1}, "outside its bounds"), ({"sell": 1}, "no first-stage variable")):
        with pytest.raises(InputError, match=message):
            arrowlp.evaluate(model, plan)
    with pytest.raises(InputError, match="has no scenarios"):
        arrowlp.assess(vendor(1))
    with pytest.raises(InputError, match="give draw"):
        arrowlp.assess(model, replications=5)
