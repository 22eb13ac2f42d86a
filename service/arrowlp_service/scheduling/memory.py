"""The memory that a job holds: how far its runner, its master and its workers have grown since it started."""

import contextlib
import math
import re
import time
from pathlib import Path

import psutil

from arrowlp_core.files.sizes import size_text
from arrowlp_master.pools.memory import held_bytes

# Ray takes a moment to report a death, and the kernel does not say whom it has killed.
RECENT_SECONDS = 30.0


class JobMemory:
    """The service measures the runner itself, which may be too busy to speak. The runner reports its actors."""

    def __init__(self, runner_pid: int) -> None:
        self.actor_bytes = self.peak = 0
        self._pid, self._idle_bytes = runner_pid, self._runner_bytes(runner_pid)
        self._kernel_kills, self._last_kernel_kill = _kernel_kills(), -math.inf

    def measure(self) -> int:
        held = max(0, self._runner_bytes(self._pid) - self._idle_bytes) + self.actor_bytes
        self.peak = max(self.peak, held)
        if (kills := _kernel_kills()) > self._kernel_kills:
            self._kernel_kills, self._last_kernel_kill = kills, time.monotonic()
        return held

    def explained(self, loss: str) -> str:
        """The message about a lost process, with the part that memory may have had in it."""
        self.measure()
        if time.monotonic() - self._last_kernel_kill < RECENT_SECONDS:
            loss += ". The kernel had run out of memory, and killed a process"
        return f"{loss}. The job had held up to {size_text(self.peak)} of memory"

    @staticmethod
    def _runner_bytes(pid: int) -> int:
        with contextlib.suppress(psutil.Error):
            return held_bytes(psutil.Process(pid))
        return 0


def _kernel_kills() -> int:
    """How many processes Linux has killed on this machine for want of memory, in a container or outside."""
    with contextlib.suppress(OSError):
        if found := re.search(r"^oom_kill (\d+)", Path("/proc/vmstat").read_text(), re.MULTILINE):
            return int(found[1])
    return 0
