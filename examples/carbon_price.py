"""Tighten the CO2 cap of a capacity expansion step by step, and read the carbon price from the cap's dual."""

import arrowlp

problem = arrowlp.example("capacity", size=4)
cap = problem.row_names.index("co2_cap")
allowed = problem.row_upper[cap]

print(f"{'cap, kt':>8} {'cost, M a year':>15} {'price a tonne':>14}  status")
for factor in (2.0, 1.0, 0.5):
    problem.row_upper[cap] = factor * allowed
    result = arrowlp.solve(problem)
    price = -1000 * result.y[cap]  # the dual is in millions a kilotonne
    print(f"{problem.row_upper[cap]:8.0f} {result.objective:15.1f} {price:14.0f}  {result.status}")
