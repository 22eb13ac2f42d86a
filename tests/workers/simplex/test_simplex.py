"""The compiled simplex against HiGHS, block by block."""

import threading

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

import arrowlp
from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.model.arrow import Block, BlockMatrices
from arrowlp_workers.messages import Answer, Query
from arrowlp_workers.simplex.batch import Batches
from arrowlp_workers.simplex.layout import SIMPLEX


@pytest.fixture(scope="module")
def batches():
    SIMPLEX.wait()
    return Batches()


def random_blocks(rng, count=3):
    """With the same matrices, bounded, and feasible where the linking variables are zero."""
    rows, cols = rng.integers(1, 60), rng.integers(1, 90)
    whole = rng.random() < 0.5

    def sparse(shape, density):
        values = rng.integers(-3, 4, shape) if whole else rng.normal(0, 1, shape) * 10 ** rng.uniform(-1, 1, shape)
        return sp.csr_array(values * (rng.random(shape) < density), dtype=float)

    own = sparse((rows, cols), rng.uniform(0.02, 0.4))
    matrices = BlockMatrices(own, sparse((rows, 3), 0.2 * (rng.random() < 0.7)), sparse((2, cols), 0.3))
    for _ in range(count):
        point, widths = rng.integers(0, 3, cols), rng.integers(0, 4, (2, cols))
        below, above = rng.choice([0, 1, 5, np.inf], (2, rows))
        cost = rng.integers(-2, 3, cols) * 1.0 if whole else rng.normal(0, 1, cols)
        bounds = 1.0 * (point - widths[0]), 1.0 * (point + widths[1]), own @ point - below, own @ point + above
        yield Block(matrices, cost, *bounds, slice(0, cols), slice(0, rows))


def highs_value(block, query):
    own, shift = block.matrices.own.toarray(), block.matrices.linked @ query.linking_values
    upper, lower = np.isfinite(block.row_upper), np.isfinite(block.row_lower)
    limits = np.concatenate([(block.row_upper - shift)[upper], (shift - block.row_lower)[lower]])
    cost, bounds = block.cost + query.prices @ block.matrices.usage, np.c_[block.col_lower, block.col_upper]
    return linprog(cost, np.vstack([own[upper], -own[lower]]), limits, bounds=bounds).fun


def dual_value(block, query, y):
    """What y proves of the block at the query, computed from nothing but y."""
    shift = block.matrices.linked @ query.linking_values
    reduced = block.cost + query.prices @ block.matrices.usage - y @ block.matrices.own
    total = 0.0
    for duals, *bounds in (
        (y, block.row_lower - shift, block.row_upper - shift),
        (reduced, block.col_lower, block.col_upper),
    ):
        total += duals[np.abs(duals) > 1e-7] @ np.where(duals > 0, *bounds)[np.abs(duals) > 1e-7]
    return total


def answer(batch, blocks, query, deadline=None):
    total, (rows, cols) = Answer.zero(query), blocks[0].matrices.own.shape
    x, y = np.zeros((len(blocks), cols)), np.zeros((len(blocks), rows))
    left = batch.solve(query, deadline or Deadline(), total, x, y, np.zeros(len(blocks)))
    return total, x, y, left


@pytest.mark.parametrize("seed", range(60))
def test_warm_answers_are_optimal_and_their_sums_agree(seed, batches):
    rng = np.random.default_rng(seed)
    blocks = list(random_blocks(rng))
    batch, matrices = batches.make(blocks), blocks[0].matrices
    for reach in (0, 0.01, 0.3, 0.01):
        query = Query(reach * rng.normal(size=3), rng.normal(size=2), np.ones(3), 1e4, 1e6)
        total, x, y, left = answer(batch, blocks, query)
        assert reach or not left
        solved = [k for k in range(len(blocks)) if k not in left]
        exact = [highs_value(block, query) for block in blocks]
        assert all(exact[k] is None for k in left)
        proven = [dual_value(blocks[k], query, y[k]) for k in solved]
        assert total.dual_value == pytest.approx(sum(proven), rel=1e-6, abs=1e-5)
        if all(exact[k] is not None for k in solved) and total.slack == 0:
            assert proven == pytest.approx([exact[k] for k in solved], rel=1e-6, abs=1e-5)
        assert total.cost == pytest.approx(sum(blocks[k].cost @ x[k] for k in solved))
        assert total.usage == pytest.approx(matrices.usage @ x[solved].sum(axis=0), abs=1e-9)
        assert total.slope == pytest.approx(-y[solved].sum(axis=0) @ matrices.linked, abs=1e-6)


def alone(problem):
    rows, cols = problem.matrix.shape
    matrices = BlockMatrices(problem.matrix, sp.csr_array((rows, 0)), sp.csr_array((0, cols)))
    bounds = problem.col_lower, problem.col_upper, problem.row_lower, problem.row_upper
    return [Block(matrices, problem.cost, *bounds, slice(0, cols), slice(0, rows))]


NO_BORDER = Query(np.zeros(0), np.zeros(0), np.zeros(0), 1.0, 1e6)


def test_it_solves_most_of_netlib_and_is_never_wrong(data, batches):
    from arrowlp_core.verify.verifier import measure

    paths, solved = sorted((data / "netlib").glob("*.mps.gz")), 0
    for problem in map(arrowlp.read, paths):
        blocks = alone(problem)
        _, x, y, left = answer(batches.make(blocks), blocks, NO_BORDER)
        assert left or measure(problem, x[0], y[0]).prove_optimal(1e-8, 1e-6), problem.name
        solved += not left
    assert solved >= 0.8 * len(paths)


@pytest.mark.parametrize("row_upper", [np.inf, -1.0], ids=["unbounded", "infeasible"])
def test_a_block_without_an_optimum_is_left_to_highs(row_upper, batches):
    blocks = alone(arrowlp.Problem([-1, -1], [[1, 1]], row_upper=row_upper))
    assert answer(batches.make(blocks), blocks, NO_BORDER)[3] == [0]


def test_a_stop_is_heard(batches):
    stop, blocks = threading.Event(), alone(arrowlp.Problem([1, 1], [[1, 1]], row_lower=1))
    stop.set()
    with pytest.raises(Interrupted):
        answer(batches.make(blocks), blocks, NO_BORDER, Deadline(stop=stop))
