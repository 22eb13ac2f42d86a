"""How a problem is to be solved: by which blocks, or whole."""

from dataclasses import dataclass

from arrowlp_core.arrays import Floats
from arrowlp_core.model.problem import Problem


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

    def restore_columns(self, x: Floats) -> Floats:
        """The user's values, or column ray."""
        return x[: self.num_cols]

    def restore_rows(self, y: Floats) -> Floats:
        """The user's duals, or row ray."""
        return y[: self.num_rows]
