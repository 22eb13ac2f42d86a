"""The judge of a model with very many blocks: each worker runs the verifier on some, and the master adds the border."""

import itertools

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.options import Options
from arrowlp_core.verify.verifier import Coupling, KktErrors, Tally
from arrowlp_master.checking.checker import SolutionChecker
from arrowlp_master.pools.pool import Pool

# With fewer, the master has checked them all before the vectors would have gone to the workers and back.
FEWEST_BLOCKS = 2000


class SharedChecker(SolutionChecker):
    _model: BlockProblem

    def __init__(self, model: BlockProblem, options: Options, pool: Pool) -> None:
        super().__init__(model, None, options)
        self._pool = pool

    def _measure(self, x: Floats, y: Floats) -> KktErrors:
        model, border, workers = self._model, self._model.border, self._pool.size
        if workers < 2:
            return super()._measure(x, y)
        tally, coupling = Tally("pair", model.maximize), Coupling(border, x[border.cols], y[border.rows])
        edges = [len(model.blocks) * worker // workers for worker in range(workers + 1)]
        runs = [range(*ends) for ends in itertools.pairwise(edges)]
        shared = border, Tally("pair", model.maximize), *map(self._pool.shared, (x, y))
        activities, reduced_costs = np.empty(model.num_rows), np.empty(model.num_cols)
        with np.errstate(all="ignore"):
            for findings, ax, reduced in self._pool.call("measure", [(run, *shared) for run in runs]):
                tally.merge(findings.tally)
                coupling.ax += findings.border_ax
                coupling.aty += findings.border_aty
                activities[ax.where], reduced_costs[reduced.where] = ax.values, reduced.values
            part = coupling.border_part()
            tally.add(part)
        activities[border.rows], reduced_costs[border.cols] = part.ax, border.cost - part.aty
        return tally.figures(model.offset, activities, reduced_costs)
