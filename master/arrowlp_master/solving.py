"""From a model to its result: plan the blocks, choose where to run, and label what comes back."""

import copy
import math
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from arrowlp_core.checkpoint import CheckpointFolder
from arrowlp_core.errors import ModelWarning
from arrowlp_core.model import Model
from arrowlp_core.options import Options
from arrowlp_core.result import PROVEN, Fault, Result
from arrowlp_master.cluster import default_workers, ray_session
from arrowlp_master.crew import Crew
from arrowlp_master.far_bounds import solve_nearer
from arrowlp_master.monitor import Monitor
from arrowlp_master.preparation import Prepared, prepare
from arrowlp_master.resuming import Checkpointer, require_pair, with_start
from arrowlp_master.scattered import gathered, scratch_for
from arrowlp_master.task import Task
from arrowlp_workers.deadline import Deadline

# Below these sizes an LP is solved in less time than Ray's start would save.
RAY_NONZEROS = 500_000
RAY_FILE_BYTES = 25_000_000


def solve(
    model: Model | Callable[[], Model],
    options: Options | None = None,
    monitor: Monitor | None = None,
    crew: Crew | None = None,
    size_hint: int = 0,
    *,
    warm_start: Result | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """Solve on `crew`, or wherever the options say.

    `model` may be a function that reads the model from a file of `size_hint` bytes. Ray then starts meanwhile.
    `checkpoint` is a folder. One found there comes before the `warm_start`.
    """
    options, monitor, called = options or Options(), monitor or Monitor(), time.perf_counter()
    read: Callable[[], Model] = (lambda: model) if isinstance(model, Model) else model
    if warm_start is not None:
        require_pair(warm_start)
    folder = None if checkpoint is None else CheckpointFolder(checkpoint)
    with ExitStack() as stack:
        if crew is None and _wants_ray(options, size_hint >= RAY_FILE_BYTES):
            preparing = _in_background(lambda: prepare(read(), options))
            crew = _start_crew(stack, options, size_hint >= RAY_FILE_BYTES)
            prepared = preparing.result()
        else:
            prepared = prepare(read(), options)
            if crew is None and prepared.task and _wants_ray(options, prepared.model.nonzeros >= RAY_NONZEROS):
                crew = _start_crew(stack, options, prepared.task.compiled)
        prepared = with_start(prepared, monitor, folder, warm_start)
        if folder:
            checkpointer = Checkpointer(folder, prepared.digest)
            stack.callback(checkpointer.flush)
            monitor = replace(monitor, on_checkpoint=checkpointer.offer)
        stack.enter_context(scratch_for(prepared.task))
        if monitor.on_prepared:
            monitor.on_prepared(prepared)
        stack.enter_context(_interrupt_stops(monitor.stop))
        crew = crew if prepared.task else None
        time_left = (options.time_limit or math.inf) - (time.perf_counter() - called)
        workers = _muster(crew, Deadline(time_left, monitor.stop)) if crew else 1
        faults: list[Fault] = []
        streamed: Result | None = None
        started = time.perf_counter() - called
        read_here = 0.0 if isinstance(model, Model) else prepared.model.read_seconds

        def labelled(result: Result) -> Result:
            result = gathered(result, prepared.model)
            now, read_seconds = time.perf_counter() - called, prepared.model.read_seconds
            inner = {"solve": now - started, "blocks": now - started, "master": 0.0, **result.seconds}
            total = now + read_seconds - read_here
            result.seconds = {"read": read_seconds, "start": started - read_here, **inner, "total": total}
            result.executor, result.workers = "ray" if crew else "inline", workers
            result.faults = list(faults)
            return prepared.label(result, options)

        def note_fault(fault: Fault) -> None:
            faults.append(fault)
            if on_fault:
                on_fault(fault)

        def note_solution(result: Result) -> None:
            nonlocal streamed
            assert on_solution is not None
            on_solution(streamed := labelled(_writable(result) if crew else result))

        on_solution, on_fault = monitor.on_solution, monitor.on_fault
        monitor = replace(monitor, on_fault=note_fault, on_solution=note_solution if on_solution else None)

        def run(task: Task | None) -> Result:
            return _run(replace(prepared, task=task), options, monitor, crew, time.perf_counter() - called)

        result = run(prepared.task)
        if result.status == "stalled" and prepared.task:
            result = solve_nearer(prepared.task, result, run)
        if result.status == "stalled" and prepared.by_choice:
            prepared, crew, workers = Prepared(prepared.model, prepared.digest, None, "its blocks stalled"), None, 1
            result = run(None)
        ended = labelled(result)
        if streamed and ended.x is None and ended.status not in PROVEN:  # a limit came too soon after a loss
            course = ("status", "rounds", "history", "faults", "seconds", "message")
            return replace(streamed, **{name: getattr(ended, name) for name in course})
        return ended


def _run(prepared: Prepared, options: Options, monitor: Monitor, crew: Crew | None, seconds_gone: float) -> Result:
    if crew is not None and prepared.task:
        return _writable(crew.run(prepared.task, monitor, seconds_gone))
    from threadpoolctl import threadpool_limits

    from arrowlp_master.loop import Loop
    from arrowlp_master.pool import InlinePool
    from arrowlp_master.whole import solve_whole

    if prepared.task is None:
        deadline = Deadline((options.time_limit or math.inf) - seconds_gone, monitor.stop)
        return solve_whole(prepared.whole(), options, deadline)
    with threadpool_limits(1):
        return Loop(prepared.task, InlinePool(monitor.stop), monitor, seconds_gone).run()


def _wants_ray(options: Options, large: bool) -> bool:
    if options.executor != "auto" or options.address is not None:
        return options.executor != "inline"
    return large and (options.workers or default_workers()) > 1


def _start_crew(stack: ExitStack, options: Options, compiled: bool) -> Crew:
    own_cpus = None if options.address else options.workers or default_workers()
    preload = ["arrowlp_workers.simplex.compiling"] if compiled else []
    session = stack.enter_context(ray_session(options.address, own_cpus, preload))
    available = max(1, int(session.cpus))
    if options.workers and options.workers > available:
        message = f"the cluster has {available} CPUs, so {available} workers run instead of {options.workers}"
        warnings.warn(message, ModelWarning, stacklevel=2)
    crew = Crew(min(options.workers or available, available))
    stack.callback(crew.close)
    if compiled:
        crew.warm_up()
    return crew


def _muster(crew: Crew, deadline: Deadline) -> int:
    workers = crew.wait_ready(deadline)
    if deadline.passed():
        return crew.workers
    if workers < crew.workers:
        message = f"the cluster has room for {workers} of {crew.workers} workers; the others join when it has more"
        warnings.warn(message, ModelWarning, stacklevel=2)
    return workers


def _writable(result: Result) -> Result:
    """Arrays from Ray's object store are read-only, and must not outlive it."""
    for name in ("x", "y", "reduced_costs", "activities", "col_ray", "row_ray"):
        if (vector := getattr(result, name)) is not None:
            setattr(result, name, vector.copy())
    result.certificate = copy.deepcopy(result.certificate)
    return result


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
