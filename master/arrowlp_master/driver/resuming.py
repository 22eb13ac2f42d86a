"""Where a solve starts when it need not start from nothing, and keeping its checkpoint up to date."""

import time
import warnings
from dataclasses import replace

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.model.base import Model
from arrowlp_core.results.checkpoint import Checkpoint, CheckpointFolder
from arrowlp_core.results.result import Result
from arrowlp_master.driver.preparation import Prepared
from arrowlp_master.monitor import Monitor
from arrowlp_master.task import Task

WRITING_SHARE = 0.02


def require_pair(warm_start: Result) -> tuple[Floats, Floats]:
    if warm_start.x is None or warm_start.y is None:
        raise InputError(f'the warm start has the status "{warm_start.status}" and holds no primal-dual pair')
    return warm_start.x, warm_start.y


def why_no_start(prepared: Prepared) -> str:
    """Why the solve has no use for a checkpoint or a warm start. Empty if it has."""
    if prepared.task is None:
        return "the model is solved whole"
    method = prepared.task.options.method
    return "" if method == "level" else f"the method is {method}, not level"


def with_start(
    prepared: Prepared, monitor: Monitor, folder: CheckpointFolder | None, warm_start: Result | None
) -> Prepared:
    """A checkpoint comes before the warm start: its run has already made use of that."""
    start = folder.found_for(prepared.digest) if folder else None
    if warm_start is not None:
        _require_same_shape(warm_start, prepared.model)
    if reason := why_no_start(prepared):
        if warm_start is not None:
            warnings.warn(f"the warm start is not used, because {reason}", ModelWarning, stacklevel=2)
        return prepared
    assert prepared.task is not None
    if start and monitor.on_resume:
        monitor.on_resume(start)
    if start is None and warm_start is not None:
        start = _from_result(warm_start, prepared.task)
    return replace(prepared, task=replace(prepared.task, start=start))


def _require_same_shape(warm_start: Result, model: Model) -> None:
    x, y = require_pair(warm_start)
    if (len(y), len(x)) != (model.num_rows, model.num_cols):
        raise InputError(
            f"the warm start has {len(y):,} rows and {len(x):,} columns, but the model has "
            f"{model.num_rows:,} and {model.num_cols:,}: only costs, bounds and coefficients may have changed"
        )


def _from_result(result: Result, task: Task) -> Checkpoint:
    """The certificate's points if they are of this border, and last the solution's own linking values and prices."""
    model, border, (x, y) = task.model, task.border, require_pair(result)
    cols, rows = border.cols, border.rows[: border.linking_rows]
    # The plan may have added columns and rows, which the result does not hold.
    own_cols, own_rows = cols < model.num_cols, rows < model.num_rows
    certificate = result.certificate
    same_border = (cols[own_cols].tolist(), rows[own_rows].tolist()) == (result.linking_cols, result.linking_rows)
    points = np.zeros((0, len(cols) + len(rows)))
    best = np.zeros(points.shape[1])
    if certificate is not None and same_border and certificate.points.shape[1] == points.shape[1]:
        points = certificate.points
        if len(certificate.primal_weights) == len(points):
            best = certificate.primal_weights.mean(axis=1) @ points
    best[: len(cols)][own_cols] = x[cols[own_cols]]
    best[len(cols) :][own_rows] = y[rows[own_rows]] * (1.0 if model.maximize else -1.0)
    points = np.vstack([points, best])
    if not np.isfinite(points).all():
        raise InputError("the warm start holds a value that is not a finite number")
    return Checkpoint(cols, rows, points)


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
