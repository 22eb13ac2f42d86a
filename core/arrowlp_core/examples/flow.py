"""Multicommodity flow: route each shipment over a rail grid whose tracks all shipments share.

The tracks' capacities are linking rows, and each commodity is a block. What the rails cannot take goes by road.
"""

import numpy as np

from arrowlp_core.examples.builder import Builder, numbered
from arrowlp_core.model.problem import Problem

GRID = (4, 5)
ROAD_COST = 60.0


def build(commodities: int, seed: int) -> Problem:
    random = np.random.default_rng(seed)
    grid = np.arange(GRID[0] * GRID[1]).reshape(GRID)
    one_end = np.concatenate([grid[:, :-1].ravel(), grid[:-1].ravel()])
    other_end = np.concatenate([grid[:, 1:].ravel(), grid[1:].ravel()])
    tails, heads = np.concatenate([one_end, other_end]), np.concatenate([other_end, one_end])
    origin = random.integers(grid.size, size=commodities)
    destination = (origin + random.integers(1, grid.size, size=commodities)) % grid.size
    tonnes = random.integers(10, 100, size=commodities)
    each = np.arange(commodities)
    supply = np.zeros((commodities, grid.size))
    supply[each, origin], supply[each, destination] = tonnes, -tonnes
    goods, yards = numbered("good", commodities), numbered("yard", grid.size)
    tracks = [f"{yards[tail]}_{yards[head]}" for tail, head in zip(tails, heads, strict=True)]
    model = Builder()

    tariff = np.tile(random.uniform(2, 9, len(one_end)), 2) * random.uniform(0.8, 1.2, (commodities, len(tracks)))
    rail = model.columns("rail", goods, tracks, cost=tariff.round(2))
    road = model.columns("road", goods, cost=ROAD_COST)

    balance = model.rows("balance", goods, yards, lower=supply, upper=supply)
    model.add(balance[:, tails], rail)
    model.add(balance[:, heads], rail, -1.0)
    model.add(balance[each, origin], road)
    model.add(balance[each, destination], road, -1.0)

    capacity = np.ceil(tonnes.sum() * random.uniform(0.04, 0.1, len(tracks)))
    model.add(model.rows("track", tracks, upper=capacity, linking=True), rail)
    return model.problem("flow")
