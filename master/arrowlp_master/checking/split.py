"""The judge of a split folder: each worker runs the verifier on some blocks, and the master adds the border."""

import itertools
from pathlib import Path

import numpy as np

from arrowlp_core.formats.split.problem import SplitProblem
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result, Status
from arrowlp_core.verify.verifier import Claim, Coupling, Tally
from arrowlp_master.checking import shared
from arrowlp_master.checking.checker import SolutionChecker, known
from arrowlp_master.checking.scattered import Checked, Lease, Scattered, ScatteredResult, Vector
from arrowlp_master.pools.pool import Pool
from arrowlp_master.task import Task
from arrowlp_workers.subproblems.part_files import Addends


def checker_for(task: Task, pool: Pool) -> SolutionChecker:
    if isinstance(task.model, SplitProblem) and task.model.scratch is not None:
        return SplitChecker(task.model, task.options, pool, task.model.scratch)
    if isinstance(task.model, BlockProblem) and len(task.blocks) >= shared.FEWEST_BLOCKS:
        return shared.SharedChecker(task.model, task.options, pool)
    return SolutionChecker(task.model, task.plan, task.options)


class SplitChecker(SolutionChecker):
    """Plain arrays, such as the ray of one infeasible block, it leaves to the verifier in this process."""

    _model: SplitProblem

    def __init__(self, model: SplitProblem, options: Options, pool: Pool, scratch: Path) -> None:
        super().__init__(model, None, options)
        self._pool, self._scratch = pool, scratch
        self._zero_x, self._zero_y = (
            Addends(np.zeros(len(model.border.cols))),
            Addends(np.zeros(len(model.border.rows))),
        )

    def zero_vectors(self) -> tuple[Vector, Vector]:
        border = self._model.border
        return Scattered(self._scratch, border.cols), Scattered(self._scratch, border.rows)

    def pair(self, x: Vector, y: Vector, otherwise: Status) -> Result:
        if not (isinstance(x, Scattered) and isinstance(y, Scattered)):
            return super().pair(x, y, otherwise)
        tally, checked = self._check("pair", x.addends(), y.addends(-1.0 if self._model.maximize else 1.0))
        figures = tally.figures(self._model.offset, np.empty(0), np.empty(0))
        return ScatteredResult(
            "optimal" if figures.prove_optimal(self._options.gap, self._options.feasibility) else otherwise,
            known(figures.objective),
            known(figures.dual_objective),
            known(figures.gap),
            known(figures.primal_residual),
            known(figures.dual_residual),
            parts=[(checked, ("x", "reduced_costs", "y", "activities"))],
        )

    def feasible(self, x: Vector) -> bool:
        if not isinstance(x, Scattered):
            return super().feasible(x)
        return self._check("pair", x.addends(), self._zero_y)[0].violation <= self._options.feasibility

    def infeasible(self, ray: Vector) -> Result | None:
        if not isinstance(ray, Scattered):
            return super().infeasible(ray)
        tally, checked = self._check("row ray", self._zero_x, ray.addends())
        return ScatteredResult("infeasible", parts=[(checked, ("", "", "row_ray", ""))]) if tally.proves_ray() else None

    def unbounded(self, x: Vector, ray: Vector) -> Result | None:
        if not (isinstance(x, Scattered) and isinstance(ray, Scattered)):
            return super().unbounded(x, ray)
        of_ray, checked_ray = self._check("column ray", ray.addends(), self._zero_y)
        if not of_ray.proves_ray():
            return None
        of_point, checked_point = self._check("pair", x.addends(), self._zero_y)
        if not of_point.violation <= self._options.feasibility:
            return None
        parts = [(checked_point, ("x", "", "", "activities")), (checked_ray, ("col_ray", "", "", ""))]
        return ScatteredResult("unbounded", primal_residual=of_point.violation, parts=parts)

    def _check(self, claim: Claim, x: Addends, y: Addends) -> tuple[Tally, Checked]:
        model, workers, lease = self._model, self._pool.size, Lease(self._scratch)
        edges = [len(model.blocks) * worker // workers for worker in range(workers + 1)]
        runs = {lease.path / str(at): range(*ends) for at, ends in enumerate(itertools.pairwise(edges))}
        requests = [(run, model.border, Tally(claim, model.maximize), x, y, path) for path, run in runs.items()]
        tally, coupling = Tally(claim, model.maximize), Coupling(model.border, x.border, y.border)
        with np.errstate(all="ignore"):
            for findings in self._pool.call("check_blocks", requests):
                tally.merge(findings.tally)
                coupling.ax += findings.border_ax
                coupling.aty += findings.border_aty
            part = coupling.border_part()
            tally.add(part)
            return tally, Checked(lease, runs, (part.x, part.lp.cost - part.aty, part.y, part.ax))
