"""The three LPs that a solve may work on, as changes to the user's costs and bounds. All are minimisations."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Lp
from arrowlp_core.model.arrow import Block, Border
from arrowlp_core.results.result import Phase

Part = TypeVar("Part", Block, Border)


def in_phase(part: Part, phase: Phase, cost_factor: float) -> Part:
    """`cost_factor` is -1 for a maximisation."""
    if phase == "feasibility":
        return replace(part, cost=np.zeros(len(part.cost)))
    if cost_factor != 1:
        part = replace(part, cost=part.cost * cost_factor)
    if phase == "optimality":
        return part
    col_lower, col_upper, row_lower, row_upper = recession_bounds(part)
    return replace(part, col_lower=col_lower, col_upper=col_upper, row_lower=row_lower, row_upper=row_upper)


def recession_bounds(part: Block | Border | Lp) -> tuple[Floats, Floats, Floats, Floats]:
    """Column and row bounds of the directions that cross no bound, within a unit box."""
    return (
        np.where(np.isfinite(part.col_lower), 0.0, -1.0),
        np.where(np.isfinite(part.col_upper), 0.0, 1.0),
        np.where(np.isfinite(part.row_lower), 0.0, -np.inf),
        np.where(np.isfinite(part.row_upper), 0.0, np.inf),
    )
