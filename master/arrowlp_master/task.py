"""A model made ready for the loop."""

from dataclasses import dataclass

from arrowlp_core.model.arrow import Blocks, Border
from arrowlp_core.model.base import Model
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
    """The planned LP in blocks. None where it is solved whole."""
    compiled: bool = False
    """Whether workers try the compiled simplex before HiGHS."""
    start: Checkpoint | None = None
    history: tuple[Round, ...] = ()
    """The rounds of this solve under its earlier masters and methods."""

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

    def objective(self, value: float) -> float:
        """The user's objective at this value of the minimisation that methods work on."""
        return (-value if self.model.maximize else value) + self.model.offset

    def value(self, objective: float) -> float:
        return (objective - self.model.offset) * (-1.0 if self.model.maximize else 1.0)
