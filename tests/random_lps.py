"""Seeded arrow-shaped LPs of every awkward kind, and HiGHS's verdict on them."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

from arrowlp_core.model.problem import Problem


def random_arrow(seed):
    rng = np.random.default_rng(seed)
    blocks = rng.integers(1, 6)
    variables, linking = (rng.integers(1, 5) * (rng.random() < 0.7) for _ in range(2))
    own_rows = rng.integers(0, 3) * (variables > 0)
    alike = rng.random() < 0.25
    shapes = [(rng.integers(1, 6), rng.integers(1, 7)) for _ in range(blocks)]
    shapes = shapes[:1] * blocks if alike else shapes
    row_blocks = np.repeat([-1, *range(blocks)], [linking + own_rows, *(rows for rows, _ in shapes)])
    col_blocks = np.repeat([-1, *range(blocks)], [variables, *(cols for _, cols in shapes)])
    rows, cols = len(row_blocks), len(col_blocks)

    allowed = (row_blocks[:, None] == col_blocks) | (col_blocks == -1) | (np.arange(rows) < linking)[:, None]
    whole_numbers = rng.random() < 0.5  # these make for degenerate vertices

    def numbers(size):
        return rng.integers(-3, 4, size).astype(float) if whole_numbers else rng.normal(0, 2, size)

    matrix = numbers((rows, cols)) * allowed * (rng.random((rows, cols)) < rng.uniform(0.4, 0.9))
    matrix[rng.random(rows) < 0.04] = 0
    for k in range(1, blocks * alike):
        matrix[np.ix_(row_blocks == k, col_blocks == k)] = matrix[np.ix_(row_blocks == 0, col_blocks == 0)]
        matrix[row_blocks == k, :variables] = matrix[row_blocks == 0, :variables]
        matrix[:linking, col_blocks == k] = matrix[:linking, col_blocks == 0]

    def bounds_around(point, odds):
        """Lower only, upper only, both, fixed, or free."""
        kind = rng.choice(5, len(point), p=odds)
        below, above = (np.abs(numbers(len(point))) * (kind != 3) for _ in range(2))
        lower = np.where(np.isin(kind, (0, 2, 3)), point - below, -np.inf)
        return lower, np.where(np.isin(kind, (1, 2, 3)), point + above, np.inf)

    def multipliers(lower, upper):
        values = numbers(len(lower)) * (rng.random(len(lower)) < 0.7)
        return values * np.isfinite(np.where(values > 0, lower, upper))

    point = numbers(cols)
    col_lower, col_upper = bounds_around(point, [0.4, 0.1, 0.3, 0.05, 0.15])
    # Most LPs are built feasible and bounded. The others fall as they may.
    activity = matrix @ point + numbers(rows) * (rng.random() < 0.25)
    row_lower, row_upper = bounds_around(activity, [0.3, 0.3, 0.15, 0.2, 0.05])
    cost = matrix.T @ multipliers(row_lower, row_upper) + multipliers(col_lower, col_upper)
    cost = numbers(cols) if rng.random() < 0.25 else cost

    spread = 2 * (rng.random() < 0.5)
    by_row, by_col = 10 ** rng.uniform(-spread, spread, rows), 10 ** rng.uniform(-spread, spread, cols)
    maximize = rng.random() < 0.3
    row_order, col_order = rng.permutation(rows), rng.permutation(cols)
    return Problem(
        (cost * by_col * (-1 if maximize else 1))[col_order],
        sp.csr_array((matrix * by_row[:, None] * by_col)[np.ix_(row_order, col_order)]),
        (row_lower * by_row)[row_order],
        (row_upper * by_row)[row_order],
        (col_lower / by_col)[col_order],
        (col_upper / by_col)[col_order],
        row_blocks=row_blocks[row_order],
        col_blocks=col_blocks[col_order] if rng.random() < 0.5 else None,
        maximize=maximize,
        offset=float(numbers(1)[0]),
    )


def in_other_units(problem, values, costs):
    """The same LP with its solution `values` times as large, and its costs `costs` times."""
    return Problem(
        problem.cost * costs,
        problem.matrix,
        *(bound * values for bound in (problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper)),
        row_blocks=problem.row_blocks,
        maximize=problem.maximize,
        offset=problem.offset * values * costs,
    )


def highs_verdict(problem):
    """The status and the objective, from SciPy's HiGHS on the whole LP."""
    matrix = problem.matrix.toarray()
    upper, lower = np.isfinite(problem.row_upper), np.isfinite(problem.row_lower)
    sense = -1 if problem.maximize else 1

    def solve(cost):
        rows = np.vstack([matrix[upper], -matrix[lower]])
        limits = np.concatenate([problem.row_upper[upper], -problem.row_lower[lower]])
        bounds = np.column_stack([problem.col_lower, problem.col_upper])
        return linprog(cost, rows, limits, bounds=bounds, options={"presolve": False})

    answer = solve(sense * problem.cost)
    if answer.status == 0:
        return "optimal", sense * answer.fun + problem.offset
    return ("unbounded" if solve(0 * problem.cost).status == 0 else "infeasible"), None


def rescaled(problem, kinds, rng, spread=8):
    """With each of these kinds of numbers multiplied by up to `10 ** spread` either way, and the objective's factor.

    Each row or column has a factor of its own, and "all rows" or "all columns" share one.
    """

    def factors(kind, size=None):
        shared = 10 ** rng.uniform(-spread, spread) if f"all {kind}" in kinds else 1.0
        return shared * (10 ** rng.uniform(-spread, spread, size) if kind in kinds else np.ones(size or ()))

    rows, cols = factors("rows", problem.num_rows), factors("columns", problem.num_cols)
    costs, values = float(factors("costs")), float(factors("bounds"))
    other = Problem(
        problem.cost * cols * costs,
        problem.matrix * rows[:, None] * cols,
        *(bound * rows * values for bound in (problem.row_lower, problem.row_upper)),
        *(bound / cols * values for bound in (problem.col_lower, problem.col_upper)),
        maximize=problem.maximize,
        offset=problem.offset * costs * values,
    )
    other.take_labels(problem.row_blocks, problem.col_blocks)
    return other, costs * values
