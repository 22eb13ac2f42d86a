import json

import pandas as pd
import pypsa
import pytest

import arrowlp
from arrowlp import api
from arrowlp.bridges.pypsa import optimize
from tests.networks import by_highs, island

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def assert_same(network, reference):
    assert network.objective == pytest.approx(reference.objective, rel=1e-6)
    pd.testing.assert_series_equal(network.generators.p_nom_opt, reference.generators.p_nom_opt, atol=1e-2)
    pd.testing.assert_frame_equal(network.buses_t.marginal_price, reference.buses_t.marginal_price, atol=1e-2)


def test_the_network_is_filled_in():
    def limit_wind(network, snapshots):
        assert len(snapshots) == 12
        network.model.add_constraints(network.model["Generator-p_nom"].loc["wind"] <= 40, name="wind_limit")

    assert not pypsa.options.general.allow_network_requests
    network = island()
    result = optimize(network, extra_functionality=limit_wind, blocks=3, gap=1e-8)
    assert (result.status, result.structure.blocks) == ("optimal", 3)
    assert_same(network, by_highs(island(), extra_functionality=limit_wind))
    assert network.generators.p_nom_opt["wind"] == pytest.approx(40)


@pytest.mark.long
def test_investment_periods():
    network, seen = island([2030, 2040]), []
    options = {"multi_investment_periods": True, "extra_functionality": lambda _, snapshots: seen.append(snapshots)}
    assert optimize(network, blocks=2, gap=1e-8, **options).structure.blocks == 2
    assert_same(network, by_highs(island([2030, 2040]), **options))
    assert seen[0].equals(seen[1])


@pytest.mark.long
def test_scenarios_are_the_blocks():
    network, reference = island(), island()
    for each in (network, reference):
        each.set_scenarios({"calm": 0.3, "usual": 0.5, "windy": 0.2})
        each.generators_t.p_max_pu["calm", "wind"] *= 0.5
        each.generators_t.p_max_pu["usual", "wind"] *= 0.8  # equal scenarios could share their prices in many ways
    structure = optimize(network, blocks=3, gap=1e-8).structure
    assert (structure.blocks, structure.linking_variables) == (3, 2)
    assert_same(network, by_highs(reference))


def test_a_public_network_with_lines_and_a_carbon_cap(data):
    network = pypsa.Network(data / "pypsa" / "ac-dc-meshed.nc")
    result = optimize(network, dimension="snapshot")
    expected = json.loads((data / "expected.json").read_text())["pypsa/ac-dc-meshed.mps.gz"]
    assert (result.status, result.structure.linking_rows) == ("optimal", 1)
    assert network.objective == pytest.approx(expected["objective"], rel=1e-6)


@pytest.mark.long
def test_a_year_of_a_public_network(data):
    network = pypsa.Network(data / "pypsa" / "model-energy.nc")
    result = optimize(network, executor="inline", method="level")
    expected = json.loads((data / "expected.json").read_text())["pypsa/model-energy.mps.gz"]
    assert result.status == "optimal"
    assert result.structure.blocks > 1
    assert network.objective == pytest.approx(expected["objective"], rel=1e-6)
    # At the optimum, a plant that is built earns its capital cost at the marginal prices.
    wind, weights = network.generators.loc["wind"], network.snapshot_weightings.objective
    margin = network.buses_t.marginal_price["electricity"] - wind.marginal_cost
    earned = (weights * margin * network.generators_t.p["wind"]).sum()
    assert wind.p_nom_opt > 0
    assert earned == pytest.approx(wind.capital_cost * wind.p_nom_opt, rel=1e-3)


def test_an_infeasible_network_is_left_unsolved():
    network = island()
    network.generators.p_nom_max = 1.0
    assert optimize(network).status == "infeasible"
    assert network.buses_t.marginal_price.empty


def test_a_mistyped_bus_gives_no_free_power():
    network = island()
    network.add("Link", "cable", bus0="twon", bus1="town", p_nom=200)
    with pytest.raises(arrowlp.InputError, match='bus0 of Link "cable" is "twon"'):
        optimize(network)


@pytest.mark.long
def test_a_rolling_horizon_costs_what_it_does_with_highs(starts):
    def costs(**solver):
        network = island(hours=10)
        network.generators.p_nom_extendable, network.generators.p_nom = False, 120.0
        network.optimize.optimize_with_rolling_horizon(horizon=6, overlap=2, **solver)
        return (network.generators_t.p["gas"] * network.generators_t.marginal_cost["gas"]).tolist()

    options = {"dimension": "snapshot", "blocks": 2, "gap": 1e-8}
    assert costs(solver_name="arrowlp", solver_options=options) == pytest.approx(
        costs(solver_name="highs", log_to_console=False), abs=1e-2
    )
    assert [start is not None for start in starts] == [False, True, False]  # the last window is shorter


def test_near_optimal_alternatives_start_from_the_optimum(starts):
    def least_wind(solver):
        network, weights = island(hours=6), {"Generator": {"p_nom": {"wind": 1}}}
        assert network.optimize(solver_name=solver, log_to_console=False) == ("ok", "optimal")
        optimum = network.model.matrices.sol
        assert network.optimize.optimize_mga(weights=weights, slack=0.05, solver_name=solver) == ("ok", "optimal")
        return network, optimum

    network, optimum = least_wind("arrowlp")
    assert starts[1].x == pytest.approx(optimum)
    assert network.generators.p_nom_opt["wind"] == pytest.approx(least_wind("highs")[0].generators.p_nom_opt["wind"])


@pytest.mark.long
def test_alternatives_in_several_directions_are_solved_in_spawned_processes():
    (network := island(hours=6)).optimize(solver_name="arrowlp")
    dimensions = {"wind": {"Generator": {"p_nom": {"wind": 1}}}}
    _, found = network.optimize.optimize_mga_in_multiple_directions(
        [{"wind": 1}, {"wind": -1}], dimensions, max_parallel=2, solver_name="arrowlp"
    )
    assert found["wind"][0] > found["wind"][1]


def test_blocks_are_left_to_the_solver_unless_asked_for(monkeypatch):
    handed, solve = [], api.solve
    monkeypatch.setattr(api, "solve", lambda problem, **options: handed.append((problem, options)) or solve(problem))
    assert optimize(island(hours=4)).status == "optimal"
    ((problem, options),) = handed
    assert (problem.row_blocks, options.get("blocks")) == (None, None)


def test_only_a_network():
    with pytest.raises(arrowlp.InputError, match=r"must be a pypsa\.Network"):
        optimize("network.nc")
