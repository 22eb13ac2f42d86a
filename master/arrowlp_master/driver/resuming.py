"""Where a solve starts when it need not start from nothing, and keeping its checkpoint up to date."""

import time
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.model.base import Model
from arrowlp_core.results.checkpoint import Checkpoint, CheckpointFolder
from arrowlp_core.results.result import Result
from arrowlp_master.methods.protocol import UselessStart
from arrowlp_master.methods.registry import METHODS
from arrowlp_master.monitor import Monitor
from arrowlp_master.prepared import Prepared

WRITING_SHARE = 0.02
TAKE_WARM_STARTS = ("level", "newton", "highs")
NOT_USED = "the warm start is not used"


def require_pair(warm_start: Result, model: Model | None = None) -> None:
    x, y = warm_start.x, warm_start.y
    if x is None or y is None:
        raise InputError(f'the warm start has the status "{warm_start.status}" and holds no primal-dual pair')
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError("the warm start holds a value that is not a finite number")
    if model and (len(y), len(x)) != (model.num_rows, model.num_cols):
        raise InputError(
            f"the warm start has {len(y):,} rows and {len(x):,} columns, but the model has "
            f"{model.num_rows:,} and {model.num_cols:,}: only costs, bounds and coefficients may have changed"
        )


def why_no_checkpoint(prepared: Prepared) -> str:
    """Empty if the solve keeps one."""
    if METHODS[prepared.task.method].resumes:
        return ""
    return "the model is solved whole" if prepared.task.is_whole else f"the method is {prepared.task.method}"


class Start(NamedTuple):
    """For the first attempt alone: a start may cost time, but not the answer that a solve without it would find."""

    found: Checkpoint | None
    """It comes before the warm start: its run has already made use of that."""
    warm_start: Result | None

    @property
    def method(self) -> str | None:
        if self.found:
            return self.found.method
        return self.warm_start.method if self.warm_start and self.warm_start.method in TAKE_WARM_STARTS else None

    @property
    def heeds_all(self) -> bool:
        return self.found is not None and (self.found.method, self.found.version) == ("newton", 1)

    @property
    def owns_blocks(self) -> bool:
        return self.found is not None and self.found.pieces is not None

    def given_to(self, prepared: Prepared, monitor: Monitor) -> Prepared:
        task, found, warm_start = prepared.task, self.found, self.warm_start
        method, resumed = METHODS[task.method].load(), found if found and found.method == task.method else None
        start = resumed
        if warm_start is not None:
            require_pair(warm_start, prepared.model)
        if warm_start is not None and resumed is None:
            try:
                start = method.start_from(task, warm_start)
            except UselessStart as reason:
                warnings.warn(f"{NOT_USED}, because {reason}", ModelWarning, stacklevel=2)
            if start and not all(np.isfinite(array).all() for array in start.state.values()):
                raise InputError("the warm start holds a value that is not a finite number")
        method.require_suitable(task := replace(task, start=start))
        if resumed and monitor.on_resume:
            monitor.on_resume(resumed)
        return replace(prepared, task=task)


class Checkpointer:
    """Writes checkpoints for a small share of the time. A disk that fails costs the checkpoint, not the solve."""

    def __init__(self, folder: CheckpointFolder, digest: str) -> None:
        self._folder, self._digest = folder, digest
        self._unwritten: Checkpoint | None = None
        self._due, self._warned = 0.0, False

    def offer(self, checkpoint: Checkpoint) -> None:
        self._unwritten = checkpoint
        if time.monotonic() >= self._due:
            self.flush()

    def flush(self) -> None:
        if self._unwritten is None:
            return
        began = time.monotonic()
        try:
            self._folder.write(self._unwritten, self._digest)
            self._unwritten = None
        except OSError as error:
            if not self._warned:
                message = f"cannot write {error.filename}: {error.strerror}. The solve goes on, and tries again"
                warnings.warn(message, ModelWarning, stacklevel=2)
            self._warned = True
        self._due = began + (time.monotonic() - began) / WRITING_SHARE
