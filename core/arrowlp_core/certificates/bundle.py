"""NERML's memory: a few affine functions, each a convex combination of the steps' h(x) = g'(point - x)."""

import numpy as np

from arrowlp_core.arrays import Floats


class Bundle:
    """Piece j is heights[j] - slopes[j]'x. There are `memory` of them, and one for the newest step."""

    def __init__(self, memory: int, size: int) -> None:
        self._slopes = np.zeros((memory + 1, size))
        self._heights, self._masses, self._multipliers, self._last_use = np.zeros((4, memory + 1))
        self._recipes = np.zeros((memory + 1, 64))
        """Each piece as weights on the protocol's own vectors, before those were scaled to length 1."""
        self._count = self._steps = 0
        self._seen_at, self._products = np.zeros(size), np.zeros(memory + 1)

    @property
    def slopes(self) -> Floats:
        return self._slopes[: self._count]

    @property
    def heights(self) -> Floats:
        return self._heights[: self._count]

    @property
    def masses(self) -> Floats:
        """Each recipe's sum over the productive steps."""
        return self._masses[: self._count]

    @property
    def multipliers(self) -> Floats:
        """Of the last projection, from which the next one starts."""
        return self._multipliers[: self._count]

    def values(self, point: Floats | None = None) -> Floats:
        """Of all pieces. Without a point, at the last one: that spares a pass over more memory than a cache holds."""
        if point is not None:
            self._seen_at, self._products[: self._count] = point, self.slopes @ point
        return self.heights - self._products[: self._count]

    def add(self, point: Floats, direction: Floats, norm: float, productive: bool) -> None:
        row = self._free_row()
        if self._steps == self._recipes.shape[1]:
            self._recipes = np.hstack([self._recipes, np.zeros_like(self._recipes)])
        self._slopes[row], self._heights[row], self._masses[row] = direction, direction @ point, productive / norm
        self._products[row] = direction @ self._seen_at
        self._recipes[row, : self._steps] = 0.0
        self._recipes[row, self._steps] = 1 / norm
        self._steps += 1
        self._multipliers[row], self._last_use[row] = 0.0, self._steps

    def use(self, multipliers: Floats) -> None:
        self._multipliers[: self._count] = multipliers
        self._last_use[self._multipliers > 0] = self._steps

    def weights(self, multipliers: Floats) -> Floats:
        """The certificate that this combination of the pieces stands for (Propositions 3.3.1 and 3.4.1)."""
        used = np.flatnonzero(multipliers)
        return np.asarray(multipliers[used] @ self._recipes[used, : self._steps] / (multipliers @ self.masses))

    def _free_row(self) -> int:
        """The aggregate of (40) stays a convex combination of the other rows, which is all that the analysis needs."""
        if self._count < len(self._heights):
            self._count += 1
            return self._count - 1
        if (idle := np.flatnonzero(self._multipliers == 0)).size:
            return int(idle[np.argmin(self._last_use[idle])])
        pair = np.argsort(self._multipliers)[:2]
        total = self._multipliers[pair].sum()
        for table in (self._slopes, self._heights, self._masses, self._products, self._recipes):
            table[pair[1]] = self._multipliers[pair] / total @ table[pair]
        self._multipliers[pair[1]] = total
        return int(pair[0])
