"""From an LP to the system that Newton's method works on: presolved, scaled and ordered."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse, slab_of
from arrowlp_core.deadline import check_stop, in_case
from arrowlp_core.highs import Lp, minimisation
from arrowlp_core.model.labels import column_blocks
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.scaling import without_negligible_entries
from arrowlp_core.model.units import Units
from arrowlp_core.ordering.dissection import dissect
from arrowlp_core.ordering.elimination import Elimination, newton_graph
from arrowlp_core.presolve.presolve import Presolved, presolve
from arrowlp_core.presolve.reduction import Held
from arrowlp_core.results.result import Structure
from arrowlp_workers.kkt.layout import EQUATION
from arrowlp_workers.kkt.part import System
from arrowlp_workers.newton.order_choice import cheapest_order
from arrowlp_workers.newton.scaling import Factors, factors_for, without_residues
from arrowlp_workers.newton.system import bytes_by_place, pattern_of, scaled_system


class Cut(NamedTuple):
    owners: Ints
    """Each place's stretch of the order."""
    places: Ints
    """Those of the border; `border` has their nodes."""
    border: Ints
    spans: tuple[Ints, Ints]
    """The first and the last stretch that each of them joins."""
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
        firsts = owners[self.elimination.first_neighbours]
        places = np.flatnonzero(firsts < owners)
        used = np.count_nonzero(np.bincount(owners, minlength=parts) > np.bincount(owners[places], minlength=parts))
        return Cut(owners, places, self.elimination.order[places], (firsts[places], owners[places]), max(int(used), 1))

    def structure(self, cut: Cut) -> tuple[Structure, Ints, Ints]:
        """With the linking variables and the linking rows of the LP that was given."""
        border = self._given_nodes(cut.border)
        cols, rows = border[border < self.given_cols], border[border >= self.given_cols] - self.given_cols
        return Structure(cut.parts, len(cols), len(rows)), cols, rows

    def _given_nodes(self, nodes: Ints) -> Ints:
        """Their numbers among the given LP's columns and then its rows, in ascending order."""
        return np.sort(np.concatenate([self.presolved.cols, self.given_cols + self.presolved.rows])[nodes])

    def restored(self, point: Floats, as_rays: bool = False) -> tuple[Floats, Floats]:
        cols = slice(0, len(self.presolved.cols))
        reduced_costs = (0.0 if as_rays else self.system.target[cols]) - slab_of(self.system.graph, cols) @ point
        reduced_costs *= self.objective_factor / self.factors[cols]
        x, y = np.split(point * self.factors, [cols.stop])
        return self.presolved.restored(x, y, reduced_costs, as_rays)

    def moved(self, old: Lp, new: Lp, held: Held) -> "Analysis":
        """For an LP that differs from the analysed one only in the numbers of columns and rows that presolve held."""
        cols, rows = np.searchsorted(self.presolved.cols, held.cols), np.searchsorted(self.presolved.rows, held.rows)
        rows = len(self.presolved.cols) + rows
        target, lower, upper = (each.copy() for each in (self.system.target, self.system.lower, self.system.upper))
        target[cols] += (new.cost - old.cost)[held.cols] * self.factors[cols] / self.objective_factor
        for bounds, side in ((lower, "lower"), (upper, "upper")):
            bounds[cols] = getattr(new, f"col_{side}")[held.cols] / self.factors[cols]
            before, after = (
                np.nan_to_num(getattr(lp, f"row_{side}")[held.rows], posinf=0, neginf=0) for lp in (old, new)
            )
            bounds[rows] += (after - before) * self.factors[rows] / self.objective_factor
        target[rows] = np.where(self.system.kind[rows] == EQUATION, lower[rows], 0.0)
        return replace(self, system=self.system._replace(target=target, lower=lower, upper=upper))

    def sizes(self) -> tuple[int, int, int]:
        """Rows, columns and nonzeros of the presolved LP."""
        return len(self.presolved.rows), len(self.presolved.cols), self.system.graph.nnz // 2

    def bytes_by_place(self) -> Floats:
        return bytes_by_place(self.system.graph, self.elimination)


def analyse(
    problem: Problem,
    heeds_all: bool = False,
    amount: float | None = None,
    find_units: Callable[[], Units] | None = None,
    held: Held | None = None,
    like: Analysis | None = None,
) -> Analysis:
    """A widened LP is given the `amount` of the first, since its zeros have become tiny bounds.

    The order of the analysis that this one may be `like` is kept if presolve leaves the same pattern.
    """
    given = minimisation(problem)
    if not heeds_all:
        given = without_residues(given._replace(matrix=without_negligible_entries(problem, find_units)))
    lp, presolved = presolve(given, held)
    graph = newton_graph(lp.matrix)
    check_stop()
    with in_case(lambda: _scaled(lp, graph, heeds_all, amount)) as scaled:
        if like and _is_same_pattern(like.system, graph, lp):
            elimination = like.elimination
        else:
            elimination = cheapest_order(pattern_of(lp, graph, _linking(problem, presolved)))
        system, factors = scaled()
    system, unit = system._replace(is_leaf=elimination.leaves()), factors.price * factors.amount
    return Analysis(
        presolved, system, elimination, factors.of_points(), unit, factors.amount, problem.num_cols, heeds_all
    )


def _is_same_pattern(system: System, graph: Sparse, lp: Lp) -> bool:
    equations = system.kind[len(lp.cost) :] == EQUATION, lp.row_lower == lp.row_upper
    pairs = equations, (system.graph.indptr, graph.indptr), (system.graph.indices, graph.indices)
    return all(np.array_equal(*pair) for pair in pairs)


def _scaled(lp: Lp, graph: Sparse, heeds_all: bool, amount: float | None) -> tuple[System, Factors]:
    factors = factors_for(lp, heeds_all)
    factors = factors._replace(amount=amount or factors.amount)
    return scaled_system(lp, graph, factors), factors


def _linking(problem: Problem, presolved: Presolved) -> Mask | None:
    """The nodes that the modeller has put outside the blocks."""
    if problem.row_blocks is None:
        return None
    cols = column_blocks(problem.matrix, problem.row_blocks, problem.col_blocks)
    return np.asarray(np.concatenate([cols[presolved.cols], problem.row_blocks[presolved.rows]]) < 0)
