import pytest

import arrowlp
from tests.networks import by_highs, island


@pytest.mark.parametrize("kind", ["periods", pytest.param("scenarios", marks=pytest.mark.long)])
def test_a_cost_is_changed_and_a_price_is_given_as_pypsa_has_it(kind, tmp_path):
    network = island([2030, 2040] if kind == "periods" else None, hours=3)
    network.generators_t.marginal_cost = network.generators_t.marginal_cost.iloc[:, :0]
    network.generators.loc["gas", "marginal_cost"] = 20
    network.snapshot_weightings["objective"] = range(2, 2 + len(network.snapshots))
    if kind == "periods":
        network.investment_period_weightings["objective"] = [10, 7]
    else:
        network.set_scenarios({"dry": 0.3, "wet": 0.7})
    network.export_to_netcdf(path := tmp_path / "island.nc")
    model = arrowlp.changed(arrowlp.read(path), {"cost": {"Generator-p[*gas*": 35, "Generator-p_nom[gas]": 45}})
    result, is_gas = arrowlp.solve(model), network.generators.index.get_level_values(-1) == "gas"
    network.generators.loc[is_gas, ["marginal_cost", "capital_cost"]] = 35, 45
    by_highs(network, multi_investment_periods=kind == "periods")
    assert result.objective == pytest.approx(network.objective) and arrowlp.verify(path, result)
    prices = [y for name, y in zip(model.row_names, result.y / model.weights.rows, strict=True) if "nodal" in name]
    assert sorted(prices) == pytest.approx(sorted(network.buses_t.marginal_price.values.ravel()))
