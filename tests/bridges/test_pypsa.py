import json

import numpy as np
import pandas as pd
import pypsa
import pytest

import arrowlp
from arrowlp.bridges.pypsa import optimize

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


@pytest.fixture(autouse=True)
def offline():
    """PyPSA asks for its newest version whenever it opens a file that an older one wrote."""
    with pypsa.option_context("general.allow_network_requests", False):
        yield


def island(periods=None):
    rng, network = np.random.default_rng(0), pypsa.Network()
    network.set_snapshots(pd.date_range("2030-01-01", periods=12, freq="h"))
    if periods:
        network.investment_periods = periods
    hours = len(network.snapshots)
    network.add("Bus", "town")
    network.add("Load", "demand", bus="town", p_set=rng.uniform(50, 100, hours))
    growing = {"bus": "town", "p_nom_extendable": True}
    network.add("Generator", "wind", capital_cost=60, p_max_pu=rng.uniform(0, 1, hours), **growing)
    network.add("Generator", "gas", capital_cost=30, marginal_cost=rng.uniform(15, 25, hours), **growing)
    network.add("StorageUnit", "battery", bus="town", p_nom=10, max_hours=2, efficiency_store=0.9, marginal_cost=0.1)
    return network


def by_highs(network, **options):
    network.optimize(solver_options={"output_flag": False}, io_api="direct", **options)
    return network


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


def test_investment_periods():
    network, seen = island([2030, 2040]), []
    options = {"multi_investment_periods": True, "extra_functionality": lambda _, snapshots: seen.append(snapshots)}
    assert optimize(network, blocks=2, gap=1e-8, **options).structure.blocks == 2
    assert_same(network, by_highs(island([2030, 2040]), **options))
    assert seen[0].equals(seen[1])


def test_scenarios_are_the_blocks():
    network, reference = island(), island()
    for each in (network, reference):
        each.set_scenarios({"calm": 0.3, "usual": 0.5, "windy": 0.2})
        each.generators_t.p_max_pu["calm", "wind"] *= 0.5
        each.generators_t.p_max_pu["usual", "wind"] *= 0.8  # equal scenarios could share their prices in many ways
    structure = optimize(network, gap=1e-8).structure
    assert (structure.blocks, structure.linking_variables) == (3, 2)
    assert_same(network, by_highs(reference))


def test_a_public_network_with_lines_and_a_carbon_cap(data):
    network = pypsa.Network(data / "pypsa" / "ac-dc-meshed.nc")
    result = optimize(network)
    expected = json.loads((data / "expected.json").read_text())["pypsa/ac-dc-meshed.mps.gz"]
    assert (result.status, result.structure.linking_rows) == ("optimal", 1)
    assert network.objective == pytest.approx(expected["objective"], rel=1e-6)


def test_a_year_of_a_public_network(data):
    network = pypsa.Network(data / "pypsa" / "model-energy.nc")
    result = optimize(network, executor="inline")
    expected = json.loads((data / "expected.json").read_text())["pypsa/model-energy.mps.gz"]
    assert (result.status, result.method) == ("optimal", "level")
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


def test_only_a_network():
    with pytest.raises(arrowlp.InputError, match=r"must be a pypsa\.Network"):
        optimize("network.nc")
