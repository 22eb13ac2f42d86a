"""The sparse LDL' alone, beside dense linear algebra."""

import threading

import numpy as np
import pytest
import scipy.sparse as sp

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.ordering.elimination import newton_graph
from arrowlp_workers.kkt.factor import GAP, Complement, PartFactor
from arrowlp_workers.kkt.krylov import Krylov

NONE = np.zeros(0, int)


def quasi_definite(seed, rows, density):
    """The graph of a random matrix, a diagonal that is negative on its columns, and the whole as a dense matrix."""
    rng, cols = np.random.default_rng(seed), rows + rows // 2
    matrix = sp.random_array((rows, cols), density=density, rng=rng, format="csr", data_sampler=rng.standard_normal)
    graph, diagonal = newton_graph(matrix), np.r_[-np.ones(cols), np.ones(rows)] * 10 ** rng.uniform(-2, 2, cols + rows)
    return rng, graph, diagonal, graph.toarray() + np.diag(diagonal)


def hours(seed, count, is_exact=True):
    """Hours of one pattern on common capacities, each tied to the next. Unless exact, some lack an entry."""
    rng = np.random.default_rng(seed)
    pattern = sp.random_array((5, 8), density=0.4, rng=rng).toarray() != 0
    blocks = [pattern * rng.standard_normal(pattern.shape) for _ in range(count)]
    for block in [] if is_exact else blocks[::3]:
        block[rng.integers(5), rng.integers(8)] = 0
    ties = sp.kron(sp.eye_array(count, k=-1), sp.coo_array(([1.0], ([4], [7])), (5, 8)))
    capacities = np.tile(np.eye(5, 2), (count, 1)) * rng.standard_normal((5 * count, 1))
    matrix = sp.csr_array(sp.hstack([sp.block_diag(blocks) + ties, capacities]).toarray())
    rows, cols = matrix.shape
    diagonal = np.r_[-np.ones(cols), np.ones(rows)] * 10 ** rng.uniform(-2, 2, cols + rows)
    order = np.r_[np.arange(cols - 2), cols + np.argsort(np.arange(rows) % 5 == 4, kind="stable"), cols - 2, cols - 1]
    return rng, (graph := newton_graph(matrix)), diagonal, graph.toarray() + np.diag(diagonal), order


def by_place(factor, values, gap=0.0):
    return np.append(values, gap)[factor.nodes]


def by_node(factor, values):
    whole = np.empty(factor.nodes.max() + 2)
    whole[factor.nodes] = values
    return whole[:GAP]


def factorised(graph, diagonal, own, ghosts=NONE, cliques=(), complements=()):
    factor = PartFactor(graph, own, ghosts, cliques)
    factor.pivots[: factor.own] = by_place(factor, diagonal, gap=1.0)[: factor.own]
    return factor, factor.factorise(complements, 0.0)


def assert_solves_whole(rng, graph, diagonal, dense, order):
    factor, complement = factorised(graph, diagonal, order)
    side, product = rng.standard_normal(len(dense)), np.empty(len(factor.nodes))
    factor.multiply(by_place(factor, side), product, ())
    np.testing.assert_allclose(by_node(factor, product), graph @ side, atol=1e-12)
    factor.vector[:] = by_place(factor, side)
    factor.forward(())
    factor.backward(np.zeros(0))
    assert complement.lost_pivots == 0
    np.testing.assert_allclose(by_node(factor, factor.vector), np.linalg.solve(dense, side), rtol=1e-7, atol=1e-9)
    return factor


def assert_solves_in_parts(rng, graph, diagonal, dense, own, ghosts):
    part, complement = factorised(graph, diagonal, own, ghosts)
    linking = dense[np.ix_(own, ghosts)]
    schur = -linking.T @ np.linalg.solve(dense[np.ix_(own, own)], linking)
    np.testing.assert_allclose(np.triu(complement.values.reshape(schur.shape)), np.triu(schur), rtol=1e-7, atol=1e-9)

    border, _ = factorised(graph, diagonal, ghosts, cliques=[ghosts], complements=[complement.packed()])
    side = rng.standard_normal(len(dense))
    part.vector[:], border.vector[:] = by_place(part, side), by_place(border, side)
    border.forward([part.forward(())])
    border.backward(np.zeros(0))
    part.backward(*border.on_cliques(border.vector))
    np.testing.assert_allclose(by_node(part, part.vector), np.linalg.solve(dense, side), rtol=1e-7, atol=1e-9)


SHAPES = pytest.mark.parametrize(("rows", "density"), [(2, 1.0), (9, 0.0), (40, 0.05), (120, 0.02), (400, 0.3)])


@SHAPES
@pytest.mark.parametrize("seed", range(3))
def test_it_solves_in_any_order(seed, rows, density):
    rng, graph, diagonal, dense = quasi_definite(seed, rows, density)
    assert_solves_whole(rng, graph, diagonal, dense, rng.permutation(len(dense)))


@SHAPES
def test_a_part_gives_the_schur_complement_and_with_the_border_the_solution(rows, density):
    rng, graph, diagonal, dense = quasi_definite(0, rows, density)
    ghosts, own = np.split(rng.permutation(len(dense)), [len(dense) // 3])
    assert_solves_in_parts(rng, graph, diagonal, dense, own, ghosts)


@pytest.mark.parametrize("is_exact", [True, False])
@pytest.mark.parametrize("count", [13, 40])
@pytest.mark.parametrize("seed", range(4))
def test_hours_of_one_pattern_are_factorised_side_by_side(seed, count, is_exact):
    rng, graph, diagonal, dense, order = hours(seed, count, is_exact)
    factor = assert_solves_whole(rng, graph, diagonal, dense, order)
    assert factor.batched > len(order) / 2
    assert_solves_in_parts(rng, graph, diagonal, dense, order[:-5], order[-5:])


def test_threads_that_share_the_updates_give_the_same_factor(monkeypatch):
    monkeypatch.setattr("arrowlp_workers.kkt.factor.SHARED_WORK", 1000)
    _, graph, diagonal, _ = quasi_definite(0, 400, 0.02)
    alone, shared = (PartFactor(graph, np.arange(len(diagonal)), NONE, threads=threads) for threads in (1, 3))
    for factor in (alone, shared, shared):
        factor.pivots[:] = by_place(factor, diagonal, gap=1.0)
        factor.factorise((), 0.0)
    assert shared.struct.get("targets_at") > alone.struct.get("targets_at")  # it has paused
    assert np.array_equal(alone.struct["values"], shared.struct["values"])


def test_the_krylov_method_solves_with_a_poor_preconditioner():
    rng, size = np.random.default_rng(0), 12
    dense, side, weights = (
        rng.normal(size=(size, size)) + 5 * np.eye(size),
        rng.normal(size=size),
        rng.uniform(1, 9, size),
    )
    vector, product = np.diag(dense).copy(), np.empty(size)
    krylov = Krylov(side, weights, vector, product)
    for _ in range(size):
        product[:] = (dense - np.diag(np.diag(dense))) @ vector
        effect, both, _ = krylov.orthogonalise(krylov.add_trial())
        (largest,) = krylov.descend(effect**0.5, both / effect**0.5)
    krylov.finish()
    assert largest < 1e-9
    np.testing.assert_allclose(vector, np.linalg.solve(dense, side), atol=1e-9)


def test_a_border_may_be_empty():
    _, graph, diagonal, _ = quasi_definite(0, 4, 0.5)
    border, complement = factorised(
        graph, diagonal, NONE, cliques=[NONE], complements=[Complement(*np.zeros((2, 0)), 0)]
    )
    assert border.own == complement.values.size == 0


def test_a_pivot_that_loses_its_sign_is_counted():
    """Dependent rows leave pivots that are nothing but rounding, and some of those are negative."""
    rng = np.random.default_rng(0)
    graph, diagonal = newton_graph(sp.csr_array(rng.standard_normal((30, 2)))), np.r_[-1, -1, np.full(30, 1e-30)]
    assert factorised(graph, diagonal, np.arange(32))[1].lost_pivots > 0


def test_a_long_factorisation_heeds_a_stop():
    _, graph, diagonal, _ = quasi_definite(0, 1600, 0.01)
    factor, stop = PartFactor(graph, np.arange(len(diagonal))[::-1], NONE), threading.Event()
    factor.pivots[:] = by_place(factor, diagonal, gap=1.0)
    stop.set()
    with pytest.raises(Interrupted), Deadline(stop=stop).in_force():
        factor.factorise((), 0.0)
