"""From a model to its result: plan the blocks, choose where to run, and label what comes back."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from threadpoolctl import threadpool_limits

from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_core.results.checkpoint import CheckpointFolder
from arrowlp_core.results.result import PROVEN, Result, worst_error
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.checking.scattered import scratch_for
from arrowlp_master.driver.executor import RAY_FILE_BYTES, RAY_NONZEROS, start_actors, wait_for_workers, wants_ray
from arrowlp_master.driver.far_bounds import solve_nearer
from arrowlp_master.driver.finishing import finished
from arrowlp_master.driver.labelling import Labeller, writable
from arrowlp_master.driver.preparation import Prepared, as_a_whole, prepare
from arrowlp_master.driver.rescaling import is_badly_scaled, rescaled
from arrowlp_master.driver.resuming import Checkpointer, require_pair, with_start
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.inline import InlinePool, as_if_sent
from arrowlp_master.rounds.loop import Loop
from arrowlp_master.task import Task
from arrowlp_workers.deadline import Deadline


def solve(
    model: Model | Callable[[], Model],
    options: Options | None = None,
    monitor: Monitor | None = None,
    actors: ActorGroup | None = None,
    size_hint: int = 0,
    *,
    warm_start: Result | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """Solve on `actors`, or wherever the options say.

    `model` may be a function that reads the model from a file of `size_hint` bytes. Ray then starts meanwhile.
    `checkpoint` is a folder. One found there comes before the `warm_start`.
    """
    options, monitor, called = options or Options(), monitor or Monitor(), time.perf_counter()
    read: Callable[[], Model] = (lambda: model) if isinstance(model, Model) else model
    if warm_start is not None:
        require_pair(warm_start)
    folder = None if checkpoint is None else CheckpointFolder(checkpoint)
    with ExitStack() as stack:
        prepared, actors = _prepare_and_start(read, options, actors, size_hint, stack)
        prepared = with_start(prepared, monitor, folder, warm_start)
        if folder:
            checkpointer = Checkpointer(folder, prepared.digest)
            stack.callback(checkpointer.flush)
            monitor = replace(monitor, on_checkpoint=checkpointer.offer)
        stack.enter_context(scratch_for(prepared.task))
        if monitor.on_prepared:
            monitor.on_prepared(prepared)
        stack.enter_context(_interrupt_stops(monitor.stop))
        actors = actors if prepared.task.arrow else None
        deadline = Deadline(options.seconds_left(time.perf_counter() - called), monitor.stop)
        workers = wait_for_workers(actors, deadline) if actors else None
        labeller = Labeller(prepared, called, 0.0 if isinstance(model, Model) else prepared.model.read_seconds, workers)
        monitor = labeller.watching(monitor)

        def run(task: Task) -> Result:
            return _run(task, monitor, actors, time.perf_counter() - called)

        result = _in_either_units(prepared.task, run)
        if result.status == "stalled" and prepared.by_choice:
            labeller.prepared, labeller.ray_workers = as_a_whole(prepared.model, options, "its blocks stalled"), None
            result = _in_either_units(replace(labeller.prepared.task, history=tuple(result.history)), run)
        return labeller.final(finished(result, prepared.task, deadline))


def _in_either_units(task: Task, run: Callable[[Task], Result]) -> Result:
    """In the user's units or in the LP's own, whichever promise more. If that stalls, in the others."""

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


def _prepare_and_start(
    read: Callable[[], Model], options: Options, actors: ActorGroup | None, file_bytes: int, stack: ExitStack
) -> tuple[Prepared, ActorGroup | None]:
    """Ray starts during the read wherever it is sure to be wanted."""
    if actors is None and wants_ray(options, file_bytes >= RAY_FILE_BYTES):
        preparing = _in_background(lambda: prepare(read(), options))
        actors = start_actors(stack, options, file_bytes >= RAY_FILE_BYTES)
        return preparing.result(), actors
    prepared = prepare(read(), options)
    if actors is None and prepared.task.arrow and wants_ray(options, prepared.model.nonzeros >= RAY_NONZEROS):
        actors = start_actors(stack, options, prepared.task.compiled)
    return prepared, actors


def _run(task: Task, monitor: Monitor, actors: ActorGroup | None, seconds_gone: float) -> Result:
    if actors is not None and task.arrow:
        return writable(actors.run(task, monitor, seconds_gone))
    with threadpool_limits(1):
        return writable(Loop(as_if_sent(task), InlinePool(monitor.stop), monitor, seconds_gone).run())


def _in_background(work: Callable[[], Prepared]) -> Future[Prepared]:
    """In a daemon thread, so that Ctrl-C need not wait for a long read."""
    future: Future[Prepared] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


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
