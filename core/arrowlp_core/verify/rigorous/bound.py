"""The rigorous bound that a result's duals give."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.units import Units, units_of
from arrowlp_core.verify.rigorous.exact import enclosures
from arrowlp_core.verify.rigorous.implied_bounds import implied_bounds
from arrowlp_core.verify.rigorous.intervals import Interval, least_products, least_sum, may_be_infinite
from arrowlp_core.verify.rigorous.shifting import shifted, without_strays
from arrowlp_core.verify.verifier import measure

# The cutoff lies this share above the dual objective.
HEADROOM = 1e-3
# A bound that loses no more than this share of the dual objective is not worth improving.
NEGLIGIBLE_LOSS = 1e-9
# At so many times a column's unit, a bound magnifies rounding so much that the shift treats it as infinite.
REMOTE = 1e5
NAMED_COLUMNS = 5


class RigorousBound(NamedTuple):
    value: float | None
    """At most the optimum of a minimisation, and at least that of a maximisation."""
    reason: str | None = None
    """Why there is none."""
    columns: tuple[str, ...] = ()
    """Those that prevent one."""


def rigorous_bound(model: Model, y: Floats) -> RigorousBound:
    """Any finite `y` gives a true bound, or none. The nearer it is to optimal, the better the bound."""
    problem = whole_problem(model) if isinstance(model, BlockProblem) else model
    assert isinstance(problem, Problem)
    sense, lp, units = -1.0 if model.maximize else 1.0, copy.copy(problem), units_of(problem)
    lp.cost, lp.maximize, lp.offset, y = sense * lp.cost, False, 0.0, sense * y
    with np.errstate(all="ignore"):
        estimate = measure(lp, np.zeros(lp.num_cols), y, units).dual_objective
        size = abs(estimate) + units.objective
        # Points that cost more than the cutoff obey the bound anyway, so the implied bounds need not hold for them.
        cutoff = estimate + HEADROOM * size
        box, best, obstacles = implied_bounds(lp, cutoff), -math.inf, np.ones(lp.num_cols, bool)
        for candidate in _candidates(lp, units, y, box):
            duals, costs = enclosures(lp, candidate, units.objective / units.rows, box)
            terms = least_products(duals, Interval(lp.row_lower, lp.row_upper)), least_products(costs, box)
            best = max(best, least_sum(np.concatenate(terms)))
            obstacles = min(may_be_infinite(costs, box), obstacles, key=np.count_nonzero)
            if best >= estimate - NEGLIGIBLE_LOSS * size:
                break
        value = least_sum(np.array([np.minimum(best, cutoff), sense * model.offset]))
    if math.isfinite(value):
        return RigorousBound(sense * value + 0.0)
    names = tuple(model.col_names[at] for at in np.flatnonzero(obstacles).tolist())
    return RigorousBound(None, _reason(names), names)


def _candidates(lp: Problem, units: Units, y: Floats, box: Interval) -> Iterator[Floats]:
    yield (y := without_strays(lp, y, box))
    yield shifted(lp, units, y, box)
    reach = REMOTE * units.cols
    near = Interval(np.where(box.low < -reach, -np.inf, box.low), np.where(box.high > reach, np.inf, box.high))
    if not np.array_equal(near, box):
        yield shifted(lp, units, y, near)


def _reason(names: tuple[str, ...]) -> str:
    if not names:
        return "the duals are so large that the bound overflows"
    listed = ", ".join(f'"{name}"' for name in names[:NAMED_COLUMNS])
    listed += f" and {len(names) - NAMED_COLUMNS:,} more" * (len(names) > NAMED_COLUMNS)
    return f"the reduced cost may point at an infinite bound for {listed}. Give such columns finite bounds"
