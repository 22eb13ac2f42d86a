"""From an LP to the system that Newton's method works on: presolved, scaled and ordered."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse, row_slabs, slab_of
from arrowlp_core.deadline import check_stop, in_case
from arrowlp_core.highs import Lp, minimisation
from arrowlp_core.model.labels import column_blocks
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.scaling import without_negligible_entries
from arrowlp_core.model.units import Units
from arrowlp_core.ordering.dissection import BORDER, dissect
from arrowlp_core.ordering.elimination import Elimination, newton_graph
from arrowlp_core.presolve.presolve import Presolved, presolve
from arrowlp_core.results.result import Structure
from arrowlp_master.methods.newton import parameters
from arrowlp_master.methods.newton.order_choice import Pattern, cheapest_order
from arrowlp_master.methods.newton.scaling import Factors, factors_for, without_residues
from arrowlp_workers.kkt.layout import COLUMN, EQUATION, INEQUALITY
from arrowlp_workers.kkt.part import System


class Cut(NamedTuple):
    owners: Ints
    """Each place's part, or BORDER."""
    border: Ints
    parts: int
    """Those that are not empty."""


@dataclass(frozen=True, eq=False)
class Analysis:
    presolved: Presolved
    system: System
    elimination: Elimination
    factors: Floats
    """They take a point of the system, its x and then its y, to the presolved LP."""
    objective_factor: float
    amount: float
    """The typical bound, which is 1 in the system."""
    given_cols: int
    heeds_all: bool
    """Whether noise and far bounds have swayed it."""

    def cut(self, parts: int) -> Cut:
        owners = dissect(self.elimination, parts)
        used = int(np.count_nonzero(np.bincount(owners - BORDER)[1:]))
        return Cut(owners, self.elimination.order[owners == BORDER], max(used, 1))

    def structure(self, cut: Cut) -> tuple[Structure, Ints, Ints]:
        """With the linking variables and the linking rows of the LP that was given."""
        border = self._given_nodes(cut.border)
        cols, rows = border[border < self.given_cols], border[border >= self.given_cols] - self.given_cols
        return Structure(cut.parts, len(cols), len(rows)), cols, rows

    def _given_nodes(self, nodes: Ints) -> Ints:
        """Their numbers among the given LP's columns and then its rows, in ascending order."""
        return np.sort(np.concatenate([self.presolved.cols, self.given_cols + self.presolved.rows])[nodes])

    def value(self, scaled: float) -> float:
        """Of the LP that was given."""
        return scaled * self.objective_factor + self.presolved.offset

    def restored(self, point: Floats, as_rays: bool = False) -> tuple[Floats, Floats]:
        cols = slice(0, len(self.presolved.cols))
        reduced_costs = (0.0 if as_rays else self.system.target[cols]) - slab_of(self.system.graph, cols) @ point
        reduced_costs *= self.objective_factor / self.factors[cols]
        x, y = np.split(point * self.factors, [cols.stop])
        return self.presolved.restored(x, y, reduced_costs, as_rays)

    def for_small_values(self) -> System:
        """With costs that pull towards zero each column that cannot cross it. Small values carry little rounding."""
        system = self.system
        pull = parameters.PULL * (1.0 * (system.lower >= 0) - (system.upper <= 0))
        return system._replace(target=np.where(system.kind == COLUMN, pull, system.target))

    def bytes_by_place(self) -> Floats:
        """An estimate of the memory for each node, in the order of elimination."""
        nonzeros = np.diff(self.system.graph.indptr)[self.elimination.order] / 2
        own = parameters.BYTES_PER_NODE + parameters.BYTES_PER_NONZERO * nonzeros
        return np.asarray(own + float(parameters.BYTES_PER_ENTRY) * self.elimination.counts)


def analyse(
    problem: Problem,
    heeds_all: bool = False,
    amount: float | None = None,
    find_units: Callable[[], Units] | None = None,
) -> Analysis:
    """A widened LP is given the `amount` of the first, since its zeros have become tiny bounds."""
    given = minimisation(problem)
    if not heeds_all:
        given = without_residues(given._replace(matrix=without_negligible_entries(problem, find_units)))
    lp, presolved = presolve(given)
    graph = newton_graph(lp.matrix)
    is_equation, is_free = lp.row_lower == lp.row_upper, np.isinf(lp.col_lower) & np.isinf(lp.col_upper)
    check_stop()
    with in_case(lambda: _scaled(lp, graph, heeds_all, amount)) as scaled:
        elimination = cheapest_order(Pattern(graph, is_equation, is_free, _linking(problem, presolved)))
        system, (rows, cols, price, amount) = scaled()
    system, factors = system._replace(is_leaf=elimination.leaves()), np.r_[cols * amount, rows * price]
    return Analysis(presolved, system, elimination, factors, price * amount, amount, problem.num_cols, heeds_all)


def _scaled(lp: Lp, graph: Sparse, heeds_all: bool, amount: float | None) -> tuple[System, Factors]:
    """The graph is scaled in place, which the search for an order does not mind. The leaves are not yet known."""
    rows, cols, price, own_amount = factors_for(lp, heeds_all)
    amount, of_nodes, is_equation = amount or own_amount, np.concatenate([cols, rows]), lp.row_lower == lp.row_upper
    for nodes in row_slabs(graph):
        starts = graph.indptr[nodes.start : nodes.stop + 1]
        entries = slice(starts[0], starts[-1])
        graph.data[entries] *= np.repeat(of_nodes[nodes], np.diff(starts)) * of_nodes[graph.indices[entries]]
    lower = np.concatenate([lp.col_lower / cols, lp.row_lower * rows]) / amount
    upper = np.concatenate([lp.col_upper / cols, lp.row_upper * rows]) / amount
    kind = np.concatenate([np.full(len(cols), COLUMN), np.where(is_equation, EQUATION, INEQUALITY)]).astype(np.int8)
    target = np.concatenate([lp.cost * cols / price, np.where(is_equation, lower[len(cols) :], 0.0)])
    return System(graph, kind, target, lower, upper, np.zeros(0, bool)), Factors(rows, cols, price, amount)


def _linking(problem: Problem, presolved: Presolved) -> Mask | None:
    """The nodes that the modeller has put outside the blocks."""
    if problem.row_blocks is None:
        return None
    cols = column_blocks(problem.matrix, problem.row_blocks, problem.col_blocks)
    linking = np.concatenate([cols[presolved.cols], problem.row_blocks[presolved.rows]]) < 0
    return linking if linking.sum() <= parameters.MOST_LINKING else None
