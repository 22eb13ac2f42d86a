"""From a job's folder to its model. This runs in a runner, never in the API's process."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core import examples
from arrowlp_core.arrays import Floats
from arrowlp_core.formats.reading import read
from arrowlp_core.limits import Limits
from arrowlp_core.model import Model
from arrowlp_core.problem import Problem
from arrowlp_service.orders import Order
from arrowlp_service.reports import valid_text
from arrowlp_service.schemas import READING_OPTIONS
from arrowlp_service.submissions import JSON_FILE, Arrays, Submission, without_mark

LONGEST_MESSAGE = 2000


def load_model(order: Order) -> Model:
    if order.source.kind == "json":
        submission = Submission.model_validate_json(without_mark((order.folder / JSON_FILE).read_bytes()))
        if submission.problem:
            return _problem(submission.problem, submission.name)
        assert submission.example is not None
        return examples.make(**submission.example.model_dump())
    paths = {part: order.folder / name for part, name in order.source.files.items()}
    return read(
        paths["model"],
        dec=paths.get("dec", False),
        time=paths.get("time"),
        stoch=paths.get("stoch"),
        limits=Limits(size=order.max_unpacked),
        **order.options.model_dump(include=READING_OPTIONS),
    )


def in_clients_terms(message: str, order: Order) -> str:
    """With the files named as the client named them, and nothing of where the service keeps them."""
    for part, name in order.source.files.items():
        message = message.replace(str(order.folder / name), order.source.shown[part])
    return valid_text(message.replace(str(order.folder), "the job's folder")[:LONGEST_MESSAGE])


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
