"""An execution protocol with an accuracy certificate (Definition 2.2.1), and its file."""

import json
import os
import zipfile
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arrowlp_core.arrays import Floats, Mask
from arrowlp_core.certificates.checks import finite_array, finite_vector
from arrowlp_core.certificates.domain import Domain, SimpleDomain, require_domain
from arrowlp_core.certificates.euclidean import Ball, Box
from arrowlp_core.certificates.product import Product
from arrowlp_core.certificates.simplex import Simplex
from arrowlp_core.certificates.spectahedron import Spectahedron
from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.results.result import Certificate

FORMAT = 1
_TABLES = ("points", "vectors", "weights", "productive")


class Run:
    """The steps of a method, a row each, with their weights. The figures are computed from these alone.

    At a productive step the vector is the field's; at any other it separates the point from the domain. The weights
    are nonnegative, and those of productive steps sum to 1. Then the error of `solution` is at most `resolution`, for
    convex minimisation, saddle points, Nash equilibria and monotone variational inequalities (Theorem 2.2.1).
    """

    def __init__(
        self,
        points: ArrayLike,
        vectors: ArrayLike,
        weights: ArrayLike,
        domain: Domain,
        productive: ArrayLike | None = None,
    ) -> None:
        self.hull: SimpleDomain = require_domain(domain).hull
        self.weights = finite_vector(weights, "the weights")
        self.steps = len(self.weights)
        self.points, self.vectors = self._table(points, "the points"), self._table(vectors, "the vectors")
        flags = np.ones(self.steps) if productive is None else finite_vector(productive, "productive", self.steps)
        self.productive: Mask = flags != 0
        if (self.weights < 0).any():
            raise InputError(f"the weights must be nonnegative, but one is {self.weights.min():g}")
        if abs((total := self.weights[self.productive].sum()) - 1) > 1e-9:
            raise InputError(f"the weights of the productive steps must sum to 1, not {total:.12g}")
        self.solution: Floats = (self.weights * self.productive) @ self.points
        heights = np.einsum("ij,ij->i", self.vectors, self.points)
        self.resolution = highest(float(self.weights @ heights), self.weights @ self.vectors, self.hull)

    def __repr__(self) -> str:
        return f"<Run: resolution {self.resolution:.3g} after {self.steps} steps>"

    @property
    def certificate(self) -> Certificate:
        """The productive steps that have weight, in the form in which a solve's result reports them."""
        return Certificate.of(self.points, self.weights * self.productive)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a NumPy archive from which `load` recomputes the figures. It needs none of the oracles."""
        header = json.dumps({"format": FORMAT, "hull": {type(self.hull).__name__: self.hull._described()}})
        with atomic_write(path) as file:
            np.savez(file, header=np.bytes_(header), **{name: getattr(self, name) for name in _TABLES})

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Run":
        try:
            with open(path, "rb") as file, np.load(file, allow_pickle=False) as archive:
                header = json.loads(archive["header"].item())
                if header["format"] > FORMAT:
                    raise InputError(f"it has format {header['format']}, and this arrowlp reads {FORMAT}: upgrade")
                return Run(domain=_rebuilt(header["hull"]), **{name: archive[name] for name in _TABLES})
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except (AttributeError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error):
            raise InputError(f"{path} is not a saved run, or is damaged") from None

    def _table(self, rows: ArrayLike, what: str) -> Floats:
        table = finite_array(rows, what, copy=False)
        if table.shape != (self.steps, self.hull.size):
            raise InputError(f"{what} must have the shape {(self.steps, self.hull.size)}, not {table.shape}")
        return table


def highest(height: float, slope: Floats, hull: SimpleDomain) -> float:
    """The maximum of height - slope'x. Of a certificate's weighted sum, this is the resolution (30)."""
    return height - hull._least(slope)


def _rebuilt(description: dict[str, Any]) -> SimpleDomain:
    ((kind, arguments),) = description.items()
    if kind == "Product":
        return Product(*map(_rebuilt, arguments["parts"]))
    kinds: dict[str, Any] = {"Box": Box, "Ball": Ball, "Simplex": Simplex, "Spectahedron": Spectahedron}
    domain: SimpleDomain = kinds[kind](**arguments)
    return domain
