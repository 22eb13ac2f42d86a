import numpy as np
import pytest
import scipy.sparse as sp

from arrowlp_core.ordering.dissection import dissect
from arrowlp_core.ordering.elimination import Orderer, newton_graph


def random_graph(seed):
    rng = np.random.default_rng(seed)
    matrix = sp.csr_array(1.0 * (rng.random((30, 45)) < 0.06))
    return newton_graph(matrix), rng.random(30) < 0.5


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("way", [Orderer.by_minimum_degree, Orderer.by_nested_dissection])
def test_the_counts_are_those_of_a_dense_elimination(seed, way):
    graph, is_equation = random_graph(seed)
    if (elimination := way(Orderer(graph, is_equation, longest=40))) is None:
        pytest.skip("METIS is not installed")
    assert sorted(elimination.order) == list(range(75))
    filled = (graph.toarray() + np.eye(75))[np.ix_(elimination.order, elimination.order)] != 0
    for pivot in range(75):
        below = pivot + np.flatnonzero(filled[pivot:, pivot])
        assert elimination.counts[pivot] == len(below)
        filled[np.ix_(below, below)] = True


@pytest.mark.parametrize("parts", [2, 5])
def test_each_part_gets_one_stretch_of_the_order(parts):
    graph, is_equation = random_graph(0)
    elimination = Orderer(graph, is_equation, longest=40).by_minimum_degree()
    owners = dissect(elimination, parts)
    assert len(owners) == graph.shape[0] and (np.diff(owners) >= 0).all() and set(owners) == set(range(parts))
