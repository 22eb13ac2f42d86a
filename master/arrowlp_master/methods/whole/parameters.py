"""The tuning numbers of the whole-LP solve. None is a setting."""

from typing import Any

from arrowlp_core.highs import TIGHT

PIVOTS_PER_ROUND = 5000  # a round also ends with an answer, or with an interior-point iteration

# Far more iterations than a sound run takes: on numbers that defeat it, HiGHS can go round for ever.
PIVOTS, PIVOTS_PER_ROW_OR_COLUMN, INTERIOR_ITERATIONS = 5000, 50, 300

# The ways of solving that a task's `variant` names. HiGHS judges its own scaled and presolved LP, so the verifier may
# disagree, and the last two are for such LPs.
VARIANTS: dict[str, dict[str, Any]] = {
    "simplex": {},
    "ipx": {"solver": "ipx"},
    "hipo": {"solver": "hipo"},
    "tight": {**TIGHT, "presolve": "off"},
    # An interior pair keeps clear of the bounds, where a vertex may cross them by rounding.
    "interior": {"solver": "ipx", "presolve": "off", "run_crossover": "off", "ipm_optimality_tolerance": 1e-10},
}

# A start skips presolve, and is not worth that where its error is more than this share of the objective.
MOST_START_ERROR = 0.5
# A vertex has a basic entry for each row, up to this share. A value or multiplier of this relative size is zero.
VERTEX_SHARE, ON_BOUND = 0.98, 1e-9

# Perturbing costs. A bound is far at this many times a column's own size, and the dual objective may lose this share
# of the gap. Costs are scaled, by up to so many doublings, until the margin is well above HiGHS's finest tolerance.
FAR, SHARE_OF_GAP, VISIBLE_MARGIN, MOST_DOUBLINGS = 1e3, 0.1, 1e-8, 20
ON_RAY = 10.0  # a column that moves this many times the largest value lies on a ray
