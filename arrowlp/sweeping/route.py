"""The order of a sweep's cases: from the middle outwards, each starting from the nearest that has been solved."""

from collections.abc import Callable, Iterable

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.results.result import Result

Start = Callable[[], Result | None]
"""It may have to read a file."""


class Route:
    def __init__(self, points: Floats, waiting: Iterable[int]) -> None:
        self._points, self.waiting = points, sorted(waiting)
        self._nearest, self._distances = np.full(len(points), -1), np.full(len(points), np.inf)
        self._starts: dict[int, Start] = {}

    def offer(self, case: int, start: Start) -> None:
        """Only the starts that a waiting case would take are kept."""
        distances = np.abs(self._points - self._points[case]).sum(axis=1)
        is_nearer = distances < self._distances
        self._nearest[is_nearer], self._distances[is_nearer], self._starts[case] = case, distances[is_nearer], start
        self._starts = {at: self._starts[at] for at in set(self._nearest[self.waiting].tolist())}

    def take(self) -> tuple[int, Start | None]:
        if self._starts:
            distances = self._distances[self.waiting]
        else:
            points = self._points[self.waiting]
            distances = np.abs(points - np.median(points, axis=0)).sum(axis=1)
        case = self.waiting.pop(int(np.argmin(distances)))
        return case, self._starts.get(int(self._nearest[case]))
