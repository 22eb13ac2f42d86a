"""A chain of storage: ten regions on a ring buy stores and wind turbines, and run them day after day.

Each day is a block. What the stores hold at midnight links it to the next, so the border grows with the days.
"""

import numpy as np

from arrowlp_core.examples.builder import Builder, numbered
from arrowlp_core.model.problem import Problem

REGIONS, STEPS = 10, 6
EFFICIENCY, LINE_CAPACITY, LINE_COST = 0.9, 15.0, 0.5
# For each unit of capacity and each day.
WIND_COST, STORE_COST = 60.0, 1.5


def build(days: int, seed: int) -> Problem:
    random, shape = np.random.default_rng(seed), (days, STEPS, REGIONS)
    axes = numbered("day", days), numbered("step", STEPS), numbered("region", REGIONS)
    daily = 1 + 0.3 * np.sin(2 * np.pi * np.arange(STEPS) / STEPS)[:, None]
    demand = (random.uniform(40, 80, REGIONS) * daily * random.uniform(0.9, 1.1, shape)).round(2)
    wind_share = (random.beta(1.5, 2.5, (days, 1, 1)) * random.uniform(0.6, 1.4, shape)).clip(0.01, 1).round(3)
    model = Builder()

    turbines = model.columns("turbines", axes[2], cost=WIND_COST * days)
    store = model.columns("store", axes[2], cost=STORE_COST * days)
    wind, charge, discharge, level = (model.columns(name, *axes) for name in ("wind", "charge", "discharge", "level"))
    gas = model.columns("gas", *axes, cost=random.uniform(50, 90, REGIONS).round(1))
    export = model.columns("export", *axes, cost=LINE_COST, upper=LINE_CAPACITY)

    balance = model.rows("balance", *axes, lower=demand, upper=demand)
    for supply in (wind, gas, discharge, np.roll(export, 1, axis=2)):
        model.add(balance, supply)
    for use in (charge, export):
        model.add(balance, use, -1.0)

    stock = model.rows("stock", *axes, lower=0, upper=0)
    model.add(stock, level)
    model.add(stock.reshape(-1, REGIONS)[1:], level.reshape(-1, REGIONS)[:-1], -1.0)
    model.add(stock, charge, -EFFICIENCY)
    model.add(stock, discharge, 1 / EFFICIENCY)

    for name, output, capacity, share in (("windy", wind, turbines, wind_share), ("full", level, store, 1.0)):
        limit = model.rows(name, *axes, upper=0)
        model.add(limit, output)
        model.add(limit, capacity, -share)
    return model.problem("storage")
