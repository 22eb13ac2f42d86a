"""The verifier. It alone grants a status, from the vectors and the user's own LP. It shares nothing with the method.

An LP is checked in parts, whose tallies add up. So any number of processes can each take some of its blocks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.files import spill
from arrowlp_core.model.arrow import Block, BlockMatrices, BlockProblem, Border
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem

RAY_TOLERANCE = 1e-6
# A sum that is smaller than this share of its terms has no sign that floating point can vouch for.
ROUNDING = 1e-13

Claim = Literal["pair", "row ray", "column ray"]
BorderSums = tuple[NDArray[np.longdouble], ...]


@dataclass(frozen=True, eq=False)
class KktErrors:
    objective: float
    dual_objective: float
    gap: float
    primal_residual: float
    dual_residual: float
    activities: Floats
    reduced_costs: Floats

    def prove_optimal(self, gap: float, feasibility: float) -> bool:
        return self.gap <= gap and self.primal_residual <= feasibility and self.dual_residual <= feasibility


class Part(NamedTuple):
    """Some columns and rows of the LP, with their entries of x, y, Ax and A'y."""

    lp: Problem | Block | Border
    x: Floats
    y: Floats
    ax: Floats
    aty: Floats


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
    length: float = 0.0
    """A ray's largest entry."""
    violation: float = 0.0
    stray: float = 0.0
    """The largest multiplier that points at an infinite bound."""

    def add(self, part: Part) -> None:
        lp = part.lp
        cols, rows = (lp.col_lower, lp.col_upper), (lp.row_lower, lp.row_upper)
        if self.claim == "pair":
            sense = -1.0 if self.maximize else 1.0
            self.cost += float(lp.cost @ part.x)
            self._add_support(sense * (lp.cost - part.aty), *cols, 1 + np.abs(lp.cost))
            self._add_support(sense * part.y, *rows)
            for values, bounds in ((part.x, cols), (part.ax, rows)):
                nearest = np.clip(values, *bounds)
                self.violation = float(np.max(np.abs(values - nearest) / (1 + np.abs(nearest)), initial=self.violation))
        elif self.claim == "row ray":
            self.length = float(np.max(np.abs(part.y), initial=self.length))
            for multipliers, bounds in ((-part.aty, cols), (part.y, rows)):
                self.size += float(np.abs(self._add_support(multipliers, *bounds)).sum())
        else:
            self.length = float(np.max(np.abs(part.x), initial=self.length))
            self.cost += float(lp.cost @ part.x)
            self.size += float(np.abs(lp.cost) @ np.abs(part.x))
            for values, (lower, upper) in ((part.x, cols), (part.ax, rows)):
                self.violation = float(np.max(-values[np.isfinite(lower)], initial=self.violation))
                self.violation = float(np.max(values[np.isfinite(upper)], initial=self.violation))

    def merge(self, other: "Tally") -> None:
        self.cost, self.support, self.size = (
            self.cost + other.cost,
            self.support + other.support,
            self.size + other.size,
        )
        self.length = float(np.maximum(self.length, other.length))
        self.violation, self.stray = np.maximum([self.violation, self.stray], [other.violation, other.stray]).tolist()

    def figures(self, offset: float, activities: Floats, reduced_costs: Floats) -> KktErrors:
        objective, dual_objective = offset + self.cost, offset + (-self.support if self.maximize else self.support)
        gap = abs(objective - dual_objective) / max(1.0, abs(objective))
        return KktErrors(objective, dual_objective, gap, self.violation, self.stray, activities, reduced_costs)

    def proves_ray(self) -> bool:
        """What the ray gains is positive, and its faults are negligible beside that and beside the ray itself."""
        if self.claim == "row ray":
            gain, fault = self.support, self.stray
        else:
            gain, fault = self.cost if self.maximize else -self.cost, self.violation
        # Beside the gain alone, a large bound or cost would excuse any fault.
        negligible = fault <= RAY_TOLERANCE * gain and fault <= RAY_TOLERANCE * self.length
        return self.claim != "pair" and gain > ROUNDING * self.size and negligible

    def _add_support(self, multipliers: Floats, lower: Floats, upper: Floats, scale: Floats | float = 1.0) -> Floats:
        bound = np.where(multipliers > 0, lower, upper)
        infinite = np.isinf(bound)
        terms = multipliers * np.where(infinite, 0.0, bound)
        self.support += float(terms.sum())
        self.stray = float(np.max(np.abs(multipliers) * infinite / scale, initial=self.stray))
        return terms


class Coupling:
    """Multiplies blocks out at the border's x and y, and sums what they add to the border's Ax and A'y."""

    def __init__(self, border: Border, x: Floats, y: Floats) -> None:
        self.border, self.x, self.y = border, x, y
        # With the extra digits, it hardly matters how many processes share these long sums.
        self.ax, self.aty = np.zeros(len(y), np.longdouble), np.zeros(len(x), np.longdouble)
        self._matrices: BlockMatrices | None = None

    def block_part(self, block: Block, x: Floats, y: Floats) -> Part:
        matrices, linking = block.matrices, self.border.linking_rows
        if matrices is not self._matrices:
            self._matrices, self._own_transposed, self._linked_transposed = matrices, matrices.own.T, matrices.linked.T
            self._linked_ax, self._priced = matrices.linked @ self.x, matrices.usage.T @ self.y[:linking]
        self.ax[:linking] += matrices.usage @ x
        self.aty += self._linked_transposed @ y
        return Part(block, x, y, matrices.own @ x + self._linked_ax, self._own_transposed @ y + self._priced)

    def sums(self) -> BorderSums:
        return self.ax, self.aty

    def merge(self, other: BorderSums) -> None:
        self.ax, self.aty = self.ax + other[0], self.aty + other[1]

    def border_part(self) -> Part:
        """Once all blocks are in."""
        matrix = self.border.matrix
        ax, aty = matrix @ self.x + self.ax, matrix.T @ self.y + self.aty
        return Part(self.border, self.x, self.y, ax.astype(np.float64), aty.astype(np.float64))


def measure(model: Model, x: Floats, y: Floats) -> KktErrors:
    """The figures of a primal-dual pair."""
    new = spill.long_vector if spill.is_spilled(x) else np.empty
    tally, activities, reduced_costs = Tally("pair", model.maximize), new(model.num_rows), new(model.num_cols)
    with np.errstate(all="ignore"):
        for part, cols, rows in _parts(model, x, y, activities, reduced_costs):
            tally.add(part)
            activities[rows], reduced_costs[cols] = part.ax, part.lp.cost - part.aty
    return tally.figures(model.offset, activities, reduced_costs)


def proves_infeasible(model: Model, ray: Floats) -> bool:
    """With zero costs, the ray's dual objective is positive and its dual residual negligible beside that."""
    return _proves_ray(model, "row ray", np.zeros(model.num_cols), ray)


def proves_unbounded(model: Model, x: Floats, ray: Floats, feasibility: float) -> bool:
    """`x` is feasible, and the ray improves the objective while crossing no finite bound."""
    no_duals = np.zeros(model.num_rows)
    return measure(model, x, no_duals).primal_residual <= feasibility and _proves_ray(
        model, "column ray", ray, no_duals
    )


def _proves_ray(model: Model, claim: Claim, x: Floats, y: Floats) -> bool:
    tally = Tally(claim, model.maximize)
    with np.errstate(all="ignore"):
        for part, _, _ in _parts(model, x, y):
            tally.add(part)
    return tally.proves_ray()


def _parts(model: Model, x: Floats, y: Floats, *filled: Floats) -> Iterator[tuple[Part, Ints | slice, Ints | slice]]:
    """Every column and row of the LP once, a part at a time, with where the part's columns and rows stand.

    Vectors that live on disk give up their memory along the way: `x`, `y`, and those that the caller fills.
    """
    if isinstance(model, Problem):
        yield Part(model, x, y, model.matrix @ x, model.matrix.T @ y), slice(None), slice(None)
        return
    assert isinstance(model, BlockProblem)
    border = model.border
    coupling = Coupling(border, x[border.cols], y[border.rows])
    unreleased = 0
    for index in range(len(model.blocks)):
        block = model.blocks[index]
        yield coupling.block_part(block, x[block.cols], y[block.rows]), block.cols, block.rows
        if (unreleased := unreleased + len(block.cost) + len(block.row_lower)) >= spill.SPAN:
            spill.release(x, y, *filled)
            unreleased = 0
    yield coupling.border_part(), border.cols, border.rows
