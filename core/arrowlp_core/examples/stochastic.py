"""A two-stage plan: stock warehouses before the season, then serve the markets once demand is known.

The stock levels are linking variables, and each equally likely scenario of demand is a block.
"""

import numpy as np

from arrowlp_core.examples.builder import Builder, numbered
from arrowlp_core.model.problem import Problem

PRODUCTS = ("coats", "boots", "gloves")
PURCHASE_COST = np.array([60.0, 40.0, 8.0])
LOST_SALE_COST = np.array([150.0, 110.0, 25.0])
VOLUME = np.array([3.0, 2.0, 0.5])
WAREHOUSES, MARKETS = 4, 8
FREIGHT_COST = 9.0
"""For a unit of volume, from one side of the map to the other."""


def build(scenarios: int, seed: int) -> Problem:
    random = np.random.default_rng(seed)
    distance = np.linalg.norm(random.random((WAREHOUSES, 1, 2)) - random.random((MARKETS, 2)), axis=-1)
    forecast = random.uniform(40, 160, (MARKETS, len(PRODUCTS)))
    season = random.lognormal(0, 0.25, (scenarios, 1, 1))
    demand = (forecast * season * random.lognormal(0, 0.3, (scenarios, *forecast.shape))).round()
    room = round(1.1 * (forecast @ VOLUME).sum() / WAREHOUSES)
    cases, depots, markets = numbered("s", scenarios), numbered("depot", WAREHOUSES), numbered("market", MARKETS)
    model = Builder()

    stock = model.columns("stock", depots, PRODUCTS, cost=PURCHASE_COST)
    model.add(model.rows("room", depots, upper=room, linking=True)[:, None], stock, VOLUME)

    freight = (FREIGHT_COST * distance[..., None] * VOLUME).round(2)
    ship = model.columns("ship", cases, depots, markets, PRODUCTS, cost=freight / scenarios)
    lost = model.columns("lost", cases, markets, PRODUCTS, cost=LOST_SALE_COST / scenarios)

    supply = model.rows("supply", cases, depots, PRODUCTS, upper=0.0)
    model.add(supply[:, :, None], ship)
    model.add(supply, stock, -1.0)
    served = model.rows("demand", cases, markets, PRODUCTS, lower=demand, upper=demand)
    model.add(served[:, None], ship)
    model.add(served, lost)
    trucks = model.rows(
        "trucks", cases, depots, upper=(room * random.uniform(0.8, 1.2, (scenarios, WAREHOUSES))).round()
    )
    model.add(trucks[..., None, None], ship, VOLUME)
    return model.problem("stochastic")
