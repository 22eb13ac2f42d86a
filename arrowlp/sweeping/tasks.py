"""One case of a sweep as a Ray task."""

import copy
import warnings
from dataclasses import replace

from arrowlp.batching.tasks import preload as preload
from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.errors import ModelWarning
from arrowlp_core.model.arrow import VECTORS
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result
from arrowlp_master.driver.groundwork import Groundwork
from arrowlp_master.driver.solving import solve

Differences = dict[str, tuple[Ints, Floats]]


def differences(base: Problem, problem: Problem) -> Differences:
    """All that need travel, since the cluster has the base."""
    places = {name: (getattr(base, name) != getattr(problem, name)).nonzero()[0] for name in VECTORS}
    return {name: (at, getattr(problem, name)[at]) for name, at in places.items()}


def solve_as_task(
    model: Model, new: Differences, groundwork: Groundwork | None, options: Options, start: Result | None
) -> Result:
    model, inline = copy.deepcopy(model), replace(options, executor="inline", address=None, workers=1)
    for name, (at, values) in new.items():
        getattr(model, name)[at] = values
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # the result's message has what matters
        return solve(model, inline, warm_start=start, groundwork=groundwork)


def as_start(result: Result) -> Result:
    """Without its names and what else a start can do without."""
    return replace(result, col_names=(), row_names=(), layout=None, activities=None, history=[])
