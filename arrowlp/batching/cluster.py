"""A Ray cluster as batches and sweeps use it: for tasks on one core each, which are tried again if they are lost."""

import threading
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from arrowlp.batching.watching import TaskLost, watched, with_pulse
from arrowlp_core.errors import ModelWarning
from arrowlp_core.options import Options
from arrowlp_master.driver.executor import enter_session
from arrowlp_master.pools.liveness import patience_seconds

RETRIES = 2
"""Of a task whose process or node died or hung."""


class TaskCluster:
    def __init__(self, stack: ExitStack, options: Options, preload: Sequence[str], stop: threading.Event) -> None:
        self._workers, self._stop, self._patience = options.workers, stop, patience_seconds()
        session = enter_session(stack, options, preload)
        import ray

        if options.workers and options.workers > session.cpus:
            message = f"the cluster has CPUs for only {session.cpus} of the {options.workers} workers asked for"
            warnings.warn(message, ModelWarning, stacklevel=2)
        remote: Any = ray.remote
        self._task = remote(num_cpus=1, max_retries=0)(with_pulse)

    def cpus(self) -> int:
        """Those that may be used now: nodes come and go."""
        import ray

        return max(1, min(int(ray.cluster_resources().get("CPU", 0)), self._workers or 1 << 30))

    def run(self, *call: Any) -> tuple[Any, list[str]]:
        """Of a function and its arguments: the answer, and the losses before it. Raises `TaskLost` and `Cancelled`."""
        losses: list[str] = []
        while len(losses) <= RETRIES:
            # A task is its own master. A long call that only looks like a hang gets through on a later try.
            try:
                return watched(self._task, call, 3 * self._patience * 4 ** len(losses), self._stop), losses
            except TaskLost as loss:
                losses.append(str(loss))
        raise TaskLost(f"{losses[-1]}, in the last of {len(losses)} tries: is memory short?")
