"""When to give up, and how work that is under way learns of it."""

import contextvars
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from numpy.typing import NDArray

Value = TypeVar("Value")

POLL_SECONDS = 0.05
# Work has this long to notice the deadline, before its thread is left behind.
GRACE_SECONDS = 0.3

_in_force: contextvars.ContextVar["Deadline | None"] = contextvars.ContextVar("deadline", default=None)
_left_behind: list[Future[object]] = []


class Interrupted(Exception):
    """The work was given up, for a time limit or on request."""


class Deadline:
    """Passes after `seconds`, or once `stop` is set."""

    def __init__(self, seconds: float = math.inf, stop: threading.Event | None = None) -> None:
        self._end = time.monotonic() + seconds
        self.stop = stop or threading.Event()

    def seconds_left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def passed(self) -> bool:
        return self.stop.is_set() or time.monotonic() >= self._end

    def enforce(self) -> None:
        if self.passed():
            raise Interrupted

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """`check_stop` heeds it meanwhile, in this thread."""
        token = _in_force.set(self)
        try:
            yield
        finally:
            _in_force.reset(token)

    def run(self, work: Callable[[], Value]) -> Value:
        """In a thread of its own, so that the caller is free at the deadline whatever the work is doing."""
        return self.result(self.start(work))

    def start(self, work: Callable[[], Value]) -> Future[Value]:
        def heeding() -> Value:
            with self.in_force():
                return work()

        return in_background(heeding)

    def result(self, future: Future[Value]) -> Value:
        while not wait([future], POLL_SECONDS).done:
            if self.passed() and not has_ended(future):
                raise Interrupted
        return future.result()


def check_stop() -> None:
    """Long loops call this. It raises `Interrupted` once the deadline in force has passed."""
    if deadline := _in_force.get():
        deadline.enforce()


@contextmanager
def at_stop(ring: Callable[[], object]) -> Iterator[None]:
    """For compiled code, which cannot ask: another thread calls `ring` once the deadline in force has passed."""
    deadline, ended = _in_force.get() or Deadline(), threading.Event()

    def watch() -> None:
        while not ended.wait(POLL_SECONDS):
            if deadline.passed():
                ring()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()


def run_stoppably(work: Callable[[], object], flag: "NDArray[Any]") -> None:
    """For compiled code that watches the flag. It gets a thread, since a signal's handler needs the main one free."""
    flag.fill(0)
    running = in_background(work)
    try:
        while not wait([running], POLL_SECONDS).done:
            check_stop()
    except BaseException:
        flag.fill(1)
        wait([running])
        raise
    running.result()
    check_stop()


def in_background(work: Callable[[], Value]) -> Future[Value]:
    """In a daemon thread, so that neither Ctrl-C nor an answer from elsewhere need wait for it."""
    future: Future[Value] = Future()

    def run() -> None:
        _in_force.set(None)
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=contextvars.copy_context().run, args=[run], daemon=True).start()
    return future


@contextmanager
def in_case(work: Callable[[], Value]) -> Iterator[Callable[[], Value]]:
    """Begins work that may turn out to be needless. Gives what waits for it. Otherwise it is stopped on leaving."""
    outer, own = _in_force.get() or Deadline(), Deadline()
    future = own.start(work)
    try:
        yield lambda: outer.result(future)
    finally:
        own.stop.set()
        _leave_behind(future)


def _leave_behind(future: Future[Value]) -> None:
    _left_behind.append(future)  # type: ignore[arg-type]
    future.add_done_callback(_left_behind.remove)  # type: ignore[arg-type]


def has_ended(future: Future[Value]) -> bool:
    """Of work that has been told to stop. If it is slow to, it is left behind."""
    if not wait([future], GRACE_SECONDS).done:
        _leave_behind(future)
    return future.done()


def is_work_left_behind() -> bool:
    """The interpreter cannot end cleanly while such a thread is in compiled code."""
    return bool(_left_behind)
