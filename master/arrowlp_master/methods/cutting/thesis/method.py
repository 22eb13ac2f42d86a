"""`--method nerml` and `--method ellipsoid`. Both start anew after a lost worker."""

from arrowlp_core.model.arrow import Border
from arrowlp_master.methods.cutting.artificial_bounds import ArtificialBounds
from arrowlp_master.methods.cutting.method import CuttingMethod
from arrowlp_master.methods.cutting.oracle import Oracle
from arrowlp_master.methods.cutting.search import Search
from arrowlp_master.methods.cutting.thesis.border import require_small_border
from arrowlp_master.methods.cutting.thesis.search import ThesisSearch
from arrowlp_master.task import Task


class ThesisMethod(CuttingMethod):
    def _search(self, border: Border, oracle: Oracle, bounds: ArtificialBounds) -> Search:
        return ThesisSearch(self.task.method, border, oracle, bounds)

    @staticmethod
    def require_suitable(task: Task) -> None:
        require_small_border(task.border, task.method)
