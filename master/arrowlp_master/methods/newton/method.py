"""`--method newton`: the central path of the user's LP. Where that has no optimum, the iterates run along a ray.

A ray of columns proves nothing without a feasible point. The phase "feasibility" seeks one, on the same factor's
pattern, and ends with that or with a Farkas ray.
"""

import math
import warnings

import numpy as np

from arrowlp_core.deadline import Interrupted
from arrowlp_core.errors import ModelWarning
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Phase, Result, Workload, worst_error
from arrowlp_core.verify.rays import ENTRIES_PER_CALL, MOST_WORK
from arrowlp_master.checking.checker import Candidate, ColumnRay, Pair, RowRay
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.methods.newton import parameters
from arrowlp_master.methods.newton.analysis import Analysis
from arrowlp_master.methods.newton.checkpoints import iterate_of
from arrowlp_master.methods.newton.custody import Custody
from arrowlp_master.methods.newton.distributed_kkt import DistributedKkt
from arrowlp_master.methods.newton.owned_blocks import OwnedBlocks
from arrowlp_master.methods.newton.path import Path
from arrowlp_master.methods.newton.step_lengths import HARD
from arrowlp_master.methods.newton.warm_start import WarmStart
from arrowlp_master.methods.newton.whole_lp import WholeLp
from arrowlp_master.methods.protocol import Method, Stalled, Step
from arrowlp_master.task import Task
from arrowlp_workers.kkt import part
from arrowlp_workers.kkt.findings import Measures
from arrowlp_workers.kkt.layout import KKT

_STALLED = "the steps have become too short. The usual cause is numbers of very different sizes"
_NOT_USED = "{} is not used, because the model was presolved to another LP then"


class NewtonMethod(Method):
    has_pairs_at_hand = True

    def reset(self) -> None:
        self._custody = _custody_of(self.task)
        self._phase: Phase = "optimality"
        self._path: Path | None = None
        self._warm = WarmStart.of(self.task.start)
        self._snapshot = None if self._warm else self.task.start
        self._unused: Checkpoint | None = None
        self._best: Pair | None = None
        """Of those that the verifier has refused, or of the first phase."""
        self._column_ray: Vector | None = None
        self._offered: Pair | None = None
        self._least_error, self._cleaning_passes = math.inf, parameters.FIRST_PASSES
        self._received_bytes: list[int] = []

    def step(self) -> Step:
        self._review_warm_start()
        if self._phase == "optimality" and (self._column_ray is not None or self._has_stalled_infeasible()):
            self._best = self.best()
            self._meter_workers()
            self._path, self._snapshot, self._warm, self._phase = None, None, None, "feasibility"
        self._admit()
        if (path := self._current_path()).trend.has_stalled():
            raise Stalled(_STALLED)
        received = path.kkt.received_bytes
        with np.errstate(all="ignore"):
            path.iterate()
        self._received_bytes.append(path.kkt.received_bytes - received)
        now, custody = path.now, self._custody
        # Residuals may be worth something, so they widen the bounds.
        margin = now.weighted_residuals
        lower = now.dual_objective - margin if now.dual_residual <= parameters.BOUND_RESIDUAL else -math.inf
        upper = now.objective + margin if now.primal_residual <= parameters.BOUND_RESIDUAL else math.inf
        primal, dual = upper if upper < math.inf else now.objective, lower if lower > -math.inf else now.dual_objective
        bounds, objectives = (custody.value(lower), custody.value(upper)), (custody.value(primal), custody.value(dual))
        residuals = now.primal_residual, now.dual_residual
        return Step(*bounds, now.products * custody.objective_factor, self._phase, objectives, residuals)

    def candidate(self) -> Candidate | None:
        path = self._current_path()
        with np.errstate(all="ignore"):
            if path.trend.suggests_ray() and (ray := self._ray(path)):
                return ray
            if self._phase == "feasibility":
                return self._with_feasible_point(path)
            now, allowed = path.now, parameters.SHARE_OF_LIMIT * path.wanted_gap
            if not (now.products <= allowed and now.error <= parameters.PROJECTABLE * allowed):
                return None
            if path.trend.is_shedding_lifts:
                return None
            is_clear = not path.last_stride.is_soft and path.trend.is_clear_of_lifts
            if not is_clear and (now.error > allowed or path.trend.iterations % parameters.SOFT_PAUSE):
                return None
            both = self._best is not None or now.error > allowed
            primal, dual = (
                now.primal_residual > parameters.PRIMAL_RESIDUAL,
                now.dual_residual > parameters.DUAL_RESIDUAL,
            )
            path.project(both or primal, both or dual)
            self._offered = self._pair("projected", now)
            return self._offered

    def rejected(self, errors: Result) -> None:
        if errors.y is not None:
            if worst_error(errors) <= self._least_error:
                self._best, self._least_error = self._offered, worst_error(errors)
            path = self._current_path()
            path.held_products = max(path.held_products * parameters.AFTER_REFUSAL, parameters.LEAST_HELD_PRODUCTS)

    def best(self) -> Pair | None:
        path = self._path
        if self._best or self._phase != "optimality" or path is None or not path.trend.iterations:
            return self._best
        if not path.trend.is_at_best:
            return self._pair("best", path.trend.best)
        may_project = path.reach >= parameters.USEFUL_REACH and not self.deadline.passed()
        primal, dual = (may_project and residual > parameters.BOUND_RESIDUAL for residual in path.now.residuals)
        with np.errstate(all="ignore"):
            try:
                path.project(primal, dual)
            except Interrupted:
                return self._pair("point", path.now)
            return self._pair("projected", path.now)

    def workers_lost(self) -> None:
        self._path = None

    def checkpoint(self, is_last: bool) -> Checkpoint | None:
        path = self._path
        if path is None or not math.isfinite(sum(path.now)):
            return None
        if not is_last and path.trend.iterations % parameters.CHECKPOINT_ROUNDS:
            return None
        self._snapshot = self._custody.checkpoint()
        return self._snapshot if self._phase == "optimality" else None

    def describe(self, result: Result) -> None:
        self._custody.describe(result)
        if self._unused and self.task.analysis is None:  # only the workers could find that out
            result.message = "; ".join(filter(None, [result.message, _NOT_USED.format(self._unused.source)]))
        try:
            self._meter_workers()
        finally:
            mean = sum(self._received_bytes) // max(len(self._received_bytes), 1)
            result.workload = Workload(self.pool.meter.worker_seconds.tolist(), bytes_per_round=mean)

    @staticmethod
    def require_suitable(task: Task) -> None:
        start, analysis = None if WarmStart.of(task.start) else task.start, task.analysis
        if start and isinstance(analysis, Analysis) and iterate_of(start, analysis) is None:
            warnings.warn(_NOT_USED.format(start.source), ModelWarning, stacklevel=2)

    @staticmethod
    def start_from(task: Task, earlier: Result) -> Checkpoint:
        return WarmStart.from_result(earlier, task).checkpoint()

    def _current_path(self) -> Path:
        """After a loss, it goes on from the last snapshot."""
        if self._path is None:
            if not KKT.wait(self.deadline.passed):
                raise Interrupted
            kkt = self._custody.place(self.pool, self.deadline, self._phase == "feasibility")
            if self._snapshot and not self._custody.restore(self._snapshot):
                self._unused, self._snapshot = self._snapshot, None
            self._path = self._new_path(kkt)
        return self._path

    def _new_path(self, kkt: DistributedKkt) -> Path:
        allows_soft, products = self._phase == "optimality" and self.task.variant != HARD, None
        if self._warm and not self._snapshot:
            self._custody.take_pair(self._warm.x, self._warm.y)
            products = self._warm.products / self._custody.objective_factor
        with np.errstate(all="ignore"):
            return Path(kkt, self._snapshot is not None, self._wanted_gap, allows_soft, products)

    def _review_warm_start(self) -> None:
        path, warm = self._path, self._warm
        if path and warm and path.is_warm and self._column_ray is None and (other := warm.after(path)) is not warm:
            self._path, self._snapshot, self._warm = None, None, other
            self._path = self._new_path(path.kkt)

    def _admit(self) -> None:
        """Workers that join are given parts at once."""
        self.pool.admit()
        if self._path and self._path.kkt.generation != self.pool.generation:
            self._meter_workers()
            self._snapshot, self._path = self._custody.checkpoint(), None

    def _meter_workers(self) -> None:
        if self._path:
            self._path.kkt.meter_workers()

    def _wanted_gap(self, objective: float) -> float:
        if self._phase == "feasibility":
            return self.task.options.gap * max(1.0, abs(objective))
        scale = self.task.gap_scale(self._custody.value(objective))
        return self.task.options.gap * scale / self._custody.objective_factor

    def _has_stalled_infeasible(self) -> bool:
        """Without the LP's costs in it, a Farkas ray stands out more clearly."""
        path = self._path
        return bool(path and path.trend.has_stalled() and path.trend.best.primal_residual > parameters.BOUND_RESIDUAL)

    def _ray(self, path: Path) -> RowRay | None:
        """A ray of columns is kept until there is a feasible point."""
        passes, self._cleaning_passes = self._cleaning_passes, min(2 * self._cleaning_passes, parameters.MOST_PASSES)
        work = min(passes * (ENTRIES_PER_CALL + self.task.planned.nonzeros), MOST_WORK)
        if self._phase == "feasibility" or path.now.weighted_primal > path.now.weighted_dual:
            path.project(primal=False, dual=True, without_costs=True)
            return RowRay(self._custody.vectors("projected", as_rays=True)[1], work)
        x, _ = self._custody.vectors("direction", as_rays=True)
        self._column_ray = self.checker.exact_direction(x, work)
        return None

    def _with_feasible_point(self, path: Path) -> ColumnRay | None:
        if path.now.primal_residual > parameters.BOUND_RESIDUAL:
            return None
        path.project(primal=True, dual=False)
        x, _ = self._custody.vectors("projected")
        if not self.checker.feasible(x):
            return None
        if self._column_ray is None:
            raise Stalled(_STALLED)
        return ColumnRay(x, self._column_ray)

    def _pair(self, name: part.Vector, measures: Measures) -> Pair:
        return Pair(*self._custody.vectors(name), measures.products * self._custody.objective_factor)


def _custody_of(task: Task) -> Custody:
    if isinstance(lp := task.planned, BlockProblem):
        return OwnedBlocks(lp, task.options.most_bytes)
    assert isinstance(lp, Problem) and isinstance(task.analysis, Analysis)
    return WholeLp(lp, task.analysis, task.options.most_bytes)
