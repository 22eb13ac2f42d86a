"""`--method newton`: the central path of the user's LP. Where that has no optimum, the iterates run along a ray.

A ray of columns proves nothing without a feasible point. The phase "feasibility" seeks one, on the same factor's
pattern, and ends with that or with a Farkas ray.
"""

import math
import warnings

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.deadline import Interrupted
from arrowlp_core.errors import ModelWarning
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Phase, Result, Workload, worst_error
from arrowlp_core.verify.rays import ENTRIES_PER_CALL, MOST_WORK
from arrowlp_master.checking.checker import Candidate, ColumnRay, Pair, RowRay
from arrowlp_master.methods.newton import parameters
from arrowlp_master.methods.newton.analysis import Analysis, Cut
from arrowlp_master.methods.newton.checkpoints import checkpoint_of, snapshot_of
from arrowlp_master.methods.newton.distributed_kkt import DistributedKkt
from arrowlp_master.methods.newton.path import Path
from arrowlp_master.methods.newton.step_lengths import HARD, suits_soft_steps
from arrowlp_master.methods.protocol import Method, Stalled, Step
from arrowlp_master.task import Task
from arrowlp_workers.kkt.findings import Measures
from arrowlp_workers.kkt.layout import KKT

_STALLED = "the steps have become too short. The usual cause is numbers of very different sizes"


class NewtonMethod(Method):
    has_pairs_at_hand = True

    def reset(self) -> None:
        assert isinstance(self.task.planned, Problem) and isinstance(self.task.analysis, Analysis)
        self._problem, self._analysis = self.task.planned, self.task.analysis
        self._phase: Phase = "optimality"
        self._path: Path | None = None
        self._snapshot = snapshot_of(self.task.start, self._analysis) if self.task.start else None
        self._best: Pair | None = None
        """Of those that the verifier has refused, or of the first phase."""
        self._column_ray: Floats | None = None
        self._cut: Cut | None = None
        self._offered: Pair | None = None
        self._received_bytes, self._least_error, self._cleaning_passes = 0, math.inf, parameters.FIRST_PASSES

    def step(self) -> Step:
        if self._phase == "optimality" and (self._column_ray is not None or self._has_stalled_infeasible()):
            self._best, self._phase = self.best(), "feasibility"
            self._path = self._snapshot = None
        if (path := self._current_path()).trend.has_stalled():
            raise Stalled(_STALLED)
        with np.errstate(all="ignore"):
            path.iterate()
        now, analysis, self._received_bytes = path.now, self._analysis, path.kkt.received_bytes
        # Residuals may be worth something, so they widen the bounds.
        margin = now.weighted_residuals
        lower = now.dual_objective - margin if now.dual_residual <= parameters.BOUND_RESIDUAL else -math.inf
        upper = now.objective + margin if now.primal_residual <= parameters.BOUND_RESIDUAL else math.inf
        return Step(analysis.value(lower), analysis.value(upper), now.products * analysis.objective_factor, self._phase)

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
            self._offered = self._pair(path.projected(both or primal, both or dual), now)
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
            return self._pair(path.kkt.gathered("best"), path.trend.best)
        may_project = path.reach >= parameters.USEFUL_REACH and not self.deadline.passed()
        primal, dual = (may_project and residual > parameters.BOUND_RESIDUAL for residual in path.now.residuals)
        with np.errstate(all="ignore"):
            try:
                return self._pair(path.projected(primal, dual), path.now)
            except Interrupted:
                return self._pair(path.kkt.gathered("point"), path.now)

    def workers_lost(self) -> None:
        self._path = None

    def checkpoint(self, is_last: bool) -> Checkpoint | None:
        path = self._path
        if path is None or not math.isfinite(sum(path.now)):
            return None
        if not is_last and path.trend.iterations % parameters.CHECKPOINT_ROUNDS:
            return None
        self._snapshot = path.kkt.snapshot()
        return checkpoint_of(self._snapshot, self._analysis) if self._phase == "optimality" else None

    def describe(self, result: Result) -> None:
        result.workload = Workload(self.pool.meter.worker_seconds.tolist(), bytes_per_round=self._received_bytes)
        if self._cut:
            result.structure, cols, rows = self._analysis.structure(self._cut)
            result.linking_cols, result.linking_rows = cols.tolist(), rows.tolist()

    @staticmethod
    def require_suitable(task: Task) -> None:
        assert isinstance(task.analysis, Analysis)
        if task.start and snapshot_of(task.start, task.analysis) is None:
            message = f"{task.start.source} is not used, because the model was presolved to another LP then"
            warnings.warn(message, ModelWarning, stacklevel=2)

    def _current_path(self) -> Path:
        """Workers that join are given parts at once. After a loss, the path goes on from the last snapshot."""
        self.pool.admit()
        if self._path and self._path.kkt.generation != self.pool.generation:
            self._snapshot, self._path = self._path.kkt.snapshot(), None
        if self._path is None:
            if not KKT.wait(self.deadline.passed):
                raise Interrupted
            analysis = self._analysis
            system = analysis.system if self._phase == "optimality" else analysis.for_small_values()
            kkt = DistributedKkt(analysis, system, self.pool, self.deadline, self.task.options.most_bytes)
            self._cut = kkt.cut
            allows_soft = self._phase == "optimality" and self.task.variant != HARD and suits_soft_steps(system)
            with np.errstate(all="ignore"):
                self._path = Path(kkt, self._snapshot, self._wanted_gap, allows_soft)
        return self._path

    def _wanted_gap(self, objective: float) -> float:
        if self._phase == "feasibility":
            return self.task.options.gap * max(1.0, abs(objective))
        scale = self.task.gap_scale(self._analysis.value(objective))
        return self.task.options.gap * scale / self._analysis.objective_factor

    def _has_stalled_infeasible(self) -> bool:
        """Without the LP's costs in it, a Farkas ray stands out more clearly."""
        path = self._path
        return bool(path and path.trend.has_stalled() and path.trend.best.primal_residual > parameters.BOUND_RESIDUAL)

    def _ray(self, path: Path) -> RowRay | None:
        """A ray of columns is kept until there is a feasible point."""
        passes, self._cleaning_passes = self._cleaning_passes, min(2 * self._cleaning_passes, parameters.MOST_PASSES)
        work = min(passes * (ENTRIES_PER_CALL + self._problem.nonzeros), MOST_WORK)
        if self._phase == "feasibility" or path.now.weighted_primal > path.now.weighted_dual:
            duals = path.projected(primal=False, dual=True, without_costs=True)
            return RowRay(self._analysis.restored(duals, as_rays=True)[1], work)
        x, _ = self._analysis.restored(path.kkt.gathered("direction"), as_rays=True)
        self._column_ray = self.checker.exact_direction(x, work)
        return None

    def _with_feasible_point(self, path: Path) -> ColumnRay | None:
        if path.now.primal_residual > parameters.BOUND_RESIDUAL:
            return None
        x = self._pair(path.projected(primal=True, dual=False), path.now).x
        if not self.checker.feasible(x):
            return None
        if self._column_ray is None:
            raise Stalled(_STALLED)
        return ColumnRay(x, self._column_ray)

    def _pair(self, point: Floats, measures: Measures) -> Pair:
        (x, y), lp = self._analysis.restored(point), self._problem
        return Pair(np.clip(x, lp.col_lower, lp.col_upper), y, measures.products * self._analysis.objective_factor)
