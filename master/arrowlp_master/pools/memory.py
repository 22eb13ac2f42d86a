"""How much memory a process holds, and whether one died for want of it."""

import psutil

ANSWER_SECONDS = 1.0
"""How long an actor has to say what it holds."""


def held_bytes(process: psutil.Process | None = None) -> int:
    """Of this process by default. Mapped files and Ray's object store are left out: processes share them."""
    memory = (process or psutil.Process()).memory_info()
    return int(memory.rss - getattr(memory, "shared", 0))


def death(error: Exception) -> str:
    """What became of an actor, from Ray's error. Calls that come after a kill get only its text."""
    by_monitor = type(error).__name__ == "OutOfMemoryError" or "node running low on memory" in str(error)
    return "was killed by Ray, because its node ran low on memory" if by_monitor else "died"
