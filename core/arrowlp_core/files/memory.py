"""How much memory this process may have, and how much of that it may still take."""

import ctypes
import socket
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from arrowlp_core.files.control_groups import MEMBERSHIP, ROOT, groups_of
from arrowlp_core.files.cores import MOST_THREADS, default_workers

# By version: the files with a group's limits, and the keys of what it cannot give back. Ray's object store is "shmem".
_LIMITS = {2: ("memory.max", "memory.high"), 1: ("memory.limit_in_bytes",)}
_HELD = {2: ("anon", "shmem"), 1: ("total_rss", "total_shmem")}
_PROCESS_LIMITS = {"RLIMIT_AS": "vms", "RLIMIT_DATA": "data"}
# glibc's M_ARENA_MAX, M_MMAP_THRESHOLD and M_TRIM_THRESHOLD, with their values.
_ONE_HEAP = (-8, 1), (-3, 2**25), (-1, 2**29)


def total_bytes(root: Path = ROOT, membership: Path = MEMBERSHIP, *, of_process: bool = True) -> int:
    """Unlike what is free, this is the same on a busy machine. Without `of_process`, it is for all of ours together."""
    return min(limit for name, limit, _ in _limits(root, membership) if of_process or not name.startswith("RLIMIT"))


def free_bytes_by_limit(root: Path = ROOT, membership: Path = MEMBERSHIP) -> dict[str, int]:
    """Processes that share a limit know it by the same name, on any machine."""
    return {f"{socket.gethostname()} {name}": limit - held for name, limit, held in _limits(root, membership)}


def _limits(root: Path, membership: Path) -> Iterator[tuple[str, int, int]]:
    """Each with a name, and with what counts towards it already."""
    machine, process = psutil.virtual_memory(), psutil.Process()
    yield "", machine.total, machine.total - machine.available
    for version, folder in groups_of("memory", root, membership):
        for name in _LIMITS[version]:
            with suppress(OSError, ValueError):  # no such file, or the limit "max"
                yield str(folder / name), int((folder / name).read_text()), _held(folder, version)
    for name, held in _PROCESS_LIMITS.items():
        if hasattr(psutil, name) and (most := process.rlimit(getattr(psutil, name))[0]) != psutil.RLIM_INFINITY:
            yield f"{name} {process.pid}", most, getattr(process.memory_info(), held)


def _held(folder: Path, version: int) -> int:
    with suppress(OSError):
        words = (folder / "memory.stat").read_text().split()
        return sum(int(words[words.index(key) + 1]) for key in _HELD[version] if key in words)
    return 0


def return_freed_memory() -> None:
    """glibc keeps what each thread has freed for that thread, so a phase's scratch arrays would outlast it."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


def keep_one_heap() -> None:
    """For a process that is ours, before it has threads. What one phase frees then serves the next, in any thread.

    That saves a fifth of the memory, and the clearing of fresh pages. Many threads would queue for the heap's lock.
    """
    if default_workers() <= MOST_THREADS:
        with suppress(OSError, AttributeError):
            for setting in _ONE_HEAP:
                ctypes.CDLL(None).mallopt(*setting)
