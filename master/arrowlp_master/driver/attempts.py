"""Running one attempt of a plan, and handing on to the next what it has found."""

import threading
import time
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.files.sizes import size_text
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.options import Options
from arrowlp_core.results.result import PROVEN, AttemptRecord, Result, Round
from arrowlp_master.checking.scattered import Lease, gathered, scratch_for
from arrowlp_master.checking.shared import is_worth_scattering
from arrowlp_master.driver.executor import Executor
from arrowlp_master.driver.first_run import FirstRun, UntilCompiled
from arrowlp_master.driver.plan import Attempt
from arrowlp_master.driver.preparation import Preparer
from arrowlp_master.driver.race import Outcome, race
from arrowlp_master.driver.result_builder import ResultBuilder
from arrowlp_master.driver.resuming import Start
from arrowlp_master.driver.venue import Venue
from arrowlp_master.methods.newton.analysis import Analysis
from arrowlp_master.methods.registry import METHODS
from arrowlp_master.methods.whole.parameters import PIVOTS_PER_ROUND
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.pool import Declined
from arrowlp_master.task import Task
from arrowlp_workers.subproblems.part_files import shared_storage

_ENDINGS = {
    "stalled": "stalled",
    "round_limit": "used up its budget",
    "cancelled": "stood in until the kernels were compiled",
}


def stopped(options: Options, deadline: Deadline) -> Result:
    """Before any method has run."""
    result = Result("cancelled" if deadline.stop.is_set() else "time_limit", method=options.method)
    return replace(result, gap_limit=float(options.gap), feasibility_limit=float(options.feasibility))


def _sizes(task: Task) -> list[str]:
    """What the log of a barrier solver begins with."""
    model, analysis, sizes = task.model, task.analysis, "{:,} rows, {:,} columns, {:,} nonzeros".format
    given = sizes(model.num_rows, model.num_cols, model.nonzeros)
    if not isinstance(analysis, Analysis):
        return [f"presolve: each worker reduces and factorises its own blocks of {given}"]
    entries, memory = int(analysis.elimination.counts.sum()), size_text(float(analysis.bytes_by_place().sum()))
    return [
        f"presolve: from {given} to {sizes(*analysis.sizes())}",
        f"factor: {entries:,} entries, about {memory} of memory",
    ]


@dataclass
class AttemptRunner:
    stack: ExitStack
    venue: Venue
    preparer: Preparer
    executor: Executor
    builder: ResultBuilder
    first_run: FirstRun
    monitor: Monitor
    deadline: Deadline
    start: Start | None
    has_news: bool = False
    """Whether the last attempt would go otherwise if it ran again."""
    refusal: str = ""
    """Why the last attempt was declined, if it was."""
    _history: list[Round] = field(default_factory=list)
    _why_next: str = ""

    def run(self, attempt: Attempt, following: str | None) -> Result:
        """`following` is the method of the plan's next attempt."""
        attempt = attempt._replace(reason="; ".join(filter(None, [self._why_next, attempt.reason])))
        monitor, began, rival = self.monitor, time.perf_counter(), None
        if self._why_next and monitor.on_note:
            monitor.on_note(f"going on with {METHODS[attempt.method].title}: {attempt.reason}")
        if attempt.is_stand_in:
            monitor = replace(monitor, stop=UntilCompiled(monitor.stop))
        self.has_news, self.refusal, won = False, "", None
        if attempt.rival:
            spare_core, challenger = threading.Event(), attempt.rival._replace(reason=attempt.reason)
            entrants = (
                partial(self._main, attempt, spare_core=spare_core),
                partial(self._rival, challenger, attempt.rival_seconds),
            )
            outcome, has_begun, won = race(*entrants, monitor, -(-attempt.head_start // PIVOTS_PER_ROUND), spare_core)
            rival = attempt.rival.method if has_begun else None
        else:
            outcome = self._main(attempt, monitor)
        result, seconds = outcome.result, time.perf_counter() - began
        rounds, self._history = result.rounds - len(self._history), result.history
        if won and won.prepared:
            result = self._as_last_round(won.result)
            self.builder.begin(won.prepared, "inline", 1)
            rounds, rival = rounds + 1, attempt.method
        method = won.prepared.task.method if won and won.prepared else attempt.method
        self.builder.add(AttemptRecord(method, attempt.reason, result.status, rounds, seconds, rival), result)
        if result.status not in PROVEN and not self.has_hit_a_limit():
            self._hand_on(attempt, result := gathered(result, self.preparer.model), following)
        return result

    def has_hit_a_limit(self) -> bool:
        return self.deadline.passed() or len(self._history) == self.preparer.options.max_rounds

    def cut_short(self, deadline: Deadline | None = None) -> Result:
        result = stopped(self.preparer.options, deadline or self.deadline)
        return replace(result, rounds=len(self._history), history=self._history)

    def _main(self, attempt: Attempt, monitor: Monitor, spare_core: threading.Event | None = None) -> Outcome:
        deadline, start, self.start = Deadline(self.deadline.seconds_left(), monitor.stop), self.start, None
        if attempt.method == "newton":
            self.first_run.start()
        try:
            prepared = deadline.run(lambda: self.preparer.prepare(attempt, bool(start and start.heeds_all)))
        except Interrupted:
            return Outcome(self.cut_short(deadline), None)
        prepared = start.given_to(prepared, monitor) if start else prepared
        task, self.has_news = replace(prepared.task, history=tuple(self._history)), prepared.task.start is not None
        if task.compiled:
            self.first_run.start(simplex_first=True)
        if monitor.on_note and task.method == "newton":
            for line in _sizes(task):
                monitor.on_note(line)
        if monitor.on_prepared:
            monitor.on_prepared(prepared)
        self.executor.make_ready(task, deadline, has_rival=attempt.rival is not None)
        if is_worth_scattering(task, self.executor.name == "ray"):
            task = self._with_scratch(task)
        self.builder.begin(prepared, self.executor.name, self.executor.workers)
        try:
            # An altered LP is not one that the next run would begin with.
            monitor = replace(monitor, on_checkpoint=None) if task.is_altered else monitor
            return Outcome(self.executor.run(task, monitor, spare_core), prepared)
        except Declined as error:
            self.refusal = str(error)
            return Outcome(replace(self.cut_short(), status="stalled", message=self.refusal), prepared)

    def _with_scratch(self, task: Task) -> Task:
        """The workers need not see the checkpoint's own folder."""
        model = task.model
        assert isinstance(model, BlockProblem)
        self.stack.enter_context(scratch_for(model, self.venue.scratch_parent))
        if not (model.scratch and task.start and task.start.pieces):
            return task
        with shared_storage(model.scratch):
            return replace(task, start=task.start.with_pieces_in(Lease(model.scratch)))

    def _rival(self, attempt: Attempt, seconds: float, monitor: Monitor) -> Outcome:
        prepared = self.preparer.prepare(attempt)
        unlimited = replace(prepared.task, options=replace(prepared.task.options, max_rounds=None))
        return Outcome(self.executor.run_as_rival(unlimited, monitor, seconds), prepared)

    def _as_last_round(self, won: Result) -> Result:
        seconds = max(entry.seconds for entry in self._history + won.history)
        last = replace(won.history[-1], round=len(self._history) + 1, seconds=seconds)
        if self.monitor.on_round:
            self.monitor.on_round(last)
        self._history = [*self._history, last]
        return replace(won, rounds=last.round, history=self._history)

    def _hand_on(self, attempt: Attempt, result: Result, following: str | None) -> None:
        self.builder.keep(result)
        ending = "would not fit into memory" if self.refusal else _ENDINGS[result.status]
        lesson = self.preparer.learn_from(result, attempt.method, following)
        self.has_news |= bool(lesson)
        self._why_next = f"{METHODS[attempt.method].title} {lesson or ending}"
