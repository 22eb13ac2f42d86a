"""Models that come from files, for the functions and the commands alike."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from arrowlp.system import require_supported_system
from arrowlp_core.errors import InputError, ModelWarning

if TYPE_CHECKING:
    from arrowlp.scenarios.program import BuiltProgram
    from arrowlp_core.model.base import Model
    from arrowlp_core.options import Options
    from arrowlp_core.results.result import Result
    from arrowlp_master.monitor import Monitor
    from arrowlp_master.prepared import Prepared

FilePath = str | os.PathLike[str]
READ_OPTIONS = {"relax": bool, "scenarios": int, "seed": int}


def solve_file(
    path: FilePath,
    load: Callable[[], Model],
    options: Options,
    monitor: Monitor,
    warm_start: Result | FilePath | None = None,
    checkpoint: FilePath | None = None,
) -> Result:
    """Solve what `load` reads from `path`. Of a missing file, the reader tells before Ray is started."""
    return solve_model(load if os.path.exists(path) else load(), options, monitor, warm_start, checkpoint)


def solve_model(
    model: Model | Callable[[], Model],
    options: Options,
    monitor: Monitor,
    warm_start: Result | FilePath | None,
    checkpoint: FilePath | None,
) -> Result:
    require_supported_system()
    from arrowlp_core.deadline import Deadline, Interrupted
    from arrowlp_core.formats.result_files import read_result
    from arrowlp_core.highs_threads import leaving_no_threads
    from arrowlp_master.driver.attempts import stopped
    from arrowlp_master.driver.solving import solve

    if isinstance(warm_start, str | os.PathLike):
        warm_start = read_result(warm_start)
    if checkpoint is not None:
        monitor = replace(monitor, on_prepared=_warn_of_idle_checkpoint)
    began = time.perf_counter()
    with leaving_no_threads(), ExitStack() as stack:
        if hasattr(type(model), "complete"):  # its scenarios are built before the actors take the cluster's CPUs
            from arrowlp.scenarios.building import Builder

            deadline = Deadline(options.seconds_left(0.0), monitor.stop)
            try:
                cast("BuiltProgram", model).complete(Builder(stack, options, deadline))
                deadline.enforce()
            except Interrupted:
                return stopped(options, deadline)
        return solve(model, options, monitor, warm_start=warm_start, checkpoint=checkpoint, called=began)


def _warn_of_idle_checkpoint(prepared: Prepared) -> None:
    from arrowlp_master.driver.resuming import why_no_checkpoint

    if reason := why_no_checkpoint(prepared):
        warnings.warn(f"no checkpoint is kept, because {reason}", ModelWarning, stacklevel=2)


def read_for_result(path: str | os.PathLike[str], result: Result, **overrides: Any) -> Model:
    """The LP that the file stood for when the result was made. Its blocks play no part in a proof."""
    from arrowlp_core.changes.applying import with_changes_of

    return with_changes_of(result, read_as_for(path, result, **overrides))


def read_as_for(path: str | os.PathLike[str], result: Result, **overrides: Any) -> Model:
    """Without the result's changes."""
    from arrowlp_core.formats.reading import read

    options = {name: value for name, value in (result.read_options | overrides).items() if value is not None}
    for name, value in options.items():
        if type(value) is not READ_OPTIONS.get(name):
            raise InputError(f"the result's read_options hold {name} = {value!r}, which arrowlp does not know")
    return read(path, dec=False, **options)
