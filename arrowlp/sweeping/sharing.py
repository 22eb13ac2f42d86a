"""Solving a sweep's cases. The first has all cores and lays the groundwork; the others run side by side."""

import copy
import queue
import threading
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any

from arrowlp.batching.cluster import TaskCluster
from arrowlp.batching.packing import worker_share
from arrowlp.batching.watching import Cancelled
from arrowlp.sweeping import tasks
from arrowlp.sweeping.route import Route, Start
from arrowlp_core.files.cores import default_workers
from arrowlp_core.files.memory import total_bytes
from arrowlp_core.formats.split.problem import SplitProblem
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.options import Options
from arrowlp_core.results.result import PROVEN, Result
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.driver.executor import wants_ray
from arrowlp_master.driver.first_run import are_compiled
from arrowlp_master.driver.groundwork import Groundwork
from arrowlp_master.driver.solving import solve
from arrowlp_master.monitor import Monitor, Stop

# The level method does part of its work in Python, so its cases share the cores only as processes. Those repay their
# start if the cases left would take so long, each as long as the first.
RAY_SECONDS = 40.0
# After a first case by the level method, Newton's method may have the second for so many times as long, if the
# first took at least so long and so many cases are left.
TRIAL_FACTOR, LEAST_TRIAL_SECONDS, LEAST_CASES_FOR_TRIAL = 1.2, 0.1, 3
# It gets the others if it needed at most this share of that time. The level method would gain from a start too.
CLEAR_WIN = 0.6
LOADING_SECONDS = 0.5  # of its kernels
MEMORY_SHARE = 0.7  # of the machine's, for all cases that run at once

Ending = Result | Exception


class Sharing:
    def __init__(
        self, model_of: Callable[[int], Model], groundwork: Groundwork, options: Options, stop: threading.Event
    ) -> None:
        self._model_of, self._groundwork, self._options, self._stop = model_of, groundwork, options, Stop(stop)
        self._ended: queue.SimpleQueue[tuple[int, Ending]] = queue.SimpleQueue()
        self._cluster: TaskCluster | None = None
        self._on_cluster: tuple[Problem, Any, Any] | None = None
        """An LP, and references to it and to the groundwork."""
        self._sending, self._is_first, self._most_threads = threading.Lock(), True, 1
        self._seconds_to_beat: float | None = None

    def run(self, route: Route) -> Generator[tuple[int, Ending], None, None]:
        """Each case as it ends. After `stop`, no more are begun."""
        running = dict[int, int]()
        with ExitStack() as self._stack:
            self._join_cluster(bool(route.waiting) and wants_ray(self._options, large=False))
            try:
                while self._begin_more(route, running):
                    case, ending = self._ended.get()
                    del running[case]
                    if isinstance(ending, Result) and ending.status == "optimal":
                        route.offer(case, partial(copy.copy, tasks.as_start(ending)))
                    if self._is_first and route.waiting and not self._stop.is_set():
                        self._learn_from_first(case, ending, len(route.waiting))
                    yield case, ending
            finally:
                self._stop.set()

    def _begin_more(self, route: Route, running: dict[int, int]) -> bool:
        """`running` has each case's CPUs. False once all is over."""
        cpus = self._cluster.cpus() if self._cluster else self._options.workers or default_workers()
        most = cpus if self._cluster and not self._is_first else min(cpus, self._most_threads)
        at_once = min(most, len(running) + len(route.waiting))
        while len(running) < at_once and not self._stop.is_set():
            case, start = route.take()
            running[case] = max(1, (cpus - sum(running.values())) // (at_once - len(running)))
            threading.Thread(target=self._work, args=(case, start, running[case], at_once == 1), daemon=True).start()
        return bool(running)

    def _learn_from_first(self, case: int, ending: Ending, cases_left: int) -> None:
        self._is_first = False
        if isinstance(ending, Result) and (ending.method not in ("newton", "highs") or self._has_newton_lost()):
            seconds, options = ending.seconds.get("solve", 0.0), self._options
            is_free = options.method == options.block_solver == "auto" and options.blocks is None
            is_due = self._seconds_to_beat is None and cases_left >= LEAST_CASES_FOR_TRIAL
            if is_free and is_due and seconds >= LEAST_TRIAL_SECONDS and are_compiled():
                self._is_first, self._groundwork.favours_newton, self._seconds_to_beat = True, True, seconds
                return
            self._groundwork.favours_newton = False
            self._join_cluster(not self._cluster and wants_ray(options, seconds * cases_left > RAY_SECONDS))
        elif self._options.memory_limit is None:  # that is watched for a whole process
            each = self._groundwork.bytes_to_solve(self._model_of(case))
            self._most_threads = max(1, int(MEMORY_SHARE * total_bytes() / each))

    def _join_cluster(self, is_wanted: bool) -> None:
        if is_wanted:
            self._cluster = TaskCluster(self._stack, self._options, [tasks.__name__], self._stop)

    def _work(self, case: int, start: Start | None, cpus: int, is_alone: bool) -> None:
        ending: Ending
        try:
            solved = partial(self._solved, self._model_of(case), start() if start else None, is_alone)
            options = replace(self._options, workers=cpus)
            ending = (self._is_first and self._on_trial(solved, options)) or solved(options)
        except Cancelled:
            ending = Result("cancelled")
        except Exception as error:
            ending = error
        self._ended.put((case, ending))

    def _has_newton_lost(self) -> bool:
        return self._seconds_to_beat is not None and not self._groundwork.favours_newton

    def _on_trial(self, solved: Callable[[Options], Result], options: Options) -> Result | None:
        if self._seconds_to_beat is None:
            return None
        most = TRIAL_FACTOR * self._seconds_to_beat + LOADING_SECONDS
        result = solved(replace(options, time_limit=min(most, options.time_limit or most)))
        is_quick = result.status in PROVEN and result.seconds["solve"] < CLEAR_WIN * self._seconds_to_beat
        self._groundwork.favours_newton = is_quick
        return result if result.status in PROVEN else None

    def _solved(self, model: Model, start: Result | None, is_alone: bool, options: Options) -> Result:
        cpus, monitor = options.workers or 1, Monitor(stop=self._stop)
        if start and self._has_newton_lost():
            start.method = "level"  # else Newton's method would go on from its own trial
        if not self._cluster:
            options = options if is_alone else replace(options, executor="inline")
            return solve(model, options, monitor, warm_start=start, groundwork=self._groundwork)
        if self._is_first or worker_share(model.nonzeros, model.nonzeros, cpus, isinstance(model, SplitProblem)):
            with closing(ActorGroup(cpus)) as actors:
                return solve(model, options, monitor, actors, warm_start=start, groundwork=self._groundwork)
        found, losses = self._cluster.run(tasks.solve_as_task, *self._for_task(model), options, start)
        result: Result = copy.deepcopy(found)  # its arrays must not outlive Ray's object store
        result.col_names, result.row_names, result.changes = model.col_names, model.row_names, list(model.changes)
        result.message = "; ".join(filter(None, [*losses, result.message]))
        return result

    def _for_task(self, model: Model) -> tuple[Any, tasks.Differences, Any]:
        """The matrix and the groundwork travel once."""
        import ray

        if not isinstance(model, Problem):
            return model.unnamed(), {}, None
        with self._sending:
            self._on_cluster = self._on_cluster or (model, ray.put(model.unnamed()), ray.put(self._groundwork))
        sent, reference, groundwork = self._on_cluster
        return reference, tasks.differences(sent, model), groundwork
