"""The pair of an earlier result, as the LP at hand sees it."""

from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.results.result import Result
from arrowlp_core.verify.tally import KktErrors
from arrowlp_core.verify.verifier import measure
from arrowlp_master.task import Task

# Values or prices are rescaled by no more than this factor, and only if that leaves this share of the error.
MOST_FACTOR, CLEARLY_BETTER = 10.0, 0.5


class FittedPair(NamedTuple):
    """Of the planned LP, as a minimisation."""

    x: Floats
    y: Floats
    error: float
    """How far the objective may be from the optimum; `scale` is what that is small beside."""
    scale: float
    residual: float


def fitted_pair(earlier: Result, task: Task) -> FittedPair:
    """Growth of all demands moves only the dual objective, and growth of all costs only the primal one.

    So their ratio gives a factor for the values, or for the prices, that may undo most of the change.
    """
    assert earlier.x is not None and earlier.y is not None
    model, x, y = task.model, np.asarray(earlier.x, float), np.asarray(earlier.y, float)
    with np.errstate(all="ignore"):
        errors = measure(model, x, y, task.units)
        ratio = np.divide(errors.dual_objective - model.offset, errors.objective - model.offset)
        may_rescale = errors.gap > task.options.gap and 1 / MOST_FACTOR < ratio < MOST_FACTOR
        for pair in ((x * ratio, y), (x, y / ratio)) if may_rescale else ():
            if _error(rescaled := measure(model, pair[0], pair[1], task.units)) < CLEARLY_BETTER * _error(errors):
                (x, y), errors = pair, rescaled
    size = max(errors.objective_scale, abs(errors.objective - model.offset))
    figures = _error(errors) / task.objective_factor, size / task.objective_factor
    return FittedPair(*task.planned_pair(x, y), *figures, max(errors.scaled_primal_residual, errors.dual_residual))


def _error(errors: KktErrors) -> float:
    return (errors.gap + errors.objective_error) * max(1.0, abs(errors.objective))
