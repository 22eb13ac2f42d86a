"""The sparse LDL' alone, beside dense linear algebra."""

import threading

import numpy as np
import pytest
import scipy.sparse as sp

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.ordering.elimination import newton_graph
from arrowlp_workers.kkt.factor import PartFactor

NONE = np.zeros(0, int)


def quasi_definite(seed, rows, density):
    """The graph of a random matrix, a diagonal that is negative on its columns, and the whole as a dense matrix."""
    rng, cols = np.random.default_rng(seed), rows + rows // 2
    matrix = sp.random_array((rows, cols), density=density, rng=rng, format="csr", data_sampler=rng.standard_normal)
    graph, diagonal = newton_graph(matrix), np.r_[-np.ones(cols), np.ones(rows)] * 10 ** rng.uniform(-2, 2, cols + rows)
    return rng, graph, diagonal, graph.toarray() + np.diag(diagonal)


def factorised(graph, diagonal, own, ghosts=NONE, cliques=(), complements=()):
    factor = PartFactor(graph, own, ghosts, cliques)
    factor.pivots[: factor.own] = diagonal[factor.nodes[: factor.own]]
    return factor, factor.factorise(complements, 0.0)


SHAPES = pytest.mark.parametrize(("rows", "density"), [(2, 1.0), (9, 0.0), (40, 0.05), (120, 0.02), (200, 0.3)])


@SHAPES
@pytest.mark.parametrize("seed", range(3))
def test_it_solves_in_any_order(seed, rows, density):
    rng, graph, diagonal, dense = quasi_definite(seed, rows, density)
    factor, complement = factorised(graph, diagonal, rng.permutation(len(dense)))
    side = rng.standard_normal(len(dense))
    factor.vector[:] = side[factor.nodes]
    factor.forward(())
    factor.backward(np.zeros(0))
    assert complement.lost_pivots == 0
    np.testing.assert_allclose(factor.vector, np.linalg.solve(dense, side)[factor.nodes], rtol=1e-7, atol=1e-9)


@SHAPES
def test_a_part_gives_the_schur_complement_and_with_the_border_the_solution(rows, density):
    rng, graph, diagonal, dense = quasi_definite(0, rows, density)
    ghosts, own = np.split(rng.permutation(len(dense)), [len(dense) // 3])
    part, complement = factorised(graph, diagonal, own, ghosts)
    linking = dense[np.ix_(own, ghosts)]
    schur = -linking.T @ np.linalg.solve(dense[np.ix_(own, own)], linking)
    np.testing.assert_allclose(np.triu(complement.values.reshape(schur.shape)), np.triu(schur), rtol=1e-7, atol=1e-9)

    border, _ = factorised(graph, diagonal, ghosts, cliques=[ghosts], complements=[complement])
    side, solution = rng.standard_normal(len(dense)), np.empty(len(dense))
    part.vector[:], border.vector[:] = side[part.nodes], side[border.nodes]
    border.forward([part.forward(())])
    border.backward(np.zeros(0))
    part.backward(*border.on_cliques(border.vector))
    solution[part.nodes] = part.vector
    np.testing.assert_allclose(solution, np.linalg.solve(dense, side), rtol=1e-7, atol=1e-9)


def test_a_pivot_that_loses_its_sign_is_counted():
    """Dependent rows leave pivots that are nothing but rounding, and some of those are negative."""
    rng = np.random.default_rng(0)
    graph, diagonal = newton_graph(sp.csr_array(rng.standard_normal((30, 2)))), np.r_[-1, -1, np.full(30, 1e-30)]
    assert factorised(graph, diagonal, np.arange(32))[1].lost_pivots > 0


def test_a_long_factorisation_heeds_a_stop():
    _, graph, diagonal, _ = quasi_definite(0, 1600, 0.01)
    factor, stop = PartFactor(graph, np.arange(len(diagonal))[::-1], NONE), threading.Event()
    factor.pivots[:] = diagonal[factor.nodes]
    stop.set()
    with pytest.raises(Interrupted), Deadline(stop=stop).in_force():
        factor.factorise((), 0.0)
