"""What PyPSA has multiplied the costs of a network's LP by, and divides its nodal prices by."""

import re
from typing import Any

import numpy as np
import xarray as xr

from arrowlp_core.arrays import Floats
from arrowlp_core.formats.modelling.linopy_lp import label_count
from arrowlp_core.model.base import Weights

_CAPACITY = re.compile(r"(\w+)-[pse]_nom")


def weights_of(network: Any, model: Any) -> Weights | None:
    """None if all are 1. PyPSA gives the duals of its other rows as the LP has them."""
    by_snapshot = network.snapshot_weightings.objective
    if network.has_periods:
        by_snapshot = by_snapshot.mul(network.investment_period_weightings.objective, level=0)
    of_time = xr.DataArray(by_snapshot.to_numpy(float), dims="snapshot")
    of_scenario, of_operation = xr.DataArray(1.0), 1.0
    if network.has_scenarios:
        of_scenario = xr.DataArray(network.scenario_weightings["weight"].to_numpy(float), dims="scenario")
        of_operation -= network.risk_preference["omega"] if network.has_risk_preference else 0.0
    cols = {}
    for name, variable in model.variables.items():
        if variable.sizes.get("snapshot") == len(of_time):
            cols[name] = of_time * of_operation * (of_scenario if "scenario" in variable.dims else 1.0)
        elif network.has_periods and (capacity := _CAPACITY.fullmatch(name)):
            cols[name] = _of_active_periods(network, capacity[1], variable.indexes["name"], of_scenario)
    balances = (name for name in model.constraints if name.startswith("Bus") and name.endswith("nodal_balance"))
    weights = Weights(
        _in_order(model.variables, cols, model.variables.label_index.vlabels),
        _in_order(model.constraints, dict.fromkeys(balances, of_time), model.constraints.label_index.clabels),
    )
    return weights if any((side != 1).any() for side in weights) else None


def _of_active_periods(network: Any, component: str, names: Any, of_scenario: Any) -> Any:
    is_active = network.components[component].da.active.sel(name=names).groupby("period").any("snapshot")
    of_period = xr.DataArray(network.investment_period_weightings.objective.to_numpy(float), dims="period")
    total = is_active * of_period * of_scenario
    return total.sum([dimension for dimension in total.dims if dimension != "name"])


def _in_order(group: Any, weights: dict[str, Any], labels: Any) -> Floats:
    """A weight of zero cannot be undone, and so counts as none."""
    by_label = np.ones(label_count(group) + 1)  # a masked entry has the label -1
    for name, weight in weights.items():
        own = group[name].labels
        by_label[own.values] = weight.variable.set_dims(own.sizes).transpose(*own.dims).values
    return np.where(by_label[labels] == 0, 1.0, by_label[labels])
