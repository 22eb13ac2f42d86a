"""How much memory this process may still take."""

from contextlib import suppress
from pathlib import Path

import psutil

# A container's limit, and its use less the files that it caches, under control groups of version 2 and of version 1.
_CONTAINERS = (("memory.max", "memory.stat", "anon"), ("memory/memory.limit_in_bytes", "memory/memory.stat", "rss"))


def free_bytes(groups: Path = Path("/sys/fs/cgroup")) -> int:
    free = [int(psutil.virtual_memory().available)]
    for limit, statistics, key in _CONTAINERS:
        with suppress(OSError, ValueError):  # no such file, or the limit "max"
            words = (groups / statistics).read_text().split()
            free.append(int((groups / limit).read_text()) - int(words[words.index(key) + 1]))
    process = psutil.Process()
    if hasattr(psutil, "RLIMIT_AS") and (most := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
        free.append(most - process.memory_info().vms)
    return min(free)
