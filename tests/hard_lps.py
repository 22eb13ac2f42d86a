"""Seeded LPs of the kinds that have misled a verifier or stalled an interior-point method, each with its true answer.

Every answer is known by construction, or is HiGHS's on a tame twin of the LP.
"""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import LinearConstraint, milp

from arrowlp_core.model.problem import Problem
from tests.random_lps import highs_verdict, random_arrow, rescaled

INF = np.inf


def growth(rng):
    """A quantity must grow by a factor in each step, or may do so at most. Its last value is up to 1e9."""
    steps = int(rng.integers(10, 120))
    factor, is_floor = round(float(10 ** (rng.uniform(3, 9) / steps)), 2), rng.random() < 0.5
    matrix, sides = sp.eye_array(steps + 1) - factor * sp.eye_array(steps + 1, k=-1), np.r_[1.0, np.zeros(steps)]
    bounds = {"row_lower": sides} if is_floor else {"row_upper": sides, "maximize": True}
    return _beside_a_ring(Problem(np.r_[np.zeros(steps), 1], matrix, **bounds), factor**steps, rng)


def nearly_parallel(rng):
    """Two rows that meet far away."""
    slope = 1 + float(rng.choice([1, 2, 5])) * 10.0 ** -int(rng.integers(3, 8))
    problem = Problem([1, 1], [[1, -1], [-1, slope]], row_upper=[1, 0], maximize=True)
    return _beside_a_ring(problem, 1 + 2 / (slope - 1), rng)


def single_precision(rng):
    """Supplies and demands that sum to the same, until they are rounded."""
    sources, sinks = rng.integers(2, 9, 2)
    sides = np.r_[rng.dirichlet(np.ones(sources)), rng.dirichlet(np.ones(sinks))]
    matrix = sp.vstack([sp.kron(sp.eye_array(sources), np.ones(sinks)), sp.kron(np.ones(sources), sp.eye_array(sinks))])
    cost, rounded = rng.integers(1, 40, sources * sinks), sides.astype(np.float32).astype(float)
    return Problem(cost, matrix, rounded, rounded), "optimal", _optimum(Problem(cost, matrix, sides, sides))


def residue(rng):
    """Some shares must sum to zero, but that zero is a residue on the wrong side, or fixed ones miss their sum."""
    lp, count = _covering(rng), int(rng.integers(1, 4))
    lp.col_upper[:count] = shares = rng.dirichlet(np.ones(count)) * (rng.random() < 0.5)
    lp.col_lower[:count], total = shares, round(shares.sum())
    row, is_equation = np.arange(lp.num_cols) < count, rng.random() < 0.5
    objective = _optimum(lp)
    lp.col_upper[:count] = shares if total else INF
    side = total - 10 ** rng.uniform(-16, -10)
    sides = np.r_[lp.row_lower, side if is_equation else -INF], np.r_[lp.row_upper, side]
    return Problem(lp.cost, sp.vstack([lp.matrix, row[None]]), *sides, lp.col_lower, lp.col_upper), "optimal", objective


def noise(rng):
    """Entries that should be zero are residues of rounding: the sun at night, and others anywhere."""
    lp = _expansion(rng)
    objective, dense = _optimum(lp), lp.matrix.toarray()
    noisy = (dense == 0) & (rng.random(dense.shape) < rng.choice([0, 0.02, 0.2]))
    noisy[:, 0] |= (dense[:, 0] == 0) & (np.count_nonzero(dense, axis=1) == 1)
    dense[noisy] = (rng.choice([-1, 1], dense.shape) * 10 ** rng.uniform(-17, -13, dense.shape))[noisy]
    lp.matrix = dense
    return lp, "optimal", objective


def huge_bounds(rng):
    """Bounds of 1e9 to 1e15 stand for infinity, on columns and on rows. Some of these LPs are infeasible."""
    lp, huge = _covering(rng) if rng.random() < 0.5 else _expansion(rng), 10.0 ** int(rng.integers(9, 16))
    if rng.random() < 0.25:
        rows = rng.choice(np.flatnonzero(np.isfinite(lp.row_lower)), 3, replace=False)
        clash = np.r_[lp.row_lower, -INF], np.r_[lp.row_upper, lp.row_lower[rows].sum() - 1]
        lp = Problem(lp.cost, sp.vstack([lp.matrix, lp.matrix[rows].sum(axis=0)[None]]), *clash, 0, lp.col_upper)
    verdict = highs_verdict(lp)
    lp.col_upper = np.minimum(lp.col_upper, huge)
    if rng.random() < 0.5:
        lp.row_lower, lp.row_upper = np.maximum(lp.row_lower, -huge), np.minimum(lp.row_upper, huge)
    return lp, *verdict


def fixed_capacities(rng):
    """Dispatch at the optimal capacities, where nothing is to spare."""
    lp = _expansion(rng)
    best = _solved(lp)
    lp.col_lower[:_PLANTS] = lp.col_upper[:_PLANTS] = best.x[:_PLANTS] * (1 + rng.choice([0, 1e-12, 1e-9]))
    return lp, "optimal", best.fun


def forced_chain(rng):
    """Each step follows the one before. A deadline may leave no slack at all, or too little."""
    steps = int(rng.integers(50, 1500))
    lengths = rng.integers(1, rng.choice([2, 10]), steps).astype(float)
    matrix = sp.eye_array(steps, steps + 1, k=1) - sp.eye_array(steps, steps + 1)
    spare = rng.choice([INF, INF, 0, -1])
    last = np.arange(steps + 1) == steps
    problem = Problem(last, matrix, lengths, col_upper=np.where(last, lengths.sum() + spare, INF))
    return (problem, "infeasible", None) if spare < 0 else (problem, "optimal", lengths.sum())


def calendar_regression(rng):
    """A polynomial in the calendar year, fitted by least absolute deviations."""
    count, degree = int(rng.integers(15, 60)), int(rng.integers(1, 4))
    years = int(rng.integers(1900, 1990)) + np.arange(count, dtype=float)
    values = np.round(300 + np.cumsum(rng.normal(1.5, 1.5, count)), 1)

    def fit(times):
        matrix = sp.hstack([np.vander(times, degree + 1, increasing=True), -sp.eye_array(count), sp.eye_array(count)])
        cost = np.r_[np.zeros(degree + 1), np.ones(2 * count)]
        return Problem(cost, matrix, values, values, np.where(cost, 0, -INF))

    return fit(years), "optimal", _optimum(fit((years - years.mean()) / count))


def other_units(rng):
    """An arrow-shaped LP of any status, with one kind of its numbers multiplied by up to 1e8 either way."""
    problem = random_arrow(int(rng.integers(2**31)))
    status, objective = highs_verdict(problem)
    kind = rng.choice(["costs", "bounds", "rows", "columns", "all rows", "all columns"])
    other, factor = rescaled(problem, [kind], rng)
    return other, status, objective and objective * factor


KINDS = (
    *(growth, nearly_parallel, single_precision, residue, noise, huge_bounds),
    *(fixed_capacities, forced_chain, calendar_regression, other_units),
)


def hard_lp(kind, seed):
    """The LP, its status and its objective."""
    return kind(np.random.default_rng([KINDS.index(kind), seed]))


_PLANTS = 4


def _expansion(rng):
    """The capacities of sun, wind, gas and a store, then each hour's three outputs, charge, discharge and level."""
    hours = int(rng.integers(6, 40))
    sun = np.round(np.maximum(np.sin(np.arange(hours) * np.pi / 12 + rng.uniform(0, 6)), 0), 3)
    shares = np.column_stack([sun, np.round(rng.uniform(0, 1, hours), 3), np.ones((hours, 2))])
    one, scale = sp.eye_array(hours), 10.0 ** int(rng.integers(0, 4))
    limited = sp.kron(one, np.eye(6)[[0, 1, 2, 5]])
    of_plants = sp.vstack([sp.diags_array(-share) for share in shares])
    level = sp.kron(one, [[0, 0, 0, -0.9, 1.1, 1]]) - sp.kron(np.roll(np.eye(hours), 1, axis=0), [[0, 0, 0, 0, 0, 1]])
    matrix = sp.block_array([[of_plants, limited], [None, sp.kron(one, [[1, 1, 1, -1, 1, 0]])], [None, level]])
    sides = np.r_[np.round(scale * rng.uniform(5, 10, hours), 2), np.zeros(hours)]
    cost = np.r_[np.round(rng.uniform(2, 20, _PLANTS) * hours), np.tile([0, 0, rng.integers(20, 80), 0, 0, 0], hours)]
    return Problem(cost, matrix, np.r_[np.full(4 * hours, -INF), sides], np.r_[np.zeros(4 * hours), sides])


def _covering(rng):
    """Small whole numbers. The last columns keep it feasible, and a pair that costs nothing stands for a free one."""
    rows, cols = rng.integers(3, 15), rng.integers(4, 20)
    matrix = rng.integers(-2, 5, (rows, cols)) * (rng.random((rows, cols)) < 0.4)
    pair = np.zeros((rows, 2))
    pair[rng.choice(rows, 2, replace=False)] = np.array([[1, -1], [-1, 1]]) * (rng.random() < 0.5)
    cost = np.r_[rng.integers(1, 20, cols), 0, 0, np.full(rows, 50)]
    return Problem(cost, np.c_[matrix, pair, np.eye(rows)], rng.integers(1, 40, rows))


def _beside_a_ring(problem, objective, rng):
    """With easy rows beside it, which hide a ray's fault from any rule that looks at the whole ray."""
    size, sign = 2 * int(rng.choice([2, 20, 200])), -1 if problem.maximize else 1
    ring = sp.eye_array(size) + sp.eye_array(size, k=1) + sp.eye_array(size, k=1 - size)
    sides = np.r_[problem.row_lower, np.full(size, 2)], np.r_[problem.row_upper, np.full(size, INF)]
    cost, matrix = np.r_[problem.cost, np.full(size, sign * 1e-3)], sp.block_diag([problem.matrix, ring])
    return Problem(cost, matrix, *sides, maximize=problem.maximize), "optimal", objective + sign * 1e-3 * size


def _solved(lp):
    best = milp(
        lp.cost,
        constraints=LinearConstraint(lp.matrix, lp.row_lower, lp.row_upper),
        bounds=(lp.col_lower, lp.col_upper),
    )
    assert best.status == 0
    return best


def _optimum(lp):
    return _solved(lp).fun
