"""`--method level`. Its cuts outlive a lost worker, and it can start from earlier points or from a sample."""

from dataclasses import replace

from arrowlp_core.model.arrow import Border
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Result
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds
from arrowlp_master.methods.cutting.level.sampling import centre_on_sample
from arrowlp_master.methods.cutting.level.search import LevelSearch
from arrowlp_master.methods.cutting.level.start import Start
from arrowlp_master.methods.cutting.method import CuttingMethod
from arrowlp_master.methods.cutting.oracle import Oracle
from arrowlp_master.methods.cutting.search import Search
from arrowlp_master.methods.protocol import Stalled, Step
from arrowlp_master.task import Task


class LevelMethod(CuttingMethod):
    def step(self) -> Step:
        try:
            return super().step()
        except Stalled:
            if self.task.start is None:
                raise
        # A start may cost time, but not the answer that a solve without it would find.
        self.task = replace(self.task, start=None)
        self.reset()
        return super().step()

    def _search(self, border: Border, oracle: Oracle, bounds: ArtificialBounds) -> Search:
        if oracle.phase != "optimality":
            return LevelSearch(border, oracle, bounds)
        if self.task.start and (fitted := Start.of(self.task.start).scaled(self.task, -1).fitted(border, bounds)):
            return LevelSearch(border, oracle, *fitted)
        return LevelSearch(border, oracle, centre_on_sample(border, bounds, oracle))

    def workers_lost(self) -> None:
        self._drop_side_search()

    def checkpoint(self) -> Checkpoint | None:
        if not isinstance(self._main, LevelSearch) or self._side:
            return None
        return self._main.start().scaled(self.task, 1).checkpoint()

    @staticmethod
    def require_suitable(task: Task) -> None:
        if task.start:
            Start.of(task.start)

    @staticmethod
    def start_from(task: Task, earlier: Result) -> Checkpoint:
        return Start.from_result(earlier, task).checkpoint()
