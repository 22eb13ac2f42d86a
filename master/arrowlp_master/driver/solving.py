"""From a model to its result: choose the method and where to run it, and label what comes back."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from functools import partial

from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_core.results.checkpoint import CheckpointFolder
from arrowlp_core.results.result import PROVEN, Result, Round, worst_error
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.checking.scattered import scratch_for
from arrowlp_master.driver.background import in_background
from arrowlp_master.driver.choosing import Attempt, Course, attempts
from arrowlp_master.driver.executor import wants_ray
from arrowlp_master.driver.far_bounds import solve_nearer
from arrowlp_master.driver.finishing import finished
from arrowlp_master.driver.first_run import FirstRun
from arrowlp_master.driver.labelling import Labeller
from arrowlp_master.driver.preparation import Preparer
from arrowlp_master.driver.rescaling import is_badly_scaled, rescaled
from arrowlp_master.driver.resuming import Checkpointer, require_pair, with_start
from arrowlp_master.driver.rival import raced
from arrowlp_master.driver.venue import Venue
from arrowlp_master.monitor import Monitor
from arrowlp_master.task import Task
from arrowlp_workers.deadline import Deadline


def solve(
    model: Model | Callable[[], Model],
    options: Options | None = None,
    monitor: Monitor | None = None,
    actors: ActorGroup | None = None,
    *,
    warm_start: Result | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """Solve on `actors`, or wherever the options say.

    `model` may be a function that reads the model from a file. A Ray that is asked for then starts meanwhile.
    `checkpoint` is a folder. One found there comes before the `warm_start`.
    """
    options, monitor, called = options or Options(), monitor or Monitor(), time.perf_counter()
    read: Callable[[], Model] = (lambda: model) if isinstance(model, Model) else model
    if warm_start is not None:
        require_pair(warm_start)
    folder = None if checkpoint is None else CheckpointFolder(checkpoint)
    with ExitStack() as stack:
        venue, first_run = Venue(stack, options, actors, called), FirstRun(options, monitor)
        with first_run.if_slow():
            if actors is None and wants_ray(options, large=False):
                preparing = in_background(lambda: Preparer(read(), options))
                venue.start_ray()
                preparer = preparing.result()
            else:
                preparer = Preparer(read(), options)
        found = folder.found_for(preparer.digest) if folder else None
        if folder:
            checkpointer = Checkpointer(folder, preparer.digest)
            stack.callback(checkpointer.flush)
            monitor = replace(monitor, on_checkpoint=checkpointer.offer)
        begun_by = found.method if found else "level" if warm_start else None
        course = stack.enter_context(closing(attempts(preparer, first_run, begun_by)))
        attempt = next(course)
        prepared = with_start(attempt.prepared, monitor, found, warm_start)
        if prepared.task.compiled or prepared.task.method == "newton":
            first_run.start(simplex_first=prepared.task.compiled)
        stack.enter_context(scratch_for(prepared.task))
        stack.enter_context(_interrupt_stops(monitor.stop))
        labeller = Labeller(prepared, called, 0.0 if isinstance(model, Model) else preparer.model.read_seconds)
        result = _follow(course, attempt._replace(prepared=prepared), venue, labeller, monitor)
        deadline = Deadline(options.seconds_left(time.perf_counter() - called), monitor.stop)
        return labeller.final(finished(result, prepared.task, deadline))


def _follow(course: Course, attempt: Attempt, venue: Venue, labeller: Labeller, monitor: Monitor) -> Result:
    """One method after another, for as long as each stalls or loses its trial."""
    monitor, history, block_seconds = labeller.watching(monitor), list[Round](), 0.0
    while True:
        prepared, trial, rival = attempt
        task = replace(prepared.task, history=tuple(history))
        if monitor.on_prepared:
            monitor.on_prepared(prepared)
        venue.make_ready(task, monitor, has_rival=rival is not None)
        labeller.begin(prepared, venue.executor, venue.workers)
        run = partial(_in_either_units, venue.run, task)
        if rival:
            result, rival_won = raced(run, monitor, partial(_in_either_units, venue.run_as_rival), rival.task)
            if rival_won:
                labeller.begin(rival, "inline", 1)
        else:
            with trial.watching(monitor, venue.executor == "inline") if trial else nullcontext(monitor) as watched:
                result = run(watched)
        history, block_seconds = result.history, block_seconds + result.seconds.get("blocks", 0.0)
        result.seconds["blocks"] = block_seconds
        lost = result.status == "cancelled" and not monitor.stop.is_set()
        if not lost and result.status != "stalled":
            return result
        labeller.keep(result)
        try:
            attempt = course.send(lost)
        except StopIteration:
            return result
        if monitor.on_note:
            monitor.on_note(f"changing to the method {attempt.prepared.task.method}: {attempt.prepared.reason}")


def _in_either_units(run_with: Callable[[Task, Monitor], Result], task: Task, monitor: Monitor) -> Result:
    """In the user's units or in the LP's own, whichever promise more. If that stalls, in the others."""

    def run(task: Task) -> Result:
        return run_with(task, monitor)

    def as_written(task: Task) -> Result:
        result = run(task)
        return solve_nearer(task, result, run) if result.status == "stalled" and task.arrow else result

    def in_own_units(task: Task) -> Result:
        return run(rescaled(task))

    first, second = (in_own_units, as_written) if is_badly_scaled(task) else (as_written, in_own_units)
    if (stalled := first(task)).status != "stalled":
        return stalled
    result = second(replace(task, start=None, history=tuple(stalled.history)))
    if result.status in PROVEN or worst_error(result) < worst_error(stalled):
        return result
    state = {name: getattr(result, name) for name in ("status", "rounds", "history")}
    return replace(stalled, **state, message=stalled.message if result.status == "stalled" else "")


@contextmanager
def _interrupt_stops(stop: threading.Event) -> Iterator[None]:
    """The first Ctrl-C asks for the best pair so far. A second one interrupts as usual."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def handle(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
