"""The method that a solve with the default settings would begin with, for `inspect`."""

import warnings

import numpy as np

from arrowlp_core.errors import ModelWarning
from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_core.ordering.dissection import BORDER, dissect
from arrowlp_core.results.result import Result, Structure
from arrowlp_core.structure.inspection import Choice
from arrowlp_master.driver.choosing import first_choice
from arrowlp_master.driver.preparation import Preparer
from arrowlp_master.driver.venue import threads_for


def foresee(model: Model, blocks: int | None) -> Choice:
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # the inspection gives them
        prepared, _, rival = first_choice(Preparer(model, Options(blocks=blocks)))
    task = prepared.task
    if (analysis := task.analysis) is None:
        return Choice(task.method, prepared.reason)
    if prepared.border:
        return Choice(task.method, prepared.reason, prepared.label(Result("running")).structure)
    owners = dissect(analysis.elimination, threads_for(task, rival is not None))
    variables = analysis.given_nodes(analysis.elimination.order[owners == BORDER]) < model.num_cols
    parts = len(np.unique(owners[owners != BORDER]))
    return Choice(task.method, prepared.reason, Structure(max(parts, 1), int(variables.sum()), int((~variables).sum())))
