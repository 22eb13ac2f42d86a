"""A model made ready for the loop."""

from dataclasses import dataclass

from arrowlp_core.model.arrow import Blocks, Border
from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Round
from arrowlp_core.structure.plan import Plan


@dataclass(frozen=True)
class Task:
    """Holds no names, so that it is cheap to send to the master."""

    model: Model
    """The user's LP, on which answers are verified."""
    plan: Plan | None
    """How the LP that `border` and `blocks` make up maps back to it, if they differ."""
    border: Border
    blocks: Blocks
    options: Options
    compiled: bool
    """Whether workers try the compiled simplex before HiGHS."""
    start: Checkpoint | None = None
    history: tuple[Round, ...] = ()
    """The rounds of this solve under its earlier masters."""

    @property
    def planned(self) -> Model:
        return self.plan.problem if self.plan else self.model
