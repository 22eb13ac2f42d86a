"""The border of blocks that the workers own: presolved once they have been, and shared out over the tree."""

from collections.abc import Sequence

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Sparse, entry_rows
from arrowlp_core.highs import Lp, minimisation
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.scaling import without_negligible_entries
from arrowlp_core.presolve.presolve import presolve
from arrowlp_core.presolve.reduction import Held
from arrowlp_master.methods.newton import parameters
from arrowlp_workers.newton.bundle import Bearing
from arrowlp_workers.newton.owner import Loaded, Members
from arrowlp_workers.newton.parameters import MOST_LINKING
from arrowlp_workers.newton.scaling import without_residues
from arrowlp_workers.newton.tree import Tree


class PresolvedBorder:
    """Its members are the columns, and then the rows, that presolve has left."""

    def __init__(self, model: BlockProblem, loaded: Sequence[Loaded]) -> None:
        border = model.border
        sides = border.row_lower, border.row_upper, border.col_lower, border.col_upper
        problem = Problem(border.cost, border.matrix, *sides, maximize=model.maximize)
        lp = without_residues(minimisation(problem)._replace(matrix=without_negligible_entries(problem)))
        on_cols = Bearing.of_all([each.on_cols for each in loaded])
        on_rows = Bearing.of_all([each.on_rows for each in loaded])
        cost = lp.cost + np.bincount(on_cols.members, on_cols.added, len(lp.cost))
        shift = np.bincount(on_rows.members, on_rows.added, len(lp.row_lower))
        lp = lp._replace(cost=cost, row_lower=lp.row_lower + shift, row_upper=lp.row_upper + shift)
        self.lp, self._presolved = presolve(lp, Held(on_rows.touched, on_cols.touched))
        self._bounds, self._loaded = sides[2:], loaded
        self.offset, self.size = self._presolved.offset, sum(self.lp.matrix.shape)
        self.numbers = np.append(self._presolved.cols, self._presolved.rows)
        """Each member's among the model's linking variables, or among its rows outside the blocks."""

    def shared_out(self, tree: Tree) -> list[tuple[Ints, Members]]:
        """For each vertex, the members that it meets in ascending order, and what its site needs of them."""
        cols, matrix = len(self.lp.cost), self.lp.matrix
        touched = [self._touched(each) for each in self._loaded]
        first, last = np.full(self.size, len(tree.leaves)), np.full(self.size, -1)
        for leaf, at in enumerate(tree.leaves):
            first[touched[at]], last[touched[at]] = np.minimum(first[touched[at]], leaf), leaf
        homes = tree.homes(*_overlapping(first, last, matrix, len(tree.leaves)))
        ends = matrix.indices, cols + entry_rows(matrix)
        near, far = np.concatenate(ends), np.concatenate(ends[::-1])
        rising = np.flatnonzero(homes[near] < homes[far])
        rising = rising[np.argsort(homes[near[rising]], kind="stable")]
        by_edges = np.split(far[rising], np.searchsorted(homes[near[rising]], np.arange(1, len(touched))))
        shares = []
        for places in tree.places(homes, [np.append(*each) for each in zip(touched, by_edges, strict=True)]):
            met = np.sort(np.append(places.own, places.ghosts))
            own_cols, own_rows = met[met < cols], met[met >= cols]
            places, is_last = places.among(met), bool(places.cliques)
            if is_last and len(places.own) > MOST_LINKING:
                is_last = np.isin(places.own, np.concatenate(places.cliques))  # type: ignore[assignment]
            lp, in_order = _restricted(self.lp, own_rows - cols, own_cols), np.broadcast_to(is_last, len(places.own))
            members = Members(lp, self.numbers[own_cols], self.numbers[own_rows], places, places.own[in_order])
            shares.append((met, members))
        return shares

    def reduced(self, x: Floats, y: Floats) -> Floats:
        return np.concatenate(self._presolved.reduced(x, y))

    def restored(self, point: Floats, as_rays: bool) -> tuple[Floats, Floats]:
        """No reduction reads the reduced cost of a column that a block has an entry in."""
        x, y = np.split(point, [len(self.lp.cost)])
        x, y = self._presolved.restored(x, y, (0.0 if as_rays else self.lp.cost) - self.lp.matrix.T @ y, as_rays)
        return x if as_rays else np.clip(x, *self._bounds), y

    def _touched(self, loaded: Loaded) -> Ints:
        cols, rows = self._presolved.cols, self._presolved.rows
        of_rows = len(cols) + np.searchsorted(rows, loaded.on_rows.touched)
        return np.append(np.searchsorted(cols, loaded.on_cols.touched), of_rows)


def _overlapping(first: Ints, last: Ints, matrix: Sparse, leaves: int) -> tuple[Ints, Ints]:
    """Widens the members' spans of leaves until each has one, and those of a row and of its columns overlap.

    One of the two is then eliminated at or above the other. A row that is local, such as a level's bound by a
    capacity, stays low in the tree.
    """
    rows, cols = matrix.shape[1] + entry_rows(matrix), matrix.indices

    def widen(members: Ints, low: Ints, high: Ints) -> None:
        np.minimum.at(first, members, low)
        np.maximum.at(last, members, high)

    # A row that no block touches joins its most local column, and failing that goes to the root.
    joining = np.flatnonzero((last[rows] < 0) & (last[cols] >= 0))
    joining = joining[np.argsort((last - first)[cols[joining]], kind="stable")]
    joining = joining[np.unique(rows[joining], return_index=True)[1]]
    widen(rows[joining], first[cols[joining]], last[cols[joining]])
    is_loose = last < 0
    is_loose[cols] = False
    first[is_loose], last[is_loose] = 0, leaves - 1
    is_far = (last[cols] >= 0) & ((last[cols] < first[rows]) | (first[cols] > last[rows]))
    rises = is_far & (np.bincount(rows, is_far, len(first))[rows] > parameters.FAR_COLUMNS)
    widen(rows[rises], first[cols[rises]], last[cols[rises]])
    follows = (last[cols] < 0) | (is_far & ~rises)
    widen(cols[follows], first[rows[follows]], last[rows[follows]])
    return first, last


def _restricted(lp: Lp, rows: Ints, cols: Ints) -> Lp:
    matrix = lp.matrix[rows][:, cols]
    return Lp(lp.cost[cols], lp.col_lower[cols], lp.col_upper[cols], matrix, lp.row_lower[rows], lp.row_upper[rows])
