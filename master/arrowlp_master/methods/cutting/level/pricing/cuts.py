"""A sparse cut for each group and point: the cost of the group's answer, and its usage of the linking rows."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_master.methods.cutting.level.pricing import parameters
from arrowlp_workers.messages import Answers


class SparseCuts:
    def __init__(self, rows: int, groups: int) -> None:
        self.groups, self.usage = groups, sp.csr_array((0, rows))
        self.cost: Floats = np.zeros(0)
        self.weight: Floats = np.zeros(0)
        self.group: Ints = np.zeros(0, int)
        self.point: Ints = np.zeros(0, int)
        self._idle: Ints = np.zeros(0, int)

    def add(self, point: int, answers: Answers) -> None:
        """An answer that a group has given before only renews that cut."""
        usage, groups = sp.csr_array(answers.usage), np.arange(self.groups)
        probe = np.random.default_rng(0).uniform(1, 2, usage.shape[1])
        repeated = (self.cost == answers.cost[self.group]) & (self.usage @ probe == (usage @ probe)[self.group])
        self._idle[repeated] = 0
        new = np.setdiff1d(groups, self.group[repeated])
        self.usage = sp.vstack([self.usage, usage[new]], format="csr")
        self.cost, self.weight = np.append(self.cost, answers.cost[new]), np.append(self.weight, np.zeros(len(new)))
        self.group, self.point = np.append(self.group, new), np.append(self.point, np.full(len(new), point))
        self._idle = np.append(self._idle, np.zeros(len(new), int))

    def weigh(self, weights: Floats) -> None:
        self.weight, largest = weights, np.zeros(self.groups)
        np.maximum.at(largest, self.group, weights)
        self._idle = np.where(weights < parameters.IDLE_WEIGHT * largest[self.group], self._idle + 1, 0)

    def drop_idle(self, patience: int) -> None:
        kept: Mask = self._idle < patience
        self.usage, self.cost, self.weight = self.usage[kept], self.cost[kept], self.weight[kept]
        self.group, self.point, self._idle = self.group[kept], self.point[kept], self._idle[kept]

    def by_group(self) -> dict[int, dict[int, float]]:
        """Each point's weight."""
        weights: dict[int, dict[int, float]] = {group: {} for group in range(self.groups)}
        for group, point, weight in zip(self.group.tolist(), self.point.tolist(), self.weight.tolist(), strict=True):
            weights[group][point] = weight
        return weights
