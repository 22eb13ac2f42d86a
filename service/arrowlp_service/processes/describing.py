"""What a runner stores of a job's model for people to look at. A full disk costs these files, not the job."""

import contextlib
import json
from pathlib import Path

import numpy as np
import orjson

from arrowlp_core.arrays import Floats
from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.assembly import labelled_parts
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result
from arrowlp_core.structure.layout import layout_of
from arrowlp_core.structure.picture import arrow_picture
from arrowlp_master.prepared import Prepared
from arrowlp_service.storage import folders
from arrowlp_service.storage.layouts import keep_layout
from arrowlp_service.storage.reports import explanation_of

LEAST_EXPLAINING_SECONDS, MOST_EXPLAINING_SECONDS = 10.0, 120.0


def store_picture(folder: Path, prepared: Prepared) -> None:
    shown = prepared.task.planned if prepared.task.arrow else prepared.model
    with contextlib.suppress(OSError), atomic_write(folders.picture_file(folder)) as file:
        file.write(orjson.dumps(arrow_picture(shown).as_dict()))


def store_layout(folder: Path, prepared: Prepared) -> None:
    with contextlib.suppress(OSError):
        model = prepared.model
        keep_layout(folder, layout_of(model, prepared.task.plan), _costs(model), model.weights)


def store_explanation(folder: Path, model: Model, result: Result) -> None:
    """It gets as long as the solve took, within bounds. Cut short, it is true but longer than it need be."""
    seconds = min(max(result.seconds.get("solve", 0.0), LEAST_EXPLAINING_SECONDS), MOST_EXPLAINING_SECONDS)
    explanation = explanation_of(model, result, seconds)
    with contextlib.suppress(OSError), atomic_write(folders.explanation_file(folder)) as file:
        file.write(json.dumps(explanation).encode())


def _costs(model: Model) -> Floats:
    if isinstance(model, Problem):
        return model.cost
    assert isinstance(model, BlockProblem)
    costs = np.empty(model.num_cols)
    for part, _, _ in labelled_parts(model):
        costs[part.cols] = part.cost
    return costs
