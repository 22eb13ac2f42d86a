"""The cuts' slopes and the border's rows as the level step multiplies them."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints
from arrowlp_master.methods.cutting.scatter import scatter_matrix

SHORT_ROW = 8


class Slopes:
    """Holds of each group only the columns that it has: a week of a year knows few of the storage levels."""

    def __init__(self, slopes: Floats, order: Ints, columns: Ints, units: Floats, starts: Ints) -> None:
        """Takes these `columns` in these `units`, and the cuts in the `order` that has each group at its start."""
        count, self._width, groups = len(order), len(columns), len(starts) - 1
        self._group = group = np.repeat(np.arange(groups), np.diff(starts))
        self._summing = sp.csr_array((np.ones(count), np.arange(count), starts), (groups, count))
        present = np.logical_or.reduceat((slopes != 0)[order], starts[:-1])[:, columns]
        most, longest = int(present.sum(axis=1).max()), int(np.diff(starts).max())
        self._compact = 3 * groups * (longest + 20) * most**2 < count * self._width**2
        if not self._compact:
            self._values = slopes[order] if len(columns) == slopes.shape[1] else slopes[np.ix_(order, columns)]
            self._values *= units
        else:
            self._columns = np.argsort(~present, axis=1, kind="stable")[:, :most]
            own = self._columns[group]
            self._values = slopes[order[:, None], columns[own]] * units[own]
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
        if not self._compact:
            return means, scatter_matrix(self._values, means, self._group, weights)
        centred = means[self._group]
        centred -= self._values
        centred *= np.sqrt(weights)[:, None]
        self._padded[self._group, self._place] = centred
        products = self._padded.transpose(0, 2, 1) @ self._padded
        wide = np.zeros((len(totals), self._width))
        np.put_along_axis(wide, self._columns, means, axis=1)
        return wide, np.bincount(self._pairs, products.ravel(), self._width**2).reshape(self._width, -1).astype(
            float, copy=False
        )

    def _by_group(self, weights: Floats) -> Floats:
        self._summing.data = weights
        return np.asarray(self._summing @ self._values)


class RowProducts:
    """The outer products of rows. A short one, such as a storage level below its capacity, has few entries."""

    def __init__(self, rows: Floats) -> None:
        lengths = np.count_nonzero(rows, axis=1)
        self._is_short = lengths <= SHORT_ROW
        self._long, short = rows[~self._is_short], rows[self._is_short]
        columns = np.argsort(short == 0, axis=1, kind="stable")[:, : lengths[self._is_short].max(initial=0)]
        values = np.take_along_axis(short, columns, axis=1)
        self._pairs = (columns[:, :, None] * rows.shape[1] + columns[:, None, :]).ravel()
        self._products = values[:, :, None] * values[:, None, :]

    def add_to(self, total: Floats, weights: Floats) -> None:
        """`total` must be in C's order."""
        if len(self._long):
            total += np.dot(self._long.T * weights[~self._is_short], self._long)
        np.add.at(total.reshape(-1), self._pairs, (self._products * weights[self._is_short, None, None]).ravel())
