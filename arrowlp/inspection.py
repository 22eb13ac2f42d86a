"""Looking at a model before solving it."""

from __future__ import annotations

import os
import warnings
from functools import partial

from arrowlp.api import read
from arrowlp.sources import FilePath
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_core.structure.inspection import Choice, Inspection, inspect_model
from arrowlp_core.structure.plan import Plan

__all__ = ["Inspection", "inspect"]


def inspect(model: Model | FilePath, *, blocks: int | None = None) -> Inspection:
    """A model's sizes, coefficient ranges, blocks and borders, what `solve` would do with it, and advice.

    Blocks are looked for where none are given, also in a model that `solve` would take whole. `blocks` is as for
    `solve`. The model is not changed: the inspection's own `model` carries the blocks that were found.
    """
    Options(blocks=blocks)
    if not isinstance(model, Model | str | os.PathLike):
        raise InputError(f"model must be a Problem or a file's path, not {type(model).__name__}")
    model = model if isinstance(model, Model) else read(model)
    return inspect_model(model, blocks, partial(_first_choice, model, Options(blocks=blocks)))


def _first_choice(model: Model, options: Options, by_blocks: Plan | None) -> Choice:
    """As it is on a machine that has compiled the kernels."""
    from arrowlp_core.results.result import Result
    from arrowlp_master.driver.executor import threads_for
    from arrowlp_master.driver.plan import plan
    from arrowlp_master.driver.preparation import Preparer
    from arrowlp_master.driver.survey import survey

    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # the inspection gives them
        preparer = Preparer(model, options, by_blocks)
        attempts = plan(survey(preparer, has_kernels=lambda: True), options)
    first, structure = attempts[0], None
    if first.method == "newton":
        prepared, analysis = preparer.prepare(first), preparer.analysis()
        own = analysis.structure(analysis.cut(threads_for(prepared.task, first.rival is not None)))[0]
        structure = prepared.label(Result("running", structure=own)).structure
    listed = [
        {"method": each.method, "budget": each.budget, "rival": each.rival and each.rival.method}
        for each in attempts
        if not each.is_repeat
    ]
    return Choice(first.method, first.reason, structure, listed)
