"""From an LP to the system that Newton's method works on: presolved, scaled and ordered."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse
from arrowlp_core.highs import Lp, minimisation
from arrowlp_core.model.labels import column_blocks
from arrowlp_core.model.problem import Problem
from arrowlp_core.ordering.elimination import Elimination, Orderer, newton_graph
from arrowlp_core.presolve.presolve import ESSENTIAL, REDUCTIONS, Presolved, presolve
from arrowlp_master.methods.newton import parameters
from arrowlp_workers.kkt.layout import COLUMN, EQUATION, INEQUALITY
from arrowlp_workers.kkt.part import System
from arrowlp_workers.subproblems.scale_estimates import typical


@dataclass(frozen=True, eq=False)
class Analysis:
    presolved: Presolved
    system: System
    elimination: Elimination
    factors: Floats
    """They take a point of the system, its x and then its y, to the presolved LP."""
    objective_factor: float
    given_cols: int

    def given_nodes(self, nodes: Ints) -> Ints:
        """Their numbers among the given LP's columns and then its rows, in ascending order."""
        return np.sort(np.concatenate([self.presolved.cols, self.given_cols + self.presolved.rows])[nodes])

    def value(self, scaled: float) -> float:
        """Of the LP that was given."""
        return scaled * self.objective_factor + self.presolved.offset

    def restored(self, point: Floats, as_rays: bool = False) -> tuple[Floats, Floats]:
        x, y = np.split(point * self.factors, [len(self.presolved.cols)])
        return self.presolved.restored(x, y, as_rays)

    def scaled_lp(self) -> Lp:
        system, cols = self.system, len(self.presolved.cols)
        bounds = system.lower[:cols], system.upper[:cols]
        return Lp(system.target[:cols], *bounds, system.graph[cols:, :cols], system.lower[cols:], system.upper[cols:])

    def for_small_values(self) -> "Analysis":
        """Of the scaled LP, with costs that pull towards zero each column that cannot cross it."""
        lp, target = self.scaled_lp(), self.system.target.copy()
        target[: len(lp.cost)] = 1.0 * (lp.col_lower >= 0) - (lp.col_upper <= 0)
        as_it_is, system = presolve(lp, reductions=()), self.system._replace(target=target)
        return Analysis(as_it_is, system, self.elimination, np.ones(len(target)), 1.0, len(lp.cost))

    def bytes_by_place(self) -> Floats:
        """An estimate of the memory for each node, in the order of elimination."""
        nonzeros = np.diff(self.system.graph.indptr)[self.elimination.order] / 2
        own = parameters.BYTES_PER_NODE + parameters.BYTES_PER_NONZERO * nonzeros
        return np.asarray(own + float(parameters.BYTES_PER_ENTRY) * self.elimination.counts)


def analyse_problem(problem: Problem, reduce: bool = True) -> Analysis:
    linking = None
    if problem.row_blocks is not None:
        cols = column_blocks(problem.matrix, problem.row_blocks, problem.col_blocks)
        linking = np.concatenate([cols, problem.row_blocks]) < 0
    return analyse(minimisation(problem), linking, reduce)


def analyse(given: Lp, linking: Mask | None = None, reduce: bool = True) -> Analysis:
    """`linking` marks the columns, and then the rows, that the modeller has put outside the blocks."""
    presolved = presolve(given, reductions=REDUCTIONS if reduce else ESSENTIAL)
    if linking is not None:
        linking = linking[np.concatenate([presolved.cols, len(given.cost) + presolved.rows])]
        linking = linking if linking.sum() <= parameters.MOST_LINKING else None
    lp = presolved.lp
    rows, cols = _equilibrated(lp.matrix)
    entries = lp.matrix.data * np.repeat(rows, np.diff(lp.matrix.indptr)) * cols[lp.matrix.indices]
    graph = newton_graph(sp.csr_array((entries, lp.matrix.indices, lp.matrix.indptr), lp.matrix.shape))
    lower = np.concatenate([lp.col_lower / cols, lp.row_lower * rows])
    upper = np.concatenate([lp.col_upper / cols, lp.row_upper * rows])
    price, amount = (
        2.0 ** round(np.log2(typical(sizes))) for sizes in (lp.cost * cols, np.concatenate([lower, upper]))
    )
    is_equation = lp.row_lower == lp.row_upper
    kind = np.concatenate([np.full(len(cols), COLUMN), np.where(is_equation, EQUATION, INEQUALITY)]).astype(np.int8)
    target = np.concatenate([lp.cost * cols / price, np.where(is_equation, lp.row_lower * rows / amount, 0.0)])
    system, factors = System(graph, kind, target, lower / amount, upper / amount), [cols * amount, rows * price]
    elimination = _ordered(Orderer(graph, is_equation, linking))
    return Analysis(presolved, system, elimination, np.concatenate(factors), price * amount, len(given.cost))


def _ordered(orderer: Orderer) -> Elimination:
    quick = orderer.by_minimum_degree()
    if quick.dense_seconds * parameters.ITERATIONS_TO_REPAY <= orderer.edges * parameters.METIS_SECONDS_PER_EDGE:
        return quick
    return min(quick, orderer.by_nested_dissection() or quick, key=lambda elimination: elimination.seconds)


def _equilibrated(matrix: Sparse) -> tuple[Floats, Floats]:
    """Powers of two for the rows and the columns, which bring each one's geometric mean near to 1."""
    logs, pattern = (
        sp.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
        for data in (np.log2(np.abs(matrix.data)), np.ones(matrix.nnz))
    )
    rows, cols = np.ones(matrix.shape[0]), np.ones(matrix.shape[1])
    row_sums, col_sums = logs @ cols, logs.T @ rows
    row_counts, col_counts, cols = np.maximum(pattern @ cols, 1), np.maximum(pattern.T @ rows, 1), 0 * cols
    for _ in range(parameters.SCALING_SWEEPS):
        rows = -(row_sums + pattern @ cols) / row_counts
        cols = -(col_sums + pattern.T @ rows) / col_counts
    return np.exp2(np.round(rows)), np.exp2(np.round(cols))
