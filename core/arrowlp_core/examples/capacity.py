"""Capacity expansion: what to build in three regions, judged on sample days, under one cap on CO2.

The capacities are linking variables and the cap is a linking row. Power is in GW, money in millions a year.
"""

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.examples.builder import Builder, numbered
from arrowlp_core.model.problem import Problem

HOURS = 24
REGIONS = ("north", "centre", "south")
MEAN_DEMAND = np.array([8.0, 14.0, 10.0])
CORRIDORS = ("north_centre", "centre_south")
PLANTS = ("solar", "wind", "gas")
PLANT_COST = np.array([55.0, 135.0, 80.0])
RUNNING_COST = np.array([0.0, 0.002, 0.065])
BATTERY_COST, CORRIDOR_COST, OUTAGE_COST = 70.0, 35.0, 2.0
BATTERY_HOURS, BATTERY_EFFICIENCY, CORRIDOR_EFFICIENCY = 4.0, 0.9, 0.97
GAS_KILOTONNES_PER_GWH = 0.37
GAS_SHARE_ALLOWED = 0.02


def build(days: int, seed: int) -> Problem:
    demand, availability = _weather(days, np.random.default_rng(seed))
    weight = 365 / days
    times = numbered("day", days), numbered("h", HOURS)
    model = Builder()

    plants = model.columns("build", REGIONS, PLANTS, cost=PLANT_COST)
    batteries = model.columns("build_battery", REGIONS, cost=BATTERY_COST)
    corridors = model.columns("build_line", CORRIDORS, cost=CORRIDOR_COST)
    output = model.columns("output", *times, REGIONS, PLANTS, cost=weight * RUNNING_COST)
    charge, discharge, stored = (model.columns(name, *times, REGIONS) for name in ("charge", "discharge", "stored"))
    southward, northward = (model.columns(name, *times, CORRIDORS) for name in ("southward", "northward"))
    unserved = model.columns("unserved", *times, REGIONS, cost=weight * OUTAGE_COST)

    balance = model.rows("balance", *times, REGIONS, lower=demand, upper=demand)
    model.add(balance[..., None], output)
    model.add(balance, unserved)
    model.add(balance, discharge)
    model.add(balance, charge, -1.0)
    northern, southern = balance[..., :-1], balance[..., 1:]
    for flow, source, sink in ((southward, northern, southern), (northward, southern, northern)):
        model.add(source, flow, -1.0)
        model.add(sink, flow, CORRIDOR_EFFICIENCY)

    storage = model.rows("storage", *times, REGIONS, lower=0.0, upper=0.0)
    model.add(storage, stored)
    model.add(storage, np.roll(stored, 1, axis=1), -1.0)  # a day ends with the charge that it began with
    model.add(storage, charge, -BATTERY_EFFICIENCY)
    model.add(storage, discharge)

    for name, labels, uses, built, factor in (
        ("available", (REGIONS, PLANTS), [output], plants, availability),
        ("battery_power", (REGIONS,), [charge, discharge], batteries, 1.0),
        ("battery_energy", (REGIONS,), [stored], batteries, BATTERY_HOURS),
        ("line_limit", (CORRIDORS,), [southward, northward], corridors, 1.0),
    ):
        limit = model.rows(name, *times, *labels, upper=0.0)
        model.add(limit, built, -factor)
        for use in uses:
            model.add(limit, use)

    emitted = weight * GAS_KILOTONNES_PER_GWH
    cap = model.rows("co2_cap", upper=round(GAS_SHARE_ALLOWED * emitted * demand.sum()), linking=True)
    model.add(cap, output[..., PLANTS.index("gas")], emitted)
    return model.problem("capacity")


def _weather(days: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Demand by day, hour and region, and the share of each plant's capacity that is available then."""
    shape, daily = (days, HOURS, len(REGIONS)), (days, 1, len(REGIONS))
    winter = np.cos(2 * np.pi * (np.arange(days) + 0.5) / days)[:, None, None]
    daylight = -np.cos(2 * np.pi * np.arange(HOURS) / HOURS)[:, None]
    demand = MEAN_DEMAND * (1 + 0.12 * winter + 0.18 * daylight) * random.uniform(0.96, 1.04, shape)
    sun = (daylight - 0.25 * winter) * random.uniform(0.4, 1.0, daily) * [0.6, 0.75, 0.9]
    breeze = random.beta(2, 2, daily) + 0.12 * winter + random.normal(0, 0.04, shape).cumsum(axis=1)
    availability = np.stack([sun, breeze * [0.85, 0.6, 0.5], np.full(shape, 0.95)], axis=-1)
    return demand.round(2), availability.clip(0, 1).round(2)
