"""Small generators of models with a known structure."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.model.problem import Problem


def shuffled(problem, seed=0):
    """The same LP in another order, with no names and no blocks."""
    random = np.random.default_rng(seed)
    rows, cols = random.permutation(problem.num_rows), random.permutation(problem.num_cols)
    bounds = problem.row_lower[rows], problem.row_upper[rows], problem.col_lower[cols], problem.col_upper[cols]
    return Problem(problem.cost[cols], problem.matrix[rows][:, cols], *bounds, maximize=problem.maximize)


def unlabelled(problem):
    bounds = problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper
    return Problem(problem.cost, problem.matrix, *bounds, maximize=problem.maximize)


def storage(periods, hours, stores=2, links_as_rows=False):
    """Stores that are filled by plants of a size to be chosen, and that carry their level round a cycle of hours.

    A block is a period. `links_as_rows` leaves each period's first storage rows out of the blocks.
    """
    steps, random = periods * hours, np.random.default_rng(0)
    same, hourly = sp.eye_array(steps * stores), sp.kron(sp.eye_array(steps), np.ones((1, stores)))
    before = sp.kron(sp.eye_array(steps, k=-1) + sp.eye_array(steps, k=steps - 1), sp.eye_array(stores))
    plants = sp.diags_array(random.uniform(0.1, 1, steps * stores)) @ sp.kron(np.ones((steps, 1)), sp.eye_array(stores))
    # Columns: plants, made, released, level. Rows: storage, capacity, demand.
    matrix = sp.block_array(
        [[None, -0.9 * same, same, same - before], [-plants, same, None, None], [None, None, hourly, None]]
    )
    each = steps * stores
    cost = np.r_[np.full(stores, steps), random.uniform(1, 2, each), np.zeros(each), np.full(each, 0.05)]
    lower = np.r_[np.zeros(each), np.full(each, -np.inf), random.uniform(1, 3, steps)]
    upper = np.r_[np.zeros(2 * each), np.full(steps, np.inf)]
    step = np.repeat(np.arange(steps), stores)
    labels = np.r_[np.where(links_as_rows & (step % hours == 0), -1, step // hours), step // hours]
    return Problem(cost, matrix, lower, upper, row_blocks=np.r_[labels, np.arange(steps) // hours])


def tangle(rows, entries_per_column=4):
    """A random matrix, which has no thin border."""
    random, cols = np.random.default_rng(0), 2 * rows
    places = random.integers(rows, size=cols * entries_per_column), np.repeat(np.arange(cols), entries_per_column)
    return Problem(1.0, sp.csr_array((np.ones(len(places[0])), places), (rows, cols)), 1.0)


def linked_by_rows(links, width=6, upper=4.0, maximize=False):
    """Blocks of one row each, with a linking row on every column of each given set of blocks."""
    count, random = max(map(max, links)) + 1, np.random.default_rng(0)
    incidence = np.array([[block in link for block in range(count)] for link in links])
    linking = np.repeat(incidence, width, axis=1) * random.uniform(-1, 2, (len(links), count * width))
    matrix = sp.vstack([sp.kron(sp.eye_array(count), np.ones((1, width))), linking])
    cost, labels = random.uniform(1, 2, count * width), [*range(count), *[-1] * len(links)]
    bounds = np.r_[np.full(count, 10.0), np.full(len(links), 5.0)]
    return Problem(cost if maximize else -cost, matrix, None, bounds, 0, upper, row_blocks=labels, maximize=maximize)


RING = [(k, (k + 1) % 12) for k in range(12)]
