"""What a stoch file describes: independent random factors, or a list of scenarios."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from arrowlp_core.arrays import Floats, Ints

Mode = Literal["REPLACE", "ADD", "MULTIPLY"]


@dataclass(frozen=True, eq=False)
class Factor:
    """One INDEP variable or one block, independent of all others."""

    stage: int
    """When its outcome becomes known."""
    mode: Mode
    elements: Ints
    law: Literal["DISCRETE", "NORMAL", "UNIFORM"]
    values: Floats
    """Outcomes by elements; or the mean and variance; or the two ends."""
    probabilities: Floats

    def quantiles(self, shares: Floats) -> Floats:
        """The outcomes, by elements, that uniform draws stand for."""
        if self.law == "DISCRETE":
            edges = np.cumsum(self.probabilities)
            return self.values[np.searchsorted(edges / edges[-1], shares, side="right")]
        first, second = self.values
        if self.law == "UNIFORM":
            return np.asarray(first + (second - first) * shares[:, None])
        from scipy.special import ndtri

        return np.asarray(first + np.sqrt(second) * ndtri(np.maximum(shares, 2.0**-54))[:, None])


@dataclass(eq=False)
class Scenario:
    name: str
    parent: int
    """The parent's place in the list, or -1 for ROOT."""
    stage: int
    """The first in which it has its own decisions."""
    probability: float
    mode: Mode
    line: int
    changes: dict[int, float] = field(default_factory=dict)


def combined(mode: Mode, base: Floats, values: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return values if mode == "REPLACE" else base + values if mode == "ADD" else base * values
