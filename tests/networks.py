"""A small PyPSA network."""

import numpy as np
import pandas as pd
import pypsa


def island(periods=None, hours=12):
    rng, network = np.random.default_rng(0), pypsa.Network()
    network.set_snapshots(pd.date_range("2030-01-01", periods=hours, freq="h"))
    if periods:
        network.investment_periods = periods
    hours = len(network.snapshots)
    network.add("Carrier", "AC")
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
