"""`--method level`. Its cuts outlive a lost worker, and it can start from earlier points or from a sample."""

from arrowlp_core.model.arrow import Border
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Result
from arrowlp_core.structure.shape import is_wide
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds
from arrowlp_master.methods.cutting.level.pricing import parameters as pricing
from arrowlp_master.methods.cutting.level.pricing.search import PricingSearch
from arrowlp_master.methods.cutting.level.sampling import centre_on_sample
from arrowlp_master.methods.cutting.level.search import LevelSearch
from arrowlp_master.methods.cutting.level.start import Start
from arrowlp_master.methods.cutting.method import CuttingMethod
from arrowlp_master.methods.cutting.oracle import Oracle
from arrowlp_master.methods.cutting.search import Search
from arrowlp_master.task import Task


class LevelMethod(CuttingMethod):
    def _most_groups(self) -> int:
        return pricing.MOST_GROUPS if self._is_wide() else super()._most_groups()

    def _is_wide(self) -> bool:
        return is_wide(len(self.task.border.cost), self.task.border.linking_rows)

    def _search(self, border: Border, oracle: Oracle, bounds: ArtificialBounds) -> Search:
        search = PricingSearch if self._is_wide() else LevelSearch
        if oracle.phase != "optimality":
            return search(border, oracle, bounds)
        if self.task.start and (fitted := Start.of(self.task.start).scaled(self.task, -1).fitted(border, bounds)):
            return search(border, oracle, *fitted)
        return search(border, oracle, bounds if self._is_wide() else centre_on_sample(border, bounds, oracle))

    def workers_lost(self) -> None:
        self._drop_side_search()

    def checkpoint(self, is_last: bool) -> Checkpoint | None:
        """Each whole round leaves one, so the end has nothing to add."""
        if not isinstance(self._main, LevelSearch | PricingSearch) or self._side or is_last:
            return None
        return self._main.start().scaled(self.task, 1).checkpoint()

    @staticmethod
    def require_suitable(task: Task) -> None:
        if task.start:
            Start.of(task.start)

    @staticmethod
    def start_from(task: Task, earlier: Result) -> Checkpoint:
        return Start.from_result(earlier, task).checkpoint()
