"""Scenarios as modellers write them."""

import numpy as np

import arrowlp

CROPS = ["wheat", "corn", "beets"]
YIELD, PLANTING = np.array([2.5, 3, 20]), np.array([150, 230, 260])
WEATHER = {"good": 1.2, "fair": 1.0, "bad": 0.8}


def pyomo_farmer(weather, sign=1):
    """Birge and Louveaux, section 1.1."""
    import pyomo.environ as pyo

    m = pyo.ConcreteModel("farmer")
    m.acres = pyo.Var(CROPS, bounds=(0, None))
    m.sold, m.bought = pyo.Var(CROPS, bounds=(0, None)), pyo.Var(CROPS[:2], bounds=(0, None))
    m.beyond_quota = pyo.Var(bounds=(0, None))
    m.sold["beets"].setub(6000)
    harvest = {crop: weather * float(tonnes) * m.acres[crop] for crop, tonnes in zip(CROPS, YIELD, strict=True)}
    m.land = pyo.Constraint(expr=sum(m.acres.values()) <= 500)
    needed = {"wheat": 200, "corn": 240}
    m.feed = pyo.Constraint(CROPS[:2], rule=lambda m, c: harvest[c] + m.bought[c] - m.sold[c] >= needed[c])
    m.beets = pyo.Constraint(expr=m.sold["beets"] + m.beyond_quota <= harvest["beets"])
    cost = sum(int(price) * m.acres[crop] for crop, price in zip(CROPS, PLANTING, strict=True))
    cost += 238 * m.bought["wheat"] + 210 * m.bought["corn"]
    cost -= 170 * m.sold["wheat"] + 150 * m.sold["corn"] + 36 * m.sold["beets"] + 10 * m.beyond_quota
    m.cost = pyo.Objective(expr=sign * cost, sense=sign)
    return m


def linopy_vendor(demand):
    import linopy

    m = linopy.Model()
    order, sell = m.add_variables(0, 100, name="order"), m.add_variables(0, name="sell")
    m.add_constraints(sell <= order, name="stock")
    m.add_constraints(sell <= demand, name="demand")
    m.add_objective(order - 3 * sell)
    return m


def vendor(demand, price=1.0, sign=1, offset=0.0):
    """Orders papers at `price`, and sells them at 3."""
    return arrowlp.Problem(
        [sign * price, -3 * sign],
        [[1, 0], [-1, 1], [0, 1]],
        row_upper=[100, 0, demand],
        col_names=["order", "sell"],
        row_names=["budget", "stock", "demand"],
        maximize=sign < 0,
        offset=sign * offset,
    )
