"""Two plants share a machine that is yet to be bought, and one market. Build that LP from arrays, and solve it."""

import arrowlp

problem = arrowlp.Problem(
    cost=[-3, 4, 2],  # profit for each unit of machine, and of each plant's output
    matrix=[
        [-1, 1, 0],  # the east plant makes at most 1 more than the machine allows
        [-1, 0, 1],  # the west plant at most 2 more
        [0, 1, 1],  # the market takes at most 9
    ],
    row_upper=[1, 2, 9],
    row_blocks=["east", "west", None],  # None marks a linking row; "machine" links because both blocks use it
    maximize=True,
    col_names=["machine", "east_output", "west_output"],
    row_names=["east_limit", "west_limit", "market"],
)
result = arrowlp.solve(problem)
print(f"{result.status}: profit {result.objective:.2f}, verified: {arrowlp.verify(problem, result).ok}")
for name, value in zip(result.col_names, result.x, strict=True):
    print(f"  {name:<12} {value:6.2f}")
print(f"One more unit of demand would earn {result.y[2]:.2f}.")
