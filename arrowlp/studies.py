"""The functions that solve a model many times. Like those of `api`, each imports what it needs when it is called."""

from __future__ import annotations

import dataclasses
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from arrowlp.api import read, require_path
from arrowlp.sources import READ_OPTIONS, FilePath
from arrowlp.system import require_supported_system
from arrowlp_core.errors import InputError
from arrowlp_core.model.base import Model
from arrowlp_core.options import Options

if TYPE_CHECKING:
    from arrowlp_core.changes.change import GivenChanges
    from arrowlp_core.results.result import Result


def sweep(
    model: Model | FilePath,
    cases: Mapping[Any, GivenChanges] | FilePath,
    *,
    out: FilePath | None = None,
    watch: Sequence[str] | str = (),
    format: str = "json",
    on_result: Callable[[Any, Result], object] | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> dict[Any, Result]:
    """Solve a model under many changes of costs and bounds. Returns the results by case.

        arrowlp.sweep(model, {"base": {}, "tight": {"row_upper": {"co2_cap": 5000}}})

    Args:
        cases: Each case's changes, as `changed` takes them, or the path of a table.
        out: A folder for the results, `summary.csv` and a plot. A second call solves only what is missing there.
        watch: Names or patterns of columns and rows, whose values and prices join the summary and the plot.
        format: Of the results in `out`: "json", "npz" or "sol".
        on_result: Called with each case and its result, as it ends.
        stop: Set it to end the sweep. The cases that are not done have the status "cancelled".
        options: Those of `solve`, less its callbacks and starts. Limits hold for each case.
    """
    from arrowlp.sweeping.cases import cases_from
    from arrowlp.sweeping.sweep import Sweep
    from arrowlp_core.formats.result_files import FORMATS
    from arrowlp_core.results.result import Result

    watch = [watch] if isinstance(watch, str) else list(map(str, watch))
    if out is not None:
        require_path(out, "out", "a folder's path")
    elif watch:
        raise InputError("watch adds to the summary in the folder `out`, so it needs one")
    if format not in FORMATS:
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    listed, (model, chosen) = cases_from(cases), model_and_options(model, options)
    study = Sweep(model, listed, chosen, None if out is None else Path(out), format, watch)
    keys = list(cases) if isinstance(cases, Mapping) else [case.name for case in listed]
    results = {
        key: study.folder.result(outcome) if study.folder and outcome.skipped else Result("cancelled")
        for key, outcome in zip(keys, study.outcomes, strict=True)
    }

    def on_end(case: int, ending: Result | Exception) -> None:
        if isinstance(ending, Exception):  # one case must not cost the others
            ending = Result("stalled", message=study.outcomes[case].message)
        results[keys[case]] = ending
        if on_result:
            on_result(keys[case], ending)

    study.run(stop or threading.Event(), on_end)
    return results


def model_and_options(model: Model | FilePath, given: Mapping[str, Any]) -> tuple[Model, Options]:
    from arrowlp_core.formats.text import suggestion

    require_supported_system()
    require_path(model, "model", "a model or a file's path", Model)
    of_solve = [field.name for field in dataclasses.fields(Options)]
    known = [*of_solve, *(["dec", *READ_OPTIONS] if isinstance(model, str | os.PathLike) else [])]
    for name in given.keys() - set(known):
        raise InputError(f'there is no option "{name}" here.{suggestion(name, known)}')
    options = Options(**{name: value for name, value in given.items() if name in of_solve})
    reading = {name: value for name, value in given.items() if name not in of_solve}
    return model if isinstance(model, Model) else read(model, **reading), options
