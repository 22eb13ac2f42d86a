"""Getting the compiled functions: from Numba's cache in half a second, or else by compiling them, once per machine.

Run this module to compile them ahead of the first solve.
"""

from collections.abc import Callable
from typing import Any

from numba.core import event

from arrowlp_workers.deadline import Deadline
from arrowlp_workers.simplex.entries import Entries, compile_entries

# With less time left than this, compiling would use up too much of it.
SECONDS_TO_COMPILE = 45.0

_loaded: list[Entries] = []


class _GivenUp(BaseException):
    """Not an Exception, which Numba would take for a fault in the code that it compiles."""


class _Watch(event.Listener):  # type: ignore[misc]
    def __init__(self, give_up: Callable[[], bool]) -> None:
        self._give_up = give_up

    def on_start(self, _: Any) -> None:
        if self._give_up():
            raise _GivenUp

    def on_end(self, _: Any) -> None:
        pass


def entries_by(deadline: Deadline) -> Entries | None:
    """None if they are not in the cache, and the deadline leaves no time to compile them."""
    if not _loaded:
        hurried = deadline.seconds_left() < SECONDS_TO_COMPILE
        try:
            with event.install_listener("numba:compile", _Watch(lambda: hurried or deadline.passed())):
                _loaded.append(compile_entries())
        except _GivenUp:
            return None
    return _loaded[0]


def preload() -> None:
    entries_by(Deadline(0))


if __name__ == "__main__":
    entries_by(Deadline())
