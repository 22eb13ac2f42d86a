"""How a problem is to be solved: by which blocks, or whole."""

from dataclasses import dataclass

from arrowlp_core.arrays import Floats
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.scaling import Scaling


@dataclass(frozen=True, eq=False)
class Plan:
    """`problem` has no `row_blocks` if it is to be solved whole.

    It is equivalent to the user's LP and begins with the user's rows and columns, in their order. Any that a
    reformulation adds come after those.
    """

    problem: Problem
    num_rows: int
    """Of the user's LP; `num_cols` likewise."""
    num_cols: int
    reason: str = ""
    """Why the LP is to be solved whole."""
    scaling: Scaling | None = None
    """From `problem` back to the user's units."""

    def restore_columns(self, x: Floats) -> Floats:
        """The user's values, or column ray."""
        return (x * self.scaling.cols if self.scaling else x)[: self.num_cols]

    def restore_rows(self, y: Floats) -> Floats:
        """The user's duals, or row ray."""
        return (y * self.scaling.duals if self.scaling else y)[: self.num_rows]


@dataclass(frozen=True, eq=False)
class BlockPlan(Plan):
    """For a model that comes in blocks, which is only ever scaled."""

    problem: BlockProblem  # type: ignore[assignment]
