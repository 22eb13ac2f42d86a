"""From a model to its result: survey it, plan, and run the attempts until one gives a proof."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.errors import InputError
from arrowlp_core.files.cores import threads_at_most
from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_core.results.checkpoint import CheckpointFolder
from arrowlp_core.results.result import PROVEN, Result
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.driver.attempts import AttemptRunner, stopped
from arrowlp_master.driver.executor import Executor, wants_ray
from arrowlp_master.driver.first_run import FirstRun, are_compiled
from arrowlp_master.driver.groundwork import Groundwork
from arrowlp_master.driver.memory_guard import MemoryGuard
from arrowlp_master.driver.plan import MOST_ATTEMPTS, Attempt, plan
from arrowlp_master.driver.preparation import Preparer
from arrowlp_master.driver.result_builder import ResultBuilder
from arrowlp_master.driver.resuming import Checkpointer, Start, require_pair
from arrowlp_master.driver.survey import survey
from arrowlp_master.driver.venue import venue_of
from arrowlp_master.finishing.finish import finished
from arrowlp_master.monitor import Monitor


def solve(
    model: Model | Callable[[], Model],
    options: Options | None = None,
    monitor: Monitor | None = None,
    actors: ActorGroup | None = None,
    *,
    warm_start: Result | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    groundwork: Groundwork | None = None,
    called: float | None = None,
) -> Result:
    """Solve on `actors`, or wherever the options say.

    `model` may be a function that reads the model from a file. A Ray that is asked for then starts meanwhile.
    `checkpoint` is a folder. One found there comes before the `warm_start`.
    `called` is the `perf_counter` from which the time counts.
    """
    options, monitor, called = options or Options(), monitor or Monitor(), called or time.perf_counter()
    if warm_start is not None:
        require_pair(warm_start)
    folder = None if checkpoint is None else CheckpointFolder(checkpoint)
    with ExitStack() as stack:
        stack.enter_context(_interrupt_stops(monitor.stop))
        stack.enter_context(threads_at_most(options.workers))
        executor, first_run = Executor(stack, options, actors, called), FirstRun(options, monitor)
        guard = stack.enter_context(closing(MemoryGuard(monitor.stop, options, executor)))
        deadline = Deadline(options.seconds_left(time.perf_counter() - called), guard)
        monitor = replace(monitor, stop=guard)
        try:
            with first_run.if_slow():
                reading = deadline.start(
                    lambda: Preparer(model if isinstance(model, Model) else model(), options, groundwork=groundwork)
                )
                if actors is None and wants_ray(options, large=False):
                    executor.start_ray()
                preparer = deadline.result(reading)
        except Interrupted:
            return guard.explained(stopped(options, deadline))
        start = Start(folder.found_for(preparer.digest) if folder else None, warm_start)
        venue = venue_of(preparer.model, options, executor.actors)
        scratch = stack.enter_context(ExitStack())  # it outlasts the last checkpoint's writing
        if folder:
            checkpointer = Checkpointer(folder, preparer.digest)
            stack.callback(checkpointer.flush)
            monitor = replace(monitor, on_checkpoint=checkpointer.offer)
        builder = ResultBuilder(called, 0.0 if isinstance(model, Model) else preparer.model.read_seconds)
        runner = AttemptRunner(
            scratch, venue, preparer, executor, builder, first_run, builder.watching(monitor), deadline, start
        )

        def planned() -> list[Attempt]:
            return plan(deadline.run(lambda: survey(preparer, first_run.has_kernels, venue, start)), options)

        result = _attempted(planned, runner, builder)
        if builder.prepared is None:
            result.read_options, result.changes = dict(preparer.model.read_options), list(preparer.model.changes)
            return guard.explained(replace(result, digest=preparer.digest))
        return guard.explained(builder.final(finished(result, builder.prepared.task, deadline)))


def _attempted(planned: Callable[[], list[Attempt]], runner: AttemptRunner, builder: ResultBuilder) -> Result:
    """The result of the last attempt. The builder holds the best pair of the others."""
    try:
        attempts = planned()
        while attempts and len(builder.attempts) < MOST_ATTEMPTS:
            attempt = attempts.pop(0)
            if attempt.is_repeat and not runner.has_news:
                continue
            result = runner.run(attempt, attempts[0].method if attempts and not attempts[0].owns_blocks else None)
            if result.status in PROVEN or runner.has_hit_a_limit():
                break
            if attempt.is_stand_in and are_compiled():
                attempts = planned()
    except Interrupted:
        return runner.cut_short()
    if runner.refusal and not result.rounds:
        raise InputError(runner.refusal)
    return result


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
