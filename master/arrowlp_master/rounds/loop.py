"""The loop: rounds of the method until the verifier grants a status, or a limit is reached."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.highs import Lp, farkas_ray
from arrowlp_core.results.result import Phase, Result, Status
from arrowlp_master.checking.checker import known
from arrowlp_master.checking.scattered import Vector
from arrowlp_master.checking.split import checker_for
from arrowlp_master.methods.cutting.artificial_bounds import first_bounds
from arrowlp_master.methods.cutting.domain import domain_of, fitted_points, nearest_point
from arrowlp_master.methods.cutting.level.minimiser import MasterFailure
from arrowlp_master.methods.cutting.level.sampling import centre_on_sample, sample_of
from arrowlp_master.methods.cutting.level.search import LevelSearch
from arrowlp_master.methods.cutting.oracle import Meter, Oracle
from arrowlp_master.methods.cutting.search import Search
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.pool import Pool, WorkerLost
from arrowlp_master.rounds.progress import Progress, RoundLimit, Stalled
from arrowlp_master.task import Task
from arrowlp_workers.deadline import Deadline
from arrowlp_workers.subproblems.messages import BlockTrouble, Interrupted, NoAnswer
from arrowlp_workers.subproblems.phases import in_phase

# ArtificialBounds that keep widening suggest an infeasible or an unbounded LP. After so many times, find out.
SUSPICIOUS_WIDENINGS = 4
# The share of a time limit that a sampled start may take.
SAMPLE_SHARE = 0.2
# The boxes around a warm start, in multiples of its size. They can be wide, since the replayed cuts hem the search in.
WARM_REACH = 10.0


class Proven(Exception):
    """Ends the solve from within any phase, with a result that the verifier has granted."""

    def __init__(self, result: Result) -> None:
        self.result = result


class Loop:
    def __init__(self, task: Task, pool: Pool, monitor: Monitor, seconds_gone: float) -> None:
        self._task, self._pool, self._monitor = task, pool, monitor
        self._deadline = Deadline((task.options.time_limit or math.inf) - seconds_gone, monitor.stop)
        self._meter = Meter(pool.seats)
        self._progress = Progress(task, monitor, self._meter, self._deadline, seconds_gone)
        self._checker = checker_for(task, pool)
        self._main: Search | None = None
        self._feasible_point: Vector | None = None
        self._known_bounded = False

    def run(self) -> Result:
        began, task = time.perf_counter(), self._task
        with self._despite_losses():
            self._pool.load(task.blocks, task.model.maximize, task.compiled, self._deadline.seconds_left())
        self._meter.waited += time.perf_counter() - began
        result = None
        while result is None:
            with self._despite_losses():
                result = self._to_an_end()
            if result is not None and result.status == "stalled" and self._task.start:
                # A start may cost time, but not the answer that a solve without it would find.
                self._task, self._main, result = replace(self._task, start=None), None, None
        with suppress(WorkerLost):
            self._pool.load((), False, False, 0.0)
        seconds = time.perf_counter() - began
        result.seconds = {"solve": seconds, "blocks": self._meter.waited, "master": seconds - self._meter.waited}
        return self._progress.stamped(result)

    @contextmanager
    def _despite_losses(self) -> Iterator[None]:
        """The level method asks again for what it lacks. Any other search starts anew."""
        try:
            yield
        except WorkerLost as loss:
            self._progress.fault(str(loss))
            if not isinstance(self._main, LevelSearch):
                self._main = None

    def _to_an_end(self) -> Result:
        try:
            return self._optimise()
        except Proven as proof:
            return proof.result
        except Interrupted:
            return self._best_pair("cancelled" if self._deadline.stop.is_set() else "time_limit")
        except RoundLimit:
            return self._best_pair("round_limit")
        except NoAnswer as error:
            return self._without_block(error.trouble)
        except MasterFailure:
            return self._best_pair("stalled", "HiGHS could not solve the master's model")
        except Stalled as stall:
            return self._best_pair("stalled", str(stall))

    def _optimise(self) -> Result:
        search = self._main = self._main or self._new_search("optimality")
        search.oracle.close_others()
        first_target = target = 0.95 * self._task.options.gap
        refused_while_leaning = False
        while True:
            self._progress.round(search, "optimality")
            if self._monitor.on_checkpoint and isinstance(search, LevelSearch):
                self._monitor.on_checkpoint(search.checkpoint())
            if search.penalty_widenings >= SUSPICIOUS_WIDENINGS:
                self._require_feasible()
            if search.box_widenings >= SUSPICIOUS_WIDENINGS:
                self._require_bounded()
            resolution = self._progress.relative_resolution(search)
            leaning = search.box_term() + search.penalty_term() > 0
            # A guard is the likely cause of a refusal, so the first pair that is free of them gets its chance.
            if resolution <= (first_target if refused_while_leaning and not leaning else target):
                result = self._best_pair("running")
                if result.status == "optimal":
                    return result
                target, refused_while_leaning = max(0.3 * self._progress.relative_resolution(search), 1e-13), leaning
            elif self._progress.wants_solution(search):
                self._progress.offer(lambda: self._best_pair("running"))

    def _require_feasible(self) -> Vector:
        """A feasible point, or else the end of the solve with a Farkas ray: the method at zero costs."""
        if self._feasible_point is None:
            search = self._new_search("feasibility")
            while self._feasible_point is None:
                self._progress.round(search, "feasibility")
                if search.lower_value > 0 and search.box_term() <= 1e-6 * search.lower_value:
                    self._conclude(self._checker.infeasible(self._recover(search)[1]))
                if search.upper_value <= 1e-5 and self._checker.feasible(x := self._recover(search)[0]):
                    self._feasible_point = x
            if self._main:
                self._main.cover(search.bounds)
            search.oracle.close()
        return self._feasible_point

    def _require_bounded(self) -> None:
        """End the solve if there is an improving ray: the method on the directions that cross no bound."""
        if self._known_bounded:
            return
        point = self._require_feasible()
        search = self._new_search("ray")
        while not self._known_bounded:
            self._progress.round(search, "ray")
            if search.upper_value < 0 and search.penalty_term() <= -1e-3 * search.upper_value:
                self._conclude(self._checker.unbounded(point, self._recover(search)[0]))
            self._known_bounded = search.lower_value - search.box_term() >= -1e-9
        search.oracle.close()

    def _new_search(self, phase: Phase) -> Search:
        task = self._task
        border = in_phase(task.border, phase, -1.0 if task.model.maximize else 1.0)
        start = self._point_of(domain_of(border))
        oracle = Oracle(self._pool, self._meter, self._deadline, phase, range(len(task.blocks)))
        bounds = first_bounds(border, oracle.scales, start, phase)
        if task.options.method != "level":
            from arrowlp_master.methods.cutting.thesis.search import (
                ThesisSearch,  # SciPy's optimisers are slow to import
            )

            return ThesisSearch(task.options.method, border, oracle, bounds)
        if phase != "optimality":
            return LevelSearch(border, oracle, bounds)
        if task.start and (points := fitted_points(task.start, border)):
            best = points[-1]
            bounds = bounds.around(best[: len(start)], best[len(start) :], WARM_REACH)
            bounds.penalty_factor = max(bounds.penalty_factor, task.start.penalty_factor)
            bounds.box = max(bounds.box, task.start.box)
            # The centre goes first: a lone point outside the boxes would leave the models without a minimum.
            return LevelSearch(border, oracle, bounds, [best, *points[:-1]])
        if sample := sample_of(len(task.blocks), oracle.scales):
            weight, allowance = len(task.blocks) / len(sample), Deadline(SAMPLE_SHARE * self._deadline.seconds_left())
            sampled = Oracle(self._pool, self._meter, self._deadline, phase, sample, weight)
            bounds = centre_on_sample(border, bounds, sampled, allowance.passed)
            sampled.close()
        return LevelSearch(border, oracle, bounds)

    def _point_of(self, domain: Lp) -> Floats:
        """The point nearest to zero that satisfies the border's own rows."""
        if (point := nearest_point(domain, np.zeros(len(domain.cost)))) is not None:
            return point
        if (ray := farkas_ray(domain)) is not None:
            y = np.zeros(self._task.planned.num_rows)
            y[self._task.border.rows[self._task.border.linking_rows :]] = ray
            self._conclude(self._checker.infeasible(y))
        raise Stalled("the rows on linking variables alone have neither a solution nor a proof that none exists")

    def _without_block(self, trouble: BlockTrouble) -> Result:
        if trouble.ray is not None:
            y = np.zeros(self._task.planned.num_rows)
            y[trouble.rows] = trouble.ray
            if result := self._checker.infeasible(y):
                return result
        return self._best_pair("stalled", f"HiGHS failed on block {trouble.block + 1} with each of its solvers")

    def _best_pair(self, otherwise: Status, message: str = "") -> Result:
        search = self._main
        if search is None or not search.rounds:
            return Result(otherwise, message=message)
        try:
            result = self._checker.pair(*self._recover(search), otherwise)
        except (Interrupted, MasterFailure, NoAnswer):
            return Result(otherwise, message=message or "the solve ended before it had made up for a lost worker")
        with self._despite_losses() if isinstance(search, LevelSearch) else nullcontext():  # the pair is safe by now
            result.workload = search.oracle.workload()
        result.resolution, result.certificate = known(max(search.resolution, 0.0)), search.certificate()
        result.message = "" if result.status == "optimal" else message
        return result

    def _recover(self, search: Search) -> tuple[Vector, Vector]:
        x, y = self._checker.zero_vectors()
        search.recover(x, y)
        return x, y

    @staticmethod
    def _conclude(result: Result | None) -> None:
        if result is not None:
            raise Proven(result)
