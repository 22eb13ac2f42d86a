"""The cuts' slopes as the level step multiplies them. Cuts stand in the order of their groups."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints


class Slopes:
    """Holds of each group only the columns that it has: a week of a year knows few of the storage levels."""

    def __init__(self, slopes: Floats, group: Ints, starts: Ints) -> None:
        (count, self._width), groups = slopes.shape, len(starts) - 1
        self._group, self._starts = group, starts
        self._summing = sp.csr_array((np.ones(count), np.arange(count), starts), (groups, count))
        present = np.logical_or.reduceat(slopes != 0, starts[:-1])
        most, longest = int(present.sum(axis=1).max()), int(np.diff(starts).max())
        self._compact = 3 * groups * (longest + 20) * most**2 < count * self._width**2
        self._values = slopes
        if self._compact:
            self._columns = np.argsort(~present, axis=1, kind="stable")[:, :most]
            self._values = np.take_along_axis(slopes, self._columns[group], axis=1)
            self._pairs = (self._columns[:, :, None] * self._width + self._columns[:, None, :]).ravel()
            self._padded, self._place = np.zeros((groups, longest, most)), np.arange(count) - starts[group]

    def times(self, w: Floats) -> Floats:
        if self._compact:
            return np.asarray(np.einsum("ij,ij->i", self._values, w[self._columns][self._group]))
        return self._values @ w

    def transposed_times(self, z: Floats) -> Floats:
        if self._compact:
            return np.bincount(self._columns.ravel(), self._by_group(z).ravel(), self._width).astype(float)
        return z @ self._values

    def moments(self, weights: Floats, totals: Floats) -> tuple[Floats, Floats]:
        """Each group's weighted mean slope, and the sum over all cuts of weight times the squared deviation from it.

        Centring first eliminates a group's value from the normal equations without cancellation.
        """
        means = self._by_group(weights / totals[self._group])
        centred = means[self._group]
        centred -= self._values
        centred *= np.sqrt(weights)[:, None]
        if not self._compact:
            return means, centred.T @ centred
        self._padded[self._group, self._place] = centred
        products = self._padded.transpose(0, 2, 1) @ self._padded
        wide = np.zeros((len(totals), self._width))
        np.put_along_axis(wide, self._columns, means, axis=1)
        return wide, np.bincount(self._pairs, products.ravel(), self._width**2).reshape(self._width, -1).astype(float)

    def _by_group(self, weights: Floats) -> Floats:
        self._summing.data = weights
        return np.asarray(self._summing @ self._values)
