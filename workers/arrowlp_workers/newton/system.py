"""The system of a presolved LP, or of a piece of one."""

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse, row_slabs
from arrowlp_core.highs import Lp
from arrowlp_core.ordering.elimination import Elimination
from arrowlp_workers.kkt.layout import COLUMN, EQUATION, INEQUALITY
from arrowlp_workers.kkt.part import System
from arrowlp_workers.newton import parameters
from arrowlp_workers.newton.order_choice import Pattern
from arrowlp_workers.newton.scaling import Factors


def pattern_of(lp: Lp, graph: Sparse, linking: Mask | None, is_last: Mask | None = None) -> Pattern:
    is_free = np.isinf(lp.col_lower) & np.isinf(lp.col_upper)
    linking = linking if linking is not None and linking.sum() <= parameters.MOST_LINKING else None
    return Pattern(graph, lp.row_lower == lp.row_upper, is_free, linking, is_last)


def scaled_system(lp: Lp, graph: Sparse, factors: Factors) -> System:
    """The graph is scaled in place, which the search for an order does not mind. No node is known to be a leaf."""
    rows, cols, price, amount = factors
    of_nodes, is_equation = np.concatenate([cols, rows]), lp.row_lower == lp.row_upper
    for nodes in row_slabs(graph):
        starts = graph.indptr[nodes.start : nodes.stop + 1]
        entries = slice(starts[0], starts[-1])
        graph.data[entries] *= np.repeat(of_nodes[nodes], np.diff(starts)) * of_nodes[graph.indices[entries]]
    lower = np.concatenate([lp.col_lower / cols, lp.row_lower * rows]) / amount
    upper = np.concatenate([lp.col_upper / cols, lp.row_upper * rows]) / amount
    kind = np.concatenate([np.full(len(cols), COLUMN), np.where(is_equation, EQUATION, INEQUALITY)]).astype(np.int8)
    target = np.concatenate([lp.cost * cols / price, np.where(is_equation, lower[len(cols) :], 0.0)])
    return System(graph, kind, target, lower, upper, np.zeros(len(kind), bool))


def for_small_values(system: System) -> System:
    """With costs that pull towards zero each column that cannot cross it. Small values carry little rounding."""
    pull = parameters.PULL * (1.0 * (system.lower >= 0) - (system.upper <= 0))
    return system._replace(target=np.where(system.kind == COLUMN, pull, system.target))


def bytes_by_place(graph: Sparse, elimination: Elimination) -> Floats:
    """An estimate of the memory for each node, in the order of elimination."""
    own = parameters.BYTES_PER_NODE + parameters.BYTES_PER_NONZERO * np.diff(graph.indptr)[elimination.order] / 2
    return np.asarray(own + float(parameters.BYTES_PER_ENTRY) * elimination.counts)


def iterate_factors(kind: Ints, of_points: Floats, objective_factor: float) -> Floats:
    """They take an iterate of the system to the LP."""
    of_slacks = np.where(kind == COLUMN, of_points, objective_factor / of_points)
    return np.array([of_points, of_slacks, of_slacks, objective_factor / of_slacks, objective_factor / of_slacks])
