import numpy as np
import pytest
import scipy.sparse as sp

from arrowlp_core.ordering.elimination import Orderer, newton_graph
from arrowlp_workers.newton import order_choice, parameters
from arrowlp_workers.newton.order_choice import Pattern, cheapest_order


def pattern_of(matrix):
    rows, cols = matrix.shape
    return Pattern(newton_graph(sp.csr_array(matrix)), np.ones(rows, bool), np.zeros(cols, bool), None)


@pytest.fixture
def sizes_ordered(monkeypatch):
    """Every LP counts as large, and every order as worth a try. Gives the size of each order that is made."""
    monkeypatch.setattr(parameters, "AUDITION_EDGES", 0)
    monkeypatch.setattr(order_choice, "_repays", lambda *_: True)
    sizes, own = [], Orderer._completed
    monkeypatch.setattr(Orderer, "_completed", lambda *given: sizes.append(len((found := own(*given)).order)) or found)
    return sizes


def test_orders_that_gain_nothing_on_a_sample_are_not_made_for_the_whole(sizes_ordered):
    pattern = pattern_of(sp.diags_array([1.0, 1.0], offsets=[0, 1], shape=(4000, 4001)))
    cheapest_order(pattern)
    assert sizes_ordered[0] == 8001 and 0 < max(sizes_ordered[1:]) < 1000


def test_an_order_that_gains_on_a_sample_is_made_for_the_whole(sizes_ordered):
    """Each column of forty entries, taken first, would join its rows into a clique."""
    block = sp.hstack([sp.eye_array(40), np.ones((40, 1))])
    pattern = pattern_of(sp.block_diag([block] * 200))
    assert cheapest_order(pattern).counts.max() == 2
    assert pattern.orderer().by_minimum_degree().counts.max() > 40
