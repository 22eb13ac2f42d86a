"""An LP as it comes out of a modelling library."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.errors import InputError
from arrowlp_core.model.bounds import uncross
from arrowlp_core.results.result import Result


@dataclass(frozen=True, eq=False, kw_only=True)
class Extracted:
    """The arguments of a `Problem`, whose bounds may still cross by more than rounding."""

    cost: Floats
    matrix: Sparse
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    row_names: Sequence[str]
    col_names: Sequence[str]
    row_blocks: Any = None
    col_blocks: Any = None
    maximize: bool = False
    offset: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        uncross(self.row_lower, self.row_upper)
        uncross(self.col_lower, self.col_upper)


def refuse_integer(name: str, advice: str = "relax=True") -> InputError:
    return InputError(
        f'variable "{name}" is integer, and arrowlp solves linear programs only. Pass {advice} for the LP relaxation'
    )


def has_feasible_point(result: Result) -> bool:
    """An unfinished run's best values may still violate constraints, and must not pass for a solution then."""
    if result.status in ("infeasible", "unbounded") or result.x is None or result.primal_residual is None:
        return False
    return result.primal_residual <= result.feasibility_limit
