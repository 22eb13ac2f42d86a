"""Checking a model with very many blocks: each worker runs the verifier on some, and the master adds the border."""

import itertools
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.formats.split.problem import SplitProblem
from arrowlp_core.model.arrow import BlockProblem, Border
from arrowlp_core.model.units import Units
from arrowlp_core.results.result import Result
from arrowlp_core.verify.tally import Claim, KktErrors, Part, Tally
from arrowlp_core.verify.verifier import Coupling
from arrowlp_master.checking.checker import SolutionChecker
from arrowlp_master.checking.scattered import Checked, Lease, Scattered, ScatteredResult, Vector, gathered
from arrowlp_master.pools.pool import Pool
from arrowlp_master.task import Task
from arrowlp_workers.host import request
from arrowlp_workers.subproblems.part_files import Addends, Findings, check_blocks
from arrowlp_workers.subproblems.shard import Shard

# With fewer, the master has checked them all before the vectors would have gone to the workers and back.
FEWEST_BLOCKS = 2000


def is_worth_scattering(task: Task, is_on_ray: bool) -> bool:
    """Whether its vectors should stay with the workers, given a folder that they all see."""
    if task.plan or not isinstance(model := task.model, BlockProblem):
        return False
    is_large = is_on_ray and len(model.blocks) >= FEWEST_BLOCKS
    return is_large or isinstance(model, SplitProblem) or task.method == "newton"


def checker_for(task: Task, pool: Pool) -> SolutionChecker:
    """Workers can check only the blocks that they hold, and so only where those are the user's own."""
    if task.plan or not isinstance(task.model, BlockProblem):
        return SolutionChecker(task)
    if task.model.scratch is not None:
        return ScatteredChecker(task, pool)
    return SharedChecker(task, pool) if len(task.model.blocks) >= FEWEST_BLOCKS else SolutionChecker(task)


class SharedChecker(SolutionChecker):
    _model: BlockProblem

    def __init__(self, task: Task, pool: Pool) -> None:
        super().__init__(task)
        self._pool, self._border = pool, self._model.border

    @cached_property
    def _shared(self) -> tuple[Border, Units]:
        """One copy serves all workers, and every check."""
        return self._pool.shared(self._border), self._pool.shared(self._units)

    def _measure(self, x: Floats, y: Floats) -> KktErrors:
        model, border = self._model, self._border
        if len(self._pool.members) < 2:
            return super()._measure(x, y)
        tally, vectors = Tally("pair", model.maximize), (self._pool.shared(x), self._pool.shared(y))
        requests = [request(Shard.measure, run, *self._shared, tally, *vectors) for run in self._runs()]
        replies = self._pool.call(requests)
        activities, reduced_costs = np.empty(model.num_rows), np.empty(model.num_cols)
        for _, ax, reduced in replies:
            activities[ax.where], reduced_costs[reduced.where] = ax.values, reduced.values
        part = self._add_up(tally, (reply[0] for reply in replies), x[border.cols], y[border.rows])
        activities[border.rows], reduced_costs[border.cols] = part.ax, border.cost - part.aty
        return tally.figures(model.offset, self._units, activities, reduced_costs)

    def _runs(self) -> list[range]:
        workers = len(self._pool.members)
        edges = [len(self._model.blocks) * worker // max(workers, 1) for worker in range(workers + 1)]
        return list(itertools.starmap(range, itertools.pairwise(edges)))

    def _add_up(self, tally: Tally, replies: Iterable[Findings], x: Floats, y: Floats) -> Part:
        """Add the workers' findings to the tally, and then the border's part, which is returned."""
        coupling = Coupling(self._border, self._units, x, y, tally.claim)
        with np.errstate(all="ignore"):
            for findings in replies:
                tally.merge(findings.tally)
                coupling.merge(findings.border_sums)
            tally.add(part := coupling.border_part())
        return part


class ScatteredChecker(SharedChecker):
    """For vectors that lie in files. Plain arrays, such as the ray of one infeasible block, are checked as ever."""

    def zero_vectors(self) -> tuple[Scattered, Scattered]:
        assert self._model.scratch is not None
        return Scattered(self._model.scratch, self._border.cols), Scattered(self._model.scratch, self._border.rows)

    def feasible(self, x: Vector) -> bool:
        if not isinstance(x, Scattered):
            return super().feasible(x)
        return self._is_feasible(self._figures(self._check("pair", x.addends(), None)[0]))

    def exact_direction(self, ray: Vector, work: float) -> Vector | None:
        assert isinstance(ray, Scattered)
        tally, checked = self._check("column ray", ray.addends(), None)
        if tally.proves_ray() or not tally.gain > 0:
            return ray if tally.gain > 0 else None
        return super().exact_direction(self._first_vector(checked), work)

    def _pair(self, x: Vector, y: Vector) -> Result:
        assert isinstance(x, Scattered) and isinstance(y, Scattered)
        tally, checked = self._check("pair", x.addends(), y.addends(-1.0 if self._model.maximize else 1.0))
        result = ScatteredResult("running", parts=[(checked, ("x", "reduced_costs", "y", "activities"))])
        return self._judged(result, self._figures(tally))

    def _infeasible(self, ray: Vector, work: float) -> Result | None:
        if not isinstance(ray, Scattered):
            return super()._infeasible(ray, work)
        tally, checked = self._check("row ray", None, ray.addends())
        result = ScatteredResult("infeasible", parts=[(checked, ("", "", "row_ray", ""))])
        if tally.proves_ray() and self._is_decisive(tally):
            return result
        return self._by_row_ray(self._gathered(result, "row_ray"), work) if tally.gain > 0 else None

    def _unbounded(self, x: Vector, ray: Vector) -> Result | None:
        assert isinstance(x, Scattered)
        if not isinstance(ray, Scattered):
            return super()._unbounded(self._first_vector(self._check("pair", x.addends(), None)[1]), ray)
        of_ray, checked_ray = self._check("column ray", ray.addends(), None)
        if not of_ray.gain > 0:
            return None
        of_point, checked_point = self._check("pair", x.addends(), None)
        if self._figures(of_point).infeasibility(self._options.feasibility):
            return None
        parts = [(checked_point, ("x", "", "", "activities")), (checked_ray, ("col_ray", "", "", ""))]
        result = ScatteredResult("unbounded", primal_residual=of_point.violation, parts=parts)
        if of_ray.proves_ray():
            return result
        return super()._unbounded(self._first_vector(checked_point), self._first_vector(checked_ray))

    def _gathered(self, result: ScatteredResult, vector: str) -> Floats:
        """Only a ray that must be cleaned comes to the master."""
        return np.asarray(getattr(gathered(result, self._model), vector))

    def _first_vector(self, checked: Checked) -> Floats:
        return self._gathered(ScatteredResult("running", parts=[(checked, ("x", "", "", ""))]), "x")

    def _measure(self, x: Floats, y: Floats) -> KktErrors:
        return SolutionChecker._measure(self, x, y)

    def _figures(self, tally: Tally) -> KktErrors:
        return tally.figures(self._model.offset, self._units, np.empty(0), np.empty(0))

    def _check(self, claim: Claim, x: Addends | None, y: Addends | None) -> tuple[Tally, Checked]:
        assert self._model.scratch is not None
        border, tally, lease = self._border, Tally(claim, self._model.maximize), Lease(self._model.scratch)
        x, y = x or Addends(np.zeros(len(border.cols))), y or Addends(np.zeros(len(border.rows)))
        runs = {lease.path / str(at): run for at, run in enumerate(self._runs())}
        vectors = self._pool.shared(x), self._pool.shared(y)
        requests = [request(check_blocks, run, *self._shared, tally, *vectors, path) for path, run in runs.items()]
        part = self._add_up(tally, self._pool.call(requests), x.border, y.border)
        return tally, Checked(lease, runs, (part.x, part.lp.cost - part.aty, part.y, part.ax))
