"""From a job's folder to its model. This runs in a runner, never in the API's process."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core import examples
from arrowlp_core.arrays import Floats
from arrowlp_core.errors import errors_in
from arrowlp_core.files.limits import Limits
from arrowlp_core.formats.reading import read
from arrowlp_core.formats.result_files import read_result
from arrowlp_core.formats.result_schema import result_from
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result
from arrowlp_service.contract.schemas import READING_OPTIONS
from arrowlp_service.contract.submissions import JSON_FILE, Arrays, Submission, without_mark
from arrowlp_service.processes.job_spec import JobSpec, StoredModel
from arrowlp_service.storage import folders
from arrowlp_service.storage.reports import valid_text

LONGEST_MESSAGE = 2000


def as_sent(spec: StoredModel) -> Model:
    if spec.source.kind == "json":
        submission = _submission(spec)
        if submission.problem:
            return _problem(submission.problem, submission.name)
        assert submission.example is not None
        return examples.make(**submission.example.model_dump())
    paths = {part: spec.folder / name for part, name in spec.source.files.items()}
    return read(
        paths["model"],
        dec=paths.get("dec"),
        time=paths.get("time"),
        stoch=paths.get("stoch"),
        limits=Limits(size=spec.max_unpacked),
        **spec.options.model_dump(include=READING_OPTIONS),
    )


def load_warm_start(spec: JobSpec) -> Result | None:
    if spec.options.warm_start is not None:
        return read_result(folders.warm_start_file(spec.folder))
    if not spec.source.has_result:
        return None
    if spec.source.kind == "files":
        return read_result(spec.folder / spec.source.files["warm_start"])
    with errors_in("warm_start"):
        return result_from(_submission(spec).warm_start)


def in_clients_terms(message: str, spec: StoredModel) -> str:
    """With the files named as the client named them, and nothing of where the service keeps them."""
    for part, name in spec.source.files.items():
        message = message.replace(str(spec.folder / name), spec.source.shown[part])
    return valid_text(message.replace(str(spec.folder), "the job's folder")[:LONGEST_MESSAGE])


def _submission(spec: StoredModel) -> Submission:
    return Submission.model_validate_json(without_mark((spec.folder / JSON_FILE).read_bytes()))


def _problem(arrays: Arrays, name: str) -> Problem:
    given = arrays.matrix
    places = (given.indices, given.indptr) if given.indptr is not None else ((given.row, given.col),)
    return Problem(
        arrays.cost,
        sp.csr_array((given.data, *places), arrays.shape, dtype=np.float64),
        _bounds(arrays.row_lower, -np.inf),
        _bounds(arrays.row_upper, np.inf),
        0.0 if arrays.col_lower is None else _bounds(arrays.col_lower, -np.inf),
        _bounds(arrays.col_upper, np.inf),
        row_blocks=arrays.row_blocks,
        col_blocks=arrays.col_blocks,
        maximize=arrays.maximize,
        offset=arrays.offset,
        col_names=arrays.col_names,
        row_names=arrays.row_names,
        name=name,
    )


def _bounds(values: list[float | None] | None, infinite: float) -> Floats | None:
    return None if values is None else np.nan_to_num(np.array(values, np.float64), nan=infinite)
