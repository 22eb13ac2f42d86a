"""Leaving HiGHS as the user's own code expects to find it."""

import contextlib
from collections.abc import Iterator

import highspy


@contextlib.contextmanager
def leaving_no_threads() -> Iterator[None]:
    """A thread's first run sizes its pool of HiGHS threads, and a later run that asks for other `threads` fails."""
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
