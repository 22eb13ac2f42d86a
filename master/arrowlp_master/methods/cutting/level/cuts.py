"""The cuts of a model: `value[group] + slopes @ w >= floor - bound * sensitivity`."""

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask


class Cuts:
    """Held in the order of their points. `bound` is the box or penalty that a cut may rest on."""

    def __init__(self, width: int, groups: int) -> None:
        self.groups, self.bound, self._points_added = groups, 0.0, 0
        self.slopes: Floats = np.zeros((0, width))
        self.floor: Floats = np.zeros(0)
        self.sensitivity: Floats = np.zeros(0)
        self.group: Ints = np.zeros(0, int)
        self.point: Ints = np.zeros(0, int)
        self.weight: Floats = np.zeros(0)
        """In the certificate."""
        self.last_use: Ints = np.zeros(0, int)
        """The newest point at which the cut had weight."""
        self.tight: Mask = np.zeros(0, bool)
        """Whether it is out of the last simplex basis."""

    def __len__(self) -> int:
        return len(self.floor)

    def add(self, point: int, slopes: Floats, floor: Floats, sensitivity: Floats) -> None:
        """One cut for each group. At a point that was asked before, they replace those that are left of it."""
        if point < self._points_added:
            old = np.flatnonzero(self.point == point)
            groups = self.group[old]
            self.slopes[old], self.floor[old] = slopes[groups], floor[groups]
            self.sensitivity[old] = sensitivity[groups]
            return
        self.append(point, np.arange(self.groups), slopes, floor, sensitivity)

    def append(self, point: int, groups: Ints, slopes: Floats, floor: Floats, sensitivity: Floats) -> None:
        """Cuts for these groups, at the newest point. It replaces every array, so a shallow copy may append."""
        self._points_added, stamps = point + 1, np.full(len(groups), point)
        new = {"slopes": slopes, "floor": floor, "sensitivity": sensitivity, "group": groups, "point": stamps}
        new |= {"weight": np.zeros(len(groups)), "last_use": stamps, "tight": np.zeros(len(groups), bool)}
        for name, values in new.items():
            setattr(self, name, np.concatenate([getattr(self, name), values]))

    def keep(self, kept: Mask) -> None:
        for name in ("slopes", "floor", "sensitivity", "group", "point", "weight", "last_use", "tight"):
            setattr(self, name, getattr(self, name)[kept])

    def forget(self, limit: int) -> None:
        """Keep `limit` cuts, those that had weight most lately, and any that the last solve rests on."""
        if len(self) > limit:
            kept = self.tight | (self.weight != 0)
            kept[np.argsort(self.last_use, kind="stable")[len(self) - limit :]] = True
            self.keep(kept)

    def effective_floor(self) -> Floats:
        return self.floor - self.bound * self.sensitivity

    def heights(self, w: Floats) -> Floats:
        """What each cut asks of its group's value at `w`."""
        return self.effective_floor() - self.slopes @ w

    def group_maxima(self, values: Floats) -> Floats:
        maxima = np.full(self.groups, -np.inf)
        np.maximum.at(maxima, self.group, values)
        return maxima

    def points_by_group(self) -> list[set[int]]:
        points: list[set[int]] = [set() for _ in range(self.groups)]
        for group, point in zip(self.group.tolist(), self.point.tolist(), strict=True):
            points[group].add(point)
        return points

    def weighty_points(self) -> set[int]:
        return set(self.point[self.weight != 0].tolist())

    def weights_by_group(self) -> list[dict[int, float]]:
        weights: list[dict[int, float]] = [{} for _ in range(self.groups)]
        for cut in np.flatnonzero(self.weight):
            weights[self.group[cut]][int(self.point[cut])] = float(self.weight[cut])
        return weights
