"""Four firms choose their output, and the price falls with the total: a Nash equilibrium by the ellipsoid method."""

import numpy as np

from arrowlp.certificates import Box, Product, ellipsoid, nash_field

unit_costs, capacities = [10, 20, 30, 40], [15, 50, 50, 50]
outputs = Product(*(Box([0], [capacity]) for capacity in capacities))


def marginal_losses(*quantities):
    price = 100 - sum(quantities)
    return [cost - price + quantity for cost, quantity in zip(unit_costs, quantities, strict=True)]


run = ellipsoid(nash_field(marginal_losses, outputs), outputs, resolution=1e-8)

print(f"outputs {np.round(run.solution, 2).tolist()} at the price {100 - run.solution.sum():.2f}")
print(f"by changing alone, the firms could gain at most {run.resolution:.1e} in all")
