"""Looking at a model before solving it."""

from __future__ import annotations

import os

from arrowlp.api import read
from arrowlp.sources import FilePath
from arrowlp_core.errors import InputError
from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_core.structure.inspection import Inspection, inspect_model

__all__ = ["Inspection", "inspect"]


def inspect(model: Model | FilePath, *, blocks: int | None = None) -> Inspection:
    """A model's sizes, coefficient ranges, blocks and borders, what `solve` would do with it, and advice.

    Blocks are looked for where none are given, also in a model that `solve` would take whole. `blocks` is as for
    `solve`. The model is not changed: the inspection's own `model` carries the blocks that were found.
    """
    Options(blocks=blocks)
    if not isinstance(model, Model | str | os.PathLike):
        raise InputError(f"model must be a Problem or a file's path, not {type(model).__name__}")
    from arrowlp_master.driver.foresight import foresee

    model = model if isinstance(model, Model) else read(model)
    return inspect_model(model, blocks, foresee(model, blocks))
