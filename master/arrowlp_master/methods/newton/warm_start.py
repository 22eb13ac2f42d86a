"""An earlier answer as a start. It is moved inside its bounds: the farther, the more the LP has changed."""

from typing import NamedTuple

from arrowlp_core.arrays import Floats
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Result
from arrowlp_master.methods.earlier_pair import fitted_pair
from arrowlp_master.methods.newton import parameters
from arrowlp_master.methods.newton.path import Path
from arrowlp_master.methods.protocol import TOO_FAR, UselessStart
from arrowlp_master.task import Task

VERSION = 0  # no checkpoint has it, since this is never written


class WarmStart(NamedTuple):
    x: Floats
    y: Floats
    products: float
    """In the planned LP's objective; `most_products` likewise."""
    most_products: float

    @staticmethod
    def from_result(earlier: Result, task: Task) -> "WarmStart":
        pair = fitted_pair(earlier, task)
        error = max(pair.error, min(pair.residual, parameters.UNPRICED_ERROR) * pair.scale)
        products = max(parameters.WARM_SHARE * error, task.options.gap * pair.scale)
        if not products <= (most := parameters.MOST_WARM_PRODUCTS * pair.scale):
            raise UselessStart(TOO_FAR)
        return WarmStart(pair.x, pair.y, products, most)

    @staticmethod
    def of(start: Checkpoint | None) -> "WarmStart | None":
        return WarmStart(**start.state) if start and start.version == VERSION and "x" in start.state else None

    def checkpoint(self) -> Checkpoint:
        return Checkpoint("newton", VERSION, self._asdict())

    def after(self, path: Path) -> "WarmStart | None":
        """Itself while its path does well. Else one that lies farther inside, or None for the usual start."""
        if path.trend.has_stalled() or path.jammed_steps >= parameters.MOST_JAMMED:
            return None
        if path.trend.iterations > parameters.FIRST_STEPS or not path.jammed_steps:
            return self
        farther = self._replace(products=self.products * parameters.WARM_GROWTH)
        return farther if farther.products <= self.most_products else None
