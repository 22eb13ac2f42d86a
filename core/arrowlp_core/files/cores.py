"""How many cores this process may use, and using them."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from functools import cache
from pathlib import Path
from typing import TypeVar

from arrowlp_core.files.control_groups import MEMBERSHIP, ROOT, groups_of

Item = TypeVar("Item")
Value = TypeVar("Value")
# Between their calls of NumPy, more threads would only wait for Python's lock.
MOST_THREADS = 8

_most_threads = ContextVar("most_threads", default=MOST_THREADS)


def default_workers() -> int:
    return int(min(usable_cores(), _allowed_threads()))


def usable_cores() -> int:
    """Those that this process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min([cores, *cpu_quotas()])))


def _allowed_threads() -> float:
    """Schedulers and Ray set this variable to the cores that they have given a process. It may list several levels."""
    allowed = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return int(allowed) if allowed.isdecimal() and int(allowed) else math.inf


_cores_at_first = cache(usable_cores)


def cpu_quotas(root: Path = ROOT, membership: Path = MEMBERSHIP) -> Iterator[float]:
    """The limits, in cores, on this process's control groups and on the groups above them."""
    for version, folder in groups_of("cpu", root, membership):
        files = ["cpu.max"] if version == 2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        with suppress(OSError, ValueError):  # no such file, or the quota "max"
            quota, period = map(int, " ".join((folder / file).read_text() for file in files).split())
            if quota > 0:
                yield quota / period


@contextmanager
def threads_at_most(count: int | None) -> Iterator[None]:
    """For this thread, and for the work that it starts in the background."""
    token = _most_threads.set(min(count or MOST_THREADS, MOST_THREADS))
    try:
        yield
    finally:
        _most_threads.reset(token)


def spare_threads() -> int:
    """For work that the workers do not share."""
    return int(min(_most_threads.get(), _cores_at_first(), _allowed_threads()))


def on_all_cores(work: Callable[[Item], Value], items: Iterable[Item], threads: int | None = None) -> list[Value]:
    """For work in NumPy, SciPy or a kernel, which let other threads run."""
    items = list(items)
    if len(items) < 2 or (count := min(threads or spare_threads(), len(items))) < 2:
        return list(map(work, items))
    with ThreadPoolExecutor(count - 1) as others:
        begun = [
            others.submit(copy_context().run, lambda k=k: list(map(work, items[k::count]))) for k in range(1, count)
        ]
        shares = [list(map(work, items[::count])), *(each.result() for each in begun)]
    return [shares[at % count][at // count] for at in range(len(items))]
