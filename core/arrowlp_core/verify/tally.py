"""What the verifier sums over the parts of an LP, and the limits that those sums must keep.

Each fault is measured twice: against `1 + ...`, as results state it, and in the LP's own units, where a choice of small
units cannot hide it.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Mask
from arrowlp_core.model.arrow import Block, Border
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.units import Units
from arrowlp_core.results.result import Place, Shortfall

# An entry of A'y or Ad may point at a forbidden side by this share of its own terms.
RAY_TOLERANCE = 1e-9
# A ray must gain this many times as much as its faults could account for.
RAY_MARGIN = 1e3
# A sum that is smaller than this share of its terms has no sign that floating point can vouch for.
ROUNDING = 1e-13

Claim = Literal["pair", "row ray", "column ray"]


@dataclass(frozen=True, eq=False)
class KktErrors:
    objective: float
    dual_objective: float
    gap: float
    primal_residual: float
    dual_residual: float
    objective_error: float
    objective_scale: float
    """What the gap and the objective error must be small beside: the objective, or else 1 or its unit if less."""
    scaled_primal_residual: float
    scaled_dual_residual: float
    worst: Place | None
    """Where the scaled primal residual is."""
    activities: Floats
    reduced_costs: Floats

    def shortfalls(self, gap: float, feasibility: float) -> list[Shortfall]:
        """The limits of "optimal" that the pair misses."""
        stricter = max(1.0, abs(self.objective)) / self.objective_scale
        return [
            *_missed("gap", self.gap, self.gap * stricter, gap),
            *self.infeasibility(feasibility),
            *_missed("dual_residual", self.dual_residual, self.scaled_dual_residual, feasibility),
            *_missed("objective_error", self.objective_error, self.objective_error * stricter, gap),
        ]

    def infeasibility(self, limit: float) -> list[Shortfall]:
        return _missed("primal_residual", self.primal_residual, self.scaled_primal_residual, limit, self.worst)

    def prove_optimal(self, gap: float, feasibility: float) -> bool:
        return not self.shortfalls(gap, feasibility)


def _missed(figure: str, stated: float, scaled: float, limit: float, place: Place | None = None) -> list[Shortfall]:
    if not stated <= limit:
        return [Shortfall(figure, stated, limit)]
    return [] if scaled <= limit else [Shortfall(f"scaled_{figure}", scaled, limit, place)]


class Slab(NamedTuple):
    """A run of an LP's columns or rows."""

    cols: slice
    rows: slice
    cost: Floats
    col_lower: Floats
    col_upper: Floats
    row_lower: Floats
    row_upper: Floats


class Part(NamedTuple):
    """Some columns and rows of the LP, with their entries of x, y, Ax and A'y."""

    lp: Problem | Block | Border | Slab
    x: Floats
    y: Floats
    ax: Floats
    aty: Floats
    units: Units
    terms: Floats
    """Of a pair, each row's `|A| (|x| + the columns' units)`: the units keep it from vanishing along with x.
    Of a column ray `|A| |x|`, and of a row ray `|A|' |y|`."""


def row_give(sides: Floats, units: Units) -> Floats:
    """A row that misses by the feasibility limit times this, or less, has only a rounding error."""
    return np.minimum(1.0, np.abs(sides) + units.rows)


@dataclass
class Tally:
    """What the parts added so far show of a claim. A NaN anywhere stays a NaN, which passes no limit."""

    claim: Claim
    maximize: bool
    cost: float = 0.0
    support: float = 0.0
    """Each multiplier times the finite bound that it points at."""
    size: float = 0.0
    """Of the terms of a ray's cost or support."""
    error: float = 0.0
    """Each violation times its multiplier, and each stray multiplier times its value."""
    stray_worth: float = 0.0
    """Each stray multiplier times its unit."""
    stray: float = 0.0
    """The largest multiplier that points at an infinite bound."""
    violation: float = 0.0
    scaled_violation: float = 0.0
    worst: Place | None = None
    fault: float = 0.0
    """The largest entry of a ray's A'y or Ad that points at a forbidden side, as a share of its terms."""
    give: float = 0.0
    """What a row ray would lose if each row gave way by 1, or by its own scale where that is less."""

    def add(self, part: Part) -> None:
        lp, units = part.lp, part.units
        cols, rows = (lp.col_lower, lp.col_upper), (lp.row_lower, lp.row_upper)
        if self.claim == "pair":
            reduced_costs, y = (part.aty - lp.cost, -part.y) if self.maximize else (lp.cost - part.aty, part.y)
            self.cost += float(lp.cost @ part.x)
            self.error += float(self._add_support(reduced_costs, *cols, units.cols, lp.cost) @ np.abs(part.x))
            self.error += float(self._add_support(y, *rows, units.rows) @ np.abs(part.ax))
            self._add_violations(lp, "column", part.x, *cols, reduced_costs, units.cols)
            self._add_violations(lp, "row", part.ax, *rows, y, units.rows + part.terms)
        elif self.claim == "row ray":
            self._add_row_ray(part)
        else:
            self.cost += float(lp.cost @ part.x)
            self.size += float(np.abs(lp.cost) @ np.abs(part.x))
            self._add_faults(part.ax, part.terms, np.isfinite(np.where(part.ax > 0, lp.row_upper, lp.row_lower)))

    def merge(self, other: "Tally") -> None:
        for name in ("cost", "support", "size", "error", "stray_worth", "give"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        if other.scaled_violation > self.scaled_violation:
            self.worst = other.worst
        for name in ("stray", "violation", "scaled_violation", "fault"):
            setattr(self, name, float(np.maximum(getattr(self, name), getattr(other, name))))

    def figures(self, offset: float, units: Units, activities: Floats, reduced_costs: Floats) -> KktErrors:
        objective, dual_objective = offset + self.cost, offset + (-self.support if self.maximize else self.support)
        size = max(1.0, abs(objective))
        return KktErrors(
            objective,
            dual_objective,
            gap=abs(objective - dual_objective) / size,
            primal_residual=self.violation,
            dual_residual=self.stray,
            objective_error=self.error / size,
            objective_scale=units.objective_scale(objective),
            scaled_primal_residual=self.scaled_violation,
            scaled_dual_residual=self.stray_worth / max(units.all_terms, abs(self.cost)),
            worst=self.worst,
            activities=activities,
            reduced_costs=reduced_costs,
        )

    @property
    def gain(self) -> float:
        """A row ray's dual objective, or by how much a column ray improves the objective."""
        return self.support if self.claim == "row ray" else self.cost if self.maximize else -self.cost

    def proves_ray(self) -> bool:
        """It is exact for a matrix that is all but the user's, and owes its gain neither to that nor to rounding."""
        least = max(ROUNDING, RAY_MARGIN * self.fault) * self.size
        return self.claim != "pair" and self.fault <= RAY_TOLERANCE and self.gain > least

    def _add_row_ray(self, part: Part) -> None:
        lp, y, reduced = part.lp, part.y, -part.aty
        sides = np.where(y > 0, lp.row_lower, np.where(y < 0, lp.row_upper, 0.0))
        bounds = np.where(reduced > 0, lp.col_lower, lp.col_upper)
        self._add_faults(reduced, part.terms, forbidden := np.isinf(bounds))
        bounds[forbidden] = 0
        self.support += float(y @ sides + reduced @ bounds)
        # Where a column adds to the gain, the rounding of all its terms could be the cause.
        sizes = np.where(reduced * bounds > 0, part.terms, np.abs(reduced))
        self.size += float(np.abs(y) @ np.abs(sides) + sizes @ np.abs(bounds))
        self.give += float(np.abs(y) @ row_give(sides, part.units))

    def _add_faults(self, sums: Floats, terms: Floats, forbidden: Mask) -> None:
        at = np.flatnonzero(forbidden & (sums != 0))
        self._raise(fault=np.abs(sums[at]) / terms[at])

    def _add_support(
        self, multipliers: Floats, lower: Floats, upper: Floats, units: Floats, cost: Floats | None = None
    ) -> Floats:
        """Returns the size of each multiplier that is a stray one, and else zero."""
        bound = np.where(multipliers > 0, lower, upper)
        infinite = np.isinf(bound)
        bound[infinite], strays = 0.0, np.abs(multipliers) * infinite
        self.support += float(multipliers @ bound)
        if worth := float(strays @ units):
            self.stray_worth += worth
            self._raise(stray=strays if cost is None else strays / (1 + np.abs(cost)))
        return strays

    def _add_violations(
        self,
        lp: Problem | Block | Border | Slab,
        kind: Literal["row", "column"],
        values: Floats,
        lower: Floats,
        upper: Floats,
        multipliers: Floats,
        scales: Floats,
    ) -> None:
        nearest = np.minimum(np.maximum(values, lower), upper)
        if not len(off := (values - nearest).nonzero()[0]):
            return
        violations, bounds = np.abs(values[off] - nearest[off]), np.abs(nearest[off])
        scaled = violations / (bounds + scales[off])
        if scaled[at := scaled.argmax()] > self.scaled_violation:
            where = slice(0, None) if isinstance(lp, Problem) else lp.rows if kind == "row" else lp.cols
            self.worst = Place(kind, int(where.start + off[at] if isinstance(where, slice) else where[off[at]]))
        self.error += float(violations @ np.abs(multipliers[off]))
        self._raise(violation=violations / (1 + bounds), scaled_violation=scaled)

    def _raise(self, **maxima: Floats) -> None:
        for name, values in maxima.items():
            setattr(self, name, float(values.max(initial=getattr(self, name))))
