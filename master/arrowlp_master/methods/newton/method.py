"""`--method newton`: the central path of the user's LP, and of others where that one leads to no optimum.

The phase "feasibility" first seeks a feasible point with small values, which carries little rounding. Failing that, it
minimises the rows' violation, and ends with a feasible point or a Farkas ray. The phase "ray" minimises the cost over
the directions that cross no bound, in a unit box.
"""

import math
import zlib

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Lp, elastic
from arrowlp_core.model.problem import Problem
from arrowlp_core.ordering.layout import ORDERING
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Phase, Result, Structure, Workload
from arrowlp_master.checking.checker import Candidate, ColumnRay, Pair, RowRay
from arrowlp_master.methods.newton import parameters
from arrowlp_master.methods.newton.analysis import Analysis, analyse, analyse_problem
from arrowlp_master.methods.newton.path import Path
from arrowlp_master.methods.newton.rounding import nudged
from arrowlp_master.methods.newton.team import Team
from arrowlp_master.methods.protocol import Method, Stalled, Step
from arrowlp_workers.deadline import Interrupted
from arrowlp_workers.kkt.layout import KKT
from arrowlp_workers.kkt.part import Snapshot
from arrowlp_workers.subproblems.phases import recession_bounds

VERSION = 1
_STALLED = "the steps have become too short. The usual cause is numbers of very different sizes"


class NewtonMethod(Method):
    _path: Path | None
    _snapshot: Snapshot | None

    def reset(self) -> None:
        assert isinstance(self.task.planned, Problem)
        self._problem, self._presolves = self.task.planned, True
        self._main: Analysis | None = self.task.analysis
        self._best: Pair | None = None
        self._feasible_point: Floats | None = None
        self._parts, self._border, self._received_bytes = 0, np.zeros(0, int), 0
        self._enter("optimality", None)

    def step(self) -> Step:
        while (path := self._current_path()).has_stalled() or self._is_settled(path):
            self._next_phase(path)
        with np.errstate(all="ignore"):
            path.iterate()
        now, analysis, self._received_bytes = path.now, self._analysis(), path.team.received_bytes
        self._rounds += 1
        # Residuals may be worth something, so they widen the bounds.
        lower = now.dual_objective - now.worth if now.dual_residual <= parameters.BOUND_RESIDUAL else -math.inf
        upper = now.objective + now.worth if now.primal_residual <= parameters.BOUND_RESIDUAL else math.inf
        return Step(analysis.value(lower), analysis.value(upper), now.products * analysis.objective_factor, self._phase)

    def candidate(self) -> Candidate | None:
        path = self._current_path()
        if self._seeks_point or not self._distance(path) <= self._target:
            return None
        if self._phase == "optimality":
            return self._pair(path)
        x, y = self._of_side_phase(path, as_rays=True)
        return RowRay(y) if self._feasible_point is None else ColumnRay(self._feasible_point, x)

    def rejected(self, errors: Result) -> None:
        path = self._current_path()
        self._target = parameters.AFTER_REFUSAL * self._distance(path)
        path.residual_floor = parameters.FLOOR_AFTER_REFUSAL

    def best(self) -> Pair | None:
        if self._phase == "optimality" and self._path and self._rounds:
            return self._pair(self._path)
        return self._best

    def workers_lost(self) -> None:
        self._path = None

    def checkpoint(self, is_last: bool) -> Checkpoint | None:
        is_due = is_last or self._rounds % parameters.CHECKPOINT_ROUNDS == 0
        if not (is_due and self._path and math.isfinite(sum(self._path.now))):
            return None
        self._snapshot = self._path.team.snapshot()
        if self._phase != "optimality":
            return None
        state = {name: getattr(self._snapshot, name) for name in ("point", "bounds", "slack", "multiplier")}
        return Checkpoint("newton", VERSION, state | {"system": self._fingerprint()})

    def describe(self, result: Result) -> None:
        result.workload = Workload(self.pool.meter.worker_seconds.tolist(), bytes_per_round=self._received_bytes)
        cols = self._problem.num_cols
        result.linking_cols = self._border[self._border < cols].tolist()
        result.linking_rows = (self._border[self._border >= cols] - cols).tolist()
        result.structure = Structure(max(self._parts, 1), len(result.linking_cols), len(result.linking_rows))

    def _enter(self, phase: Phase, side: Analysis | None, seeks_point: bool = False) -> None:
        self._seeks_point = seeks_point
        self._phase, self._side, self._target, self._rounds = phase, side, 1.0, 0
        self._path = self._snapshot = None

    def _analysis(self) -> Analysis:
        if self._main is None:
            if not ORDERING.wait(self.deadline.passed):
                raise Interrupted
            self._main = analyse_problem(self._problem, self._presolves)
        return self._side or self._main

    def _current_path(self) -> Path:
        """Workers that join are given parts at once. After a loss, the path goes on from the last snapshot."""
        self.pool.admit()
        if self._path and self._path.team.generation != self.pool.generation:
            self._snapshot, self._path = self._path.team.snapshot(), None
        if self._path is None:
            KKT.compile_in_background()
            analysis = self._analysis()
            if not KKT.wait(self.deadline.passed):
                raise Interrupted
            team = Team(analysis, self.pool, self.deadline)
            if self._side is None:
                self._parts, self._border = team.parts, analysis.given_nodes(team.border)
            with np.errstate(all="ignore"):
                self._path = Path(team, self._snapshot or self._given_start())
        return self._path

    def _given_start(self) -> Snapshot | None:
        """A checkpoint holds an iterate of the scaled system, so it serves only where that comes out the same."""
        if self.task.start is None or self._side:
            return None
        with self.task.start.opened(VERSION) as state:
            if int(state["system"]) != self._fingerprint():
                return None
            start = Snapshot(np.zeros(0, int), state["point"], state["bounds"], state["slack"], state["multiplier"])
            positive = all(each.shape == start.bounds.shape and (each > 0).all() for each in start[-2:])
            if not positive or start.point.shape != self._analysis().factors.shape:
                raise ValueError("its iterate does not fit the model")
            return start

    def _fingerprint(self) -> int:
        system = self._analysis().system
        return zlib.crc32(np.concatenate([system.target, system.lower, system.upper]).data)

    def _distance(self, path: Path) -> float:
        """At most 1 once the iterate is worth the verifier's time."""
        now, analysis = path.now, self._analysis()
        if self._phase == "optimality":
            allowed = (
                parameters.SHARE_OF_LIMIT * self.task.options.gap * self.task.gap_scale(analysis.value(now.objective))
            )
            residuals = now.primal_residual / parameters.PRIMAL_RESIDUAL, now.dual_residual / parameters.DUAL_RESIDUAL
            return float(np.max([now.error * analysis.objective_factor / allowed, *residuals]))
        if self._phase == "feasibility":
            gain, residual = analysis.value(now.dual_objective), now.dual_residual
        else:
            gain, residual = -analysis.value(now.objective), now.primal_residual
        if not gain > now.error * analysis.objective_factor:
            return math.inf
        return max(residual / parameters.RAY_RESIDUAL, now.error * analysis.objective_factor) / gain

    def _is_settled(self, path: Path) -> bool:
        """Whether the phase "feasibility" has found a feasible point."""
        if self._phase != "feasibility" or path.now.primal_residual > parameters.PRIMAL_RESIDUAL:
            return False
        if not self._seeks_point and self._analysis().value(path.now.objective) > parameters.RAY_RESIDUAL:
            return False
        x = self._tidied(self._of_side_phase(path, as_rays=False)[0])
        self._feasible_point = x if self.checker.feasible(x) else None
        return self._feasible_point is not None

    def _next_phase(self, path: Path) -> None:
        assert self._main is not None
        lp = self._main.scaled_lp()
        if self._phase == "optimality":
            self._best = self._pair(path) or self._best
            has_optimum = max(path.now[-2:]) <= parameters.BOUND_RESIDUAL
            if not has_optimum:
                self._feasible_point = None
                return self._enter("feasibility", self._main.for_small_values(), seeks_point=True)
        elif self._seeks_point and self._feasible_point is None:
            return self._enter("feasibility", analyse(elastic(lp), reduce=self._presolves))
        elif self._phase == "feasibility" and self._feasible_point is not None:
            col_lower, col_upper, row_lower, row_upper = recession_bounds(lp)
            directions = Lp(lp.cost, col_lower, col_upper, lp.matrix, row_lower, row_upper)
            return self._enter("ray", analyse(directions, reduce=self._presolves))
        if not self._presolves:
            raise Stalled(_STALLED)
        # Presolve may have magnified the errors, so the LP gets a second try as it was written.
        self._main, self._presolves = None, False
        return self._enter("optimality", None)

    def _pair(self, path: Path) -> Pair | None:
        if not math.isfinite(sum(path.now)):
            return None
        analysis = self._analysis()
        x, y = analysis.restored(path.team.point())
        return Pair(self._tidied(x), y, path.now.products * analysis.objective_factor)

    def _of_side_phase(self, path: Path, as_rays: bool) -> tuple[Floats, Floats]:
        assert self._main is not None
        x, y = self._analysis().restored(path.team.point())
        return self._main.restored(np.concatenate([x[: len(self._main.presolved.cols)], y]), as_rays)

    def _tidied(self, x: Floats) -> Floats:
        lp, scaling = self._problem, self.task.scaling
        row_unit = 1 / scaling.rows if scaling else 1.0
        return nudged(lp, np.clip(x, lp.col_lower, lp.col_upper), self.task.options.feasibility, row_unit)
