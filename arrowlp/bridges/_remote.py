"""A bridge's LP, solved by a service and verified here."""

import dataclasses
import os
import tempfile
from http import HTTPStatus
from pathlib import Path
from typing import Any

from arrowlp import api
from arrowlp.client import Client
from arrowlp.client_http import ServiceError
from arrowlp.client_job import Job
from arrowlp_core.formats.dec import write_dec
from arrowlp_core.formats.mps_writer import write_mps
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result, Round

_ROUND_FIELDS = [field.name for field in dataclasses.fields(Round)]


def solve_remotely(problem: Problem, url: str, token: str | None, options: dict[str, Any]) -> Result:
    given = {name: value for name, value in options.items() if value is not None}
    on_round, _ = given.pop("on_round", None), given.pop("on_note", None)  # a service sends no notes
    with Client(url, token or os.environ.get("ARROWLP_TOKEN")) as client:
        try:
            return _followed(client.submit(problem, **given), on_round)
        except ServiceError as error:
            if error.status != HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
                raise
        # A service takes larger files than it takes JSON.
        with tempfile.TemporaryDirectory(prefix="arrowlp-") as folder:
            write_mps(problem, path := Path(folder, "model.mps.gz"))
            if problem.row_blocks is not None:
                write_dec(problem, Path(folder, "model.dec"))
            result = _followed(client.submit(path, name=problem.name, **given), on_round)
    if result.digest is not None:  # else the job ended with nothing to verify
        # MPS changes some names, and may round a range.
        result.col_names, result.row_names, result.digest = problem.col_names, problem.row_names, problem.digest()
        if not (verdict := api.verify(problem, result)):
            raise ServiceError(f"the service's answer is NOT VERIFIED: {'; '.join(verdict.reasons)}")
    return result


def _followed(job: Job, on_round: Any) -> Result:
    """Ctrl-C stops the job and gives its best solution, as in a solve here."""
    try:
        for event in job.events() if on_round else ():
            if event.kind == "round":
                on_round(Round(**{name: event.data[name] for name in _ROUND_FIELDS if name in event.data}))
        job.wait()
    except KeyboardInterrupt:
        job.cancel()
    return job.result()
