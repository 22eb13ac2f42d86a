"""A model made ready for the loop."""

from dataclasses import dataclass

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.model.arrow import Blocks, Border
from arrowlp_core.model.base import Model
from arrowlp_core.model.scaling import Scaling
from arrowlp_core.model.units import Units
from arrowlp_core.options import Options
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Round
from arrowlp_core.structure.plan import Plan


@dataclass(frozen=True)
class Task:
    """Holds no names, so that it is cheap to send to the master."""

    model: Model
    """The user's LP, on which answers are verified."""
    units: Units
    """Of that LP."""
    plan: Plan | None
    """The LP that the method works on, if that is another, and how it maps back."""
    options: Options
    method: str
    arrow: tuple[Border, Blocks] | None = None
    """The planned LP in blocks. None unless the method is a cutting-plane one."""
    compiled: bool = False
    """Whether workers try the compiled simplex before HiGHS."""
    start: Checkpoint | None = None
    history: tuple[Round, ...] = ()
    """The rounds of this solve under its earlier masters and methods."""
    analysis: object = None
    """What the method has worked out about the planned LP beforehand."""
    variant: str = ""
    """Which of its ways the method takes, if it has several."""
    budget: int | None = None
    """The work after which the method gives way to another, as it counts that."""
    is_widened: bool = False
    """Whether the planned LP's rows have been widened by their rounding errors."""
    is_altered: bool = False
    """Whether it has other bounds or costs than the user's, for that reason or another."""

    @property
    def is_whole(self) -> bool:
        """Whether it has no use for workers."""
        return self.method == "highs"

    @property
    def planned(self) -> Model:
        return self.plan.problem if self.plan else self.model

    @property
    def border(self) -> Border:
        assert self.arrow is not None
        return self.arrow[0]

    @property
    def blocks(self) -> Blocks:
        assert self.arrow is not None
        return self.arrow[1]

    @property
    def scaling(self) -> Scaling | None:
        return self.plan.scaling if self.plan else None

    @property
    def objective_factor(self) -> float:
        """What a difference of one in the methods' values is in the user's objective."""
        return self.scaling.objective if self.scaling else 1.0

    def point_factors(self) -> Floats:
        """They take a point of the border, its values and then its prices, to the user's units."""
        cols, rows = self.border.cols, self.border.rows[: self.border.linking_rows]
        return self.scaling.of_point(cols, rows) if self.scaling else np.ones(len(cols) + len(rows))

    def planned_pair(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The user's values and duals, for a planned LP with the same columns and rows."""
        y, scaling = -y if self.model.maximize else y, self.scaling
        return (x / scaling.cols, y / scaling.duals) if scaling else (x, y)

    def objective(self, value: float) -> float:
        """The user's objective at this value of the minimisation that methods work on."""
        return (-value if self.model.maximize else value) * self.objective_factor + self.model.offset

    def value(self, objective: float) -> float:
        return (objective - self.model.offset) * (-1.0 if self.model.maximize else 1.0) / self.objective_factor

    def gap_scale(self, value: float) -> float:
        """What the verifier measures a gap against at this value, in the methods' units."""
        return self.units.objective_scale(self.objective(value)) / self.objective_factor
