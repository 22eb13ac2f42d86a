"""One model of a batch on one core, as a Ray task or in the batch's own process."""

import io
import threading
import warnings
from dataclasses import dataclass, replace
from typing import Any

from arrowlp.batching.entries import fingerprint
from arrowlp.batching.outcomes import Outcome
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.formats.reading import read
from arrowlp_core.formats.result_files import dump_result
from arrowlp_core.options import Options
from arrowlp_master.driver.solving import solve
from arrowlp_master.methods.registry import METHODS
from arrowlp_master.monitor import Monitor


@dataclass(frozen=True)
class Request:
    """What is the same for all models."""

    reading: dict[str, Any]
    options: Options
    format: str


def preload() -> None:
    for method in ("highs", "level", "newton"):
        METHODS[method].load()


def solve_if_seen(paths: list[str], files_hash: str, request: Request) -> tuple[Outcome, bytes] | None:
    """None if this node has the model's files under none of the paths."""
    for path in paths:
        if fingerprint(path, request.reading["dec"]) == files_hash:
            return solve_alone(path, request, threading.Event())
    return None


def solve_alone(path: str, request: Request, stop: threading.Event) -> tuple[Outcome, bytes]:
    """With the bytes of the result file, which only the batch's process writes."""
    options, file = replace(request.options, executor="inline", address=None, workers=1), io.BytesIO()
    try:
        with warnings.catch_warnings(record=True, action="always", category=ModelWarning) as caught:
            result = solve(lambda: read(path, **request.reading), options, Monitor(stop=stop))
        dump_result(result, file, request.format)
    except Exception as error:
        return failure(path, error), b""
    said = [str(warning.message) for warning in caught if warning.category is ModelWarning]
    return Outcome.of(path, result, said), file.getvalue()


def failure(path: str, error: Exception) -> Outcome:
    if isinstance(error, InputError):
        return Outcome(path, "bad_input", message=str(error))
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    return Outcome(path, "failed", message=": ".join([type(error).__name__, *lines[-1:]]))
