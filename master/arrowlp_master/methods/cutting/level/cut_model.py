"""What the two models have in common: an LP that grows by cuts, is minimised, and proposes the next point."""

from abc import ABC, abstractmethod
from copy import copy
from typing import Self

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.highs import Lp, new_highs
from arrowlp_master.methods.cutting.domain import admits
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.methods.cutting.level.cuts import Cuts
from arrowlp_master.methods.cutting.level.minimiser import Minimiser, Minimum
from arrowlp_master.methods.cutting.level.projection import Aim, level_point


class CutModel(ABC):
    """Minimises `frame.cost @ w` plus one value for each of its groups, each a sum of the oracle's groups."""

    frame: Lp
    units: Floats
    pull: Floats
    """1 for the columns that make up the point, and nearly 0 for the others."""
    minimum: Minimum

    def __init__(self, width: int, groups: int, oracle_groups: int, memory: int) -> None:
        self.cuts, self._memory = Cuts(width, groups), memory
        self.group_of: Ints = np.arange(oracle_groups) * groups // oracle_groups
        self.firsts: Ints = np.searchsorted(self.group_of, np.arange(groups))
        self._minimiser = Minimiser()
        self.near: Floats = np.zeros(width)
        """Where the next minimum is expected."""

    @abstractmethod
    def apply_bounds(self) -> None:
        """Rebuild the frame from the artificial bounds as they now are."""

    def branch(self) -> Self:
        """A copy that may take new cuts, and then be minimised, while this one stays as it is."""
        other = copy(self)
        other.cuts, other._minimiser = copy(self.cuts), copy(self._minimiser)
        return other

    def block_term(self) -> float:
        """What the value owes to the box on the blocks' columns, or to blocks that stray from the linking values."""
        return float(np.abs(self.cuts.weight) @ self.cuts.sensitivity) * self.cuts.bound

    def summed(self, by_oracle_group: Floats) -> Floats:
        return np.add.reduceat(by_oracle_group, self.firsts, axis=0)

    def minimise(self, magnitude: float) -> None:
        units = np.maximum(self.units, np.abs(self.near))
        self.minimum = self._minimiser.minimise(self.frame, self.cuts, units, self.near, magnitude)
        self.cuts.forget(self._memory)

    def drop(self, points: set[int]) -> bool:
        """Remove these points' cuts, unless that would leave a group without any."""
        kept = ~np.isin(self.cuts.point, list(points))
        if len(np.unique(self.cuts.group[kept])) < self.cuts.groups:
            return False
        self.cuts.keep(kept)
        self._minimiser = Minimiser()
        return True

    def value_at(self, w: Floats) -> float:
        return float(self.frame.cost @ w + self.cuts.group_maxima(self.cuts.heights(w)).sum())

    def step(self, centre: Floats, room: float) -> Floats:
        """A point near `centre` at which the model is at most `room` above its minimum."""
        frame, lowest = self.frame, self.minimum.w
        point = lowest
        if room > 0:
            level = self.minimum.value + room
            centre = np.clip(centre, frame.col_lower, frame.col_upper)
            point = inside = lowest + (centre - lowest) * room / max(self.value_at(centre) - self.minimum.value, room)
            if (len(self.cuts) + len(frame.row_lower) + len(centre)) * len(centre) ** 2 > parameters.DENSE_STEP_LIMIT:
                found = self._sparse_step(level)
            else:
                aim = Aim(centre, np.maximum(self.units, np.abs(centre)), self.pull, level, room)
                found = level_point(frame, self.cuts, aim, inside)
            if (
                found is not None
                and admits(frame, found)
                and self.value_at(found) <= level + parameters.LEVEL_OVERSHOOT * room
            ):
                point = found
            elif not admits(frame, inside):
                point = lowest
        self.near = np.clip(point, frame.col_lower, frame.col_upper)
        return self.near

    def _sparse_step(self, level: float) -> Floats | None:
        frame, cuts, free = self.frame, self.cuts, np.full(self.cuts.groups, np.inf)
        members = sp.csr_array((np.ones(len(cuts)), (np.arange(len(cuts)), cuts.group)), (len(cuts), cuts.groups))
        rows = [[frame.matrix, None], [sp.csr_array(cuts.slopes), members], [frame.cost[None], np.ones((1, len(free)))]]
        lp = Lp(
            np.zeros(len(frame.cost) + cuts.groups),
            np.concatenate([frame.col_lower, -free]),
            np.concatenate([frame.col_upper, free]),
            sp.block_array(rows, format="csc"),
            np.concatenate([frame.row_lower, cuts.effective_floor(), [-np.inf]]),
            np.concatenate([frame.row_upper, np.full(len(cuts), np.inf), [level]]),
        )
        highs = new_highs(
            lp, solver="ipx", run_crossover="off", presolve="off", ipm_iteration_limit=parameters.SPARSE_ITERATIONS
        )
        highs.run()
        solution = highs.getSolution()
        return np.array(solution.col_value)[: len(frame.cost)] if solution.value_valid else None
