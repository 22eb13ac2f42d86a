"""What a stochastic solution is worth (Birge and Louveaux 2011, chapter 4), and how far a sample can be trusted."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import stdtrit

from arrowlp.scenarios.stages import Stages
from arrowlp.scenarios.variants import Foresight, with_mean_data, with_plan, within_bounds
from arrowlp_core.arrays import Floats
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_core.results.result import Result, Status

CONFIDENCE = 0.95
"""That both bounds hold at once."""


@dataclass
class Assessment:
    """Every figure comes from verified solves. One that is infinite or not known is None, and `notes` say why."""

    status: Status
    """Of the stochastic program itself. If that is optimal, then of any further solve that was cut short."""
    objective: float | None = None
    wait_and_see: float | None = None
    """The expected optimum, if each scenario were known before the first stage."""
    expected_value_plan: float | None = None
    """The true expected objective of the plan that is best for mean data."""
    evpi: float | None = None
    """The expected value of perfect information: what foresight would gain."""
    vss: float | None = None
    """The value of the stochastic solution: what it gains over the plan for mean data."""
    lower: float | None = None
    """With `upper`, a 95% confidence interval of the optimum over the whole distribution that was sampled."""
    upper: float | None = None
    replications: int = 0
    """The further samples on which those rest."""
    plan: dict[str, float] = field(default_factory=dict)
    """The first stage of the stochastic solution."""
    notes: list[str] = field(default_factory=list)


class Assessor:
    def __init__(self, model: BlockProblem, stages: Stages, solve: Callable[[Model, str], Result]) -> None:
        """`solve` also takes a few words on what it solves."""
        self._model, self._stages, self._solve = model, stages, solve
        self._first, self._sign = stages.first_stage_cols, -1.0 if model.maximize else 1.0
        self._found = Assessment("optimal")

    def assessed(self, samples: Iterable[BlockProblem]) -> Assessment:
        found, model = self._found, self._model
        result = self._solve(model, "the stochastic program")
        if result.status != "optimal":
            return Assessment(result.status, notes=[f"the stochastic program ended as {result.status}"])
        assert result.x is not None and result.objective is not None
        plan, found.objective = result.x[: len(model.border.cols)], result.objective
        found.plan = dict(zip(model.col_names[: self._first], plan.tolist(), strict=False))
        found.wait_and_see, found.expected_value_plan = self._wait_and_see(), self._expected_value_plan()
        # Neither can be negative, but by the solves' own gaps.
        if found.wait_and_see is not None:
            found.evpi = max(0.0, self._sign * (found.objective - found.wait_and_see))
        if found.expected_value_plan is not None:
            found.vss = max(0.0, self._sign * (found.expected_value_plan - found.objective))
        self._bound(samples, plan)
        return found

    def _optimum(self, model: Model, what: str, if_infeasible: str = "") -> Result | None:
        if self._found.status == "cancelled":
            return None
        if (result := self._solve(model, what)).status == "optimal":
            return result
        if result.status not in ("infeasible", "unbounded"):
            self._found.status = result.status
        ending = f"{what} ended as {result.status}"
        self._found.notes.append(if_infeasible if if_infeasible and result.status == "infeasible" else ending)
        return None

    def _wait_and_see(self) -> float | None:
        foresight, risk = Foresight(self._model, self._stages), self._stages.risk
        result = self._optimum(foresight, "the program with foresight")
        if result and risk and result.x is not None:
            return risk.of(foresight.outcomes(result.x), self._stages.probabilities)
        return result.objective if result else None

    def _expected_value_plan(self) -> float | None:
        if (mean := with_mean_data(self._model, self._stages)) is None:
            self._found.notes.append("the scenarios differ in their variables or rows, so there are no mean data")
            return None
        if not (result := self._optimum(mean, "the LP with mean data")) or result.x is None:
            return None
        cannot, plan = "some scenario cannot follow the plan for mean data", result.x[: self._first]
        return self._priced(self._model, plan, result.feasibility_limit, "the plan for mean data", cannot)

    def _priced(self, model: BlockProblem, plan: Floats, feasibility: float, what: str, cannot: str) -> float | None:
        allowed = within_bounds(model, plan)
        if not np.allclose(list(allowed.values()), plan, feasibility, feasibility):
            self._found.notes.append(cannot)
            return None
        priced = self._optimum(with_plan(model, allowed), what, cannot)
        return priced.objective if priced else None

    def _bound(self, samples: Iterable[BlockProblem], plan: Floats) -> None:
        """A sample's optimum flatters on average, and no one plan does better than the optimum (Mak et al. 1999)."""
        optima: list[float | None] = []
        outcomes: list[float | None] = []
        cannot = "some scenario of a further sample cannot follow the plan, so one bound is missing"
        for number, sample in enumerate(samples, start=1):
            best = self._optimum(sample, f"sample {number}")
            optima.append(best.dual_objective if best else None)
            if None not in outcomes:
                what = f"the plan in sample {number}"
                outcomes.append(self._priced(sample, plan, Result.feasibility_limit, what, cannot))
            if self._found.status == "cancelled":
                return
        bounds = _confidence_bound(optima, -self._sign), _confidence_bound(outcomes, self._sign)
        self._found.lower, self._found.upper = bounds[::-1] if self._model.maximize else bounds
        self._found.replications = len(optima)


def _confidence_bound(figures: list[float | None], side: float) -> float | None:
    if not figures or None in figures:
        return None
    known = np.array(figures, float)
    half_width = stdtrit(len(known) - 1, (1 + CONFIDENCE) / 2) * known.std(ddof=1) / math.sqrt(len(known))
    return float(known.mean() + side * half_width)
