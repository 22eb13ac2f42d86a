"""An earlier result as a basis for simplex: its own, or the one that its vertex suggests."""

from typing import Any

import highspy
import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.highs import basis_statuses
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import BASIS_STATUSES, Result
from arrowlp_master.methods.earlier_pair import fitted_pair
from arrowlp_master.methods.protocol import TOO_FAR, UselessStart
from arrowlp_master.methods.whole import parameters
from arrowlp_master.task import Task

LOWER, BASIC, UPPER, ZERO = map(BASIS_STATUSES.index, ("lower", "basic", "upper", "zero"))


def basis_from(earlier: Result, task: Task) -> Checkpoint:
    if not (pair := fitted_pair(earlier, task)).error <= parameters.MOST_START_ERROR * pair.scale:
        raise UselessStart(TOO_FAR)
    stated = [each for each in (earlier.col_basis, earlier.row_basis) if each is not None]
    if list(map(len, stated)) != [len(pair.x), len(pair.y)]:
        return Checkpoint("highs", 1, {"codes": _guessed(earlier, task)})
    words = np.concatenate(stated)
    return Checkpoint("highs", 1, {"codes": np.select([words == each for each in BASIS_STATUSES], range(4))})


def highs_basis(start: Checkpoint, cols: int) -> Any:
    """HiGHS completes it, and mends it if it is singular."""
    basis, codes = highspy.HighsBasis(), start.state["codes"]
    basis.col_status, basis.row_status = basis_statuses(codes[:cols]), basis_statuses(codes[cols:])
    basis.valid = basis.alien = True
    return basis


def _guessed(earlier: Result, task: Task) -> Ints:
    """What has a multiplier is not basic. Of the rest, those that lie farthest from a bound are."""
    assert earlier.x is not None and earlier.y is not None
    lp: Any = task.planned
    x, y = task.planned_pair(np.asarray(earlier.x, float), np.asarray(earlier.y, float))
    values, multipliers = (
        np.append(x, lp.matrix @ x),
        np.append((-lp.cost if lp.maximize else lp.cost) - lp.matrix.T @ y, y),
    )
    if earlier.reduced_costs is not None and len(earlier.reduced_costs) == len(x):  # those of the costs that it had
        multipliers[: len(x)] = earlier.reduced_costs
    below, above = values - np.append(lp.col_lower, lp.row_lower), np.append(lp.col_upper, lp.row_upper) - values
    room = np.minimum(np.abs(below), np.abs(above)) / (1 + np.abs(values))
    is_unpriced = _are_zero(multipliers)
    if np.count_nonzero(is_unpriced) < parameters.VERTEX_SHARE * len(y) or (
        np.count_nonzero(is_unpriced & (room > parameters.ON_BOUND)) * parameters.VERTEX_SHARE > len(y)
    ):
        raise UselessStart("it is no vertex, and so gives no basis")
    codes = np.where(np.isinf(room), ZERO, np.where(np.abs(below) <= np.abs(above), LOWER, UPPER))
    is_row = np.arange(len(values)) >= len(x)
    room = np.where(np.isinf(room), np.abs(values), room)
    codes[np.lexsort((~is_row, room <= parameters.ON_BOUND, ~is_unpriced))[: len(y)]] = BASIC
    return codes


def _are_zero(multipliers: Floats) -> Any:
    sizes = np.abs(multipliers)
    return sizes <= parameters.ON_BOUND * np.sqrt(sizes).mean() ** 2
