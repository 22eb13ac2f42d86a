"""Spectahedra: the symmetric matrices whose eigenvalues lie in a simplex (Example 3.2.3)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats, Mask
from arrowlp_core.certificates.checks import positive, whole
from arrowlp_core.certificates.domain import Mirrored, SimpleDomain
from arrowlp_core.certificates.gram import weighted_gram
from arrowlp_core.certificates.simplex import Setup, Simplex


class Spectahedron(SimpleDomain):
    """The positive semidefinite matrices with `order` rows and this trace; or, if `solid`, at most this trace.

    A point is the matrix flattened: `point.reshape(order, order)` gives it back.
    """

    def __init__(self, order: int, trace: float = 1.0, *, solid: bool = False, setup: Setup = "entropy") -> None:
        self.order, self.trace = whole(order, "the spectahedron's order"), positive(trace, "the spectahedron's trace")
        self._spectrum = Simplex(order, trace, solid=solid, setup=setup)
        self.size, self.omega = self.order**2, self._spectrum.omega
        self.centre = np.diag(self._spectrum.centre).ravel()

    def _minimize(self, linear: Floats) -> Floats:
        return self._on_eigenvalues(self._spectrum._minimize, linear)

    def dual_norm(self, vector: Floats) -> float:
        return self._spectrum.dual_norm(np.asarray(np.linalg.eigvalsh(self._symmetric(vector)), float))

    def _tangent(self, vector: Floats) -> Floats:
        matrix = self._symmetric(vector)
        np.fill_diagonal(matrix, self._spectrum._tangent(matrix.diagonal().copy()))
        return matrix.ravel()

    def _outward(self, point: Floats) -> Floats | None:
        values, basis = np.linalg.eigh(self._symmetric(point))
        separator = self._spectrum._outward(values)
        return None if separator is None else _composed(separator, basis)

    def _axes(self) -> Floats:
        on_diagonal, (rows, columns) = self._spectrum._axes(), np.triu_indices(self.order, 1)
        diagonal = np.zeros((self.size, on_diagonal.shape[1]))
        diagonal[:: self.order + 1] = on_diagonal
        off, pairs = np.zeros((self.order, self.order, len(rows))), np.arange(len(rows))
        off[rows, columns, pairs] = off[columns, rows, pairs] = self.trace / np.sqrt(2)
        return np.hstack([diagonal, off.reshape(self.size, len(rows))])

    def _slope(self, point: Floats) -> Floats:
        return self._on_eigenvalues(self._spectrum._slope, point)

    def _mirror(self, slope: Floats) -> Mirrored:
        values, basis = np.linalg.eigh(self._symmetric(slope))
        shares = self._spectrum._shares(values)

        def curvature(rows: Floats, chosen: Mask) -> Floats:
            # In the eigenbasis an entry off the diagonal moves by a divided difference of the eigenvalues.
            turned = (basis.T @ rows[chosen].reshape(-1, self.order, self.order) @ basis).reshape(-1, self.size)
            apart, rise = np.subtract.outer(values, values), np.subtract.outer(shares.point, shares.point)
            rates = np.add.outer(shares.rates, shares.rates) / 2
            np.divide(rise, apart, out=rates, where=np.abs(apart) > 1e-7 * self.trace)
            np.fill_diagonal(rates, 0.0)
            every, diagonals = np.ones(len(turned), bool), turned[:, :: self.order + 1]
            return weighted_gram(turned, every, np.abs(rates).ravel()) + shares.curvature(diagonals, every)

        return Mirrored(_composed(shares.point, basis), curvature)

    def _described(self) -> dict[str, Any]:
        return {"order": self.order, "trace": self.trace, "solid": self._spectrum.solid, "setup": self._spectrum.setup}

    def _symmetric(self, vector: Floats) -> Floats:
        matrix = vector.reshape(self.order, self.order)
        return (matrix + matrix.T) / 2

    def _on_eigenvalues(self, function: Callable[[Floats], Floats], vector: Floats) -> Floats:
        values, basis = np.linalg.eigh(self._symmetric(vector))
        return _composed(function(values), basis)


def _composed(values: Floats, basis: Floats) -> Floats:
    return np.asarray((basis * values) @ basis.T).ravel()
