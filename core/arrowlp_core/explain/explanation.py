"""An infeasible or unbounded result, reduced to what a modeller can act on. The verifier checks each reduced ray."""

import math
import time
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.errors import InputError
from arrowlp_core.explain.conflict import NOISE, bound_multipliers, reduced_conflict
from arrowlp_core.highs import TIGHT, Lp, elastic, minimisation, new_highs, run_until
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.model.base import Model
from arrowlp_core.model.labels import column_blocks
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.scaling import Scaling
from arrowlp_core.model.units import Units, units_of
from arrowlp_core.results.result import Result
from arrowlp_core.verify.rays import exact_ray
from arrowlp_core.verify.tally import Claim
from arrowlp_core.verify.verifier import proves_unbounded

LEAST_CHANGE = 1e-9  # in the LP's own units: HiGHS leaves smaller violations in any solution


@dataclass(frozen=True)
class Constraint:
    """One bound of a row or a column."""

    kind: Literal["row", "column"]
    name: str
    side: Literal["lower", "upper"]
    bound: float
    block: int | None
    """Counted from 0. None for what links the blocks, and in a model without any."""
    relaxed: float
    """In a conflict, the bound that alone would end it. In a repair, the new bound."""


@dataclass(frozen=True)
class Runaway:
    name: str
    rate: float
    """How fast the column moves along the ray. The fastest has 1 or -1."""
    block: int | None


@dataclass(frozen=True, repr=False)
class Explanation:
    status: str
    conflict: list[Constraint] = field(default_factory=list)
    """Constraints that cannot all hold."""
    irreducible: bool = False
    """Whether it was shown that none of the conflict, or of the runaway columns, can be left out."""
    repair: list[Constraint] | None = None
    """The change of rows' bounds, least in sum, that makes the whole LP feasible. None if it was not found in time."""
    runaway: list[Runaway] = field(default_factory=list)
    """Columns that can move together without limit."""
    objective_rate: float | None = None
    """How fast the objective moves with them."""

    @property
    def rows(self) -> list[str]:
        return [member.name for member in self.conflict if member.kind == "row"]

    @property
    def columns(self) -> list[str]:
        """Those that run away, or those whose bounds are in the conflict."""
        bounded = [member.name for member in self.conflict if member.kind == "column"]
        return bounded + [column.name for column in self.runaway]

    @property
    def blocks(self) -> list[int]:
        blocks = {member.block for member in self.conflict} | {column.block for column in self.runaway}
        return sorted(block for block in blocks if block is not None)

    def as_dict(self) -> dict[str, Any]:
        """In the types of strict JSON."""
        return {"status": self.status, "rows": self.rows, "columns": self.columns, "blocks": self.blocks} | asdict(self)

    def __str__(self) -> str:
        from arrowlp_core.explain.text import lines

        return "\n".join(lines(self))

    __repr__ = __str__


def explain(model: Model, result: Result, time_limit: float | None = None) -> Explanation:
    """At the time limit, the explanation is true but may be longer than it need be. Other statuses have none."""
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    if result.status not in ("infeasible", "unbounded"):
        return Explanation(result.status)
    units = units_of(model)
    if result.status == "infeasible":
        ray = _exact(model, units, "row ray", result.row_ray)
        if ray is not None:
            return _Explainer(model, units, deadline).infeasible(ray)
    elif result.x is not None and np.shape(result.x) == (model.num_cols,):
        x, ray = np.asarray(result.x), _exact(model, units, "column ray", result.col_ray)
        if ray is not None and proves_unbounded(model, x, ray, result.feasibility_limit, units):
            return _Explainer(model, units, deadline).unbounded(ray)
    raise InputError(f"the result's ray does not prove that this model is {result.status}: solve the model again")


def _exact(model: Model, units: Units, claim: Claim, ray: Floats | None) -> Floats | None:
    if ray is None or np.shape(ray) != (model.num_rows if claim == "row ray" else model.num_cols,):
        return None
    exact = exact_ray(model, units, claim, np.asarray(ray, float))
    return exact.vector if exact else None


class _Explainer:
    def __init__(self, model: Model, units: Units, deadline: float) -> None:
        problem = whole_problem(model) if isinstance(model, BlockProblem) else model
        assert isinstance(problem, Problem)
        self._model, self._units, self._problem, self._deadline = model, units, problem, deadline
        self._scaling = Scaling.to(units if problem is model else units_of(problem))
        self._scaled = self._scaling.applied(problem)
        rows = np.full(problem.num_rows, -1) if problem.row_blocks is None else problem.row_blocks
        self._blocks = {"row": rows, "column": column_blocks(problem.matrix, rows, problem.col_blocks)}

    def infeasible(self, ray: Floats) -> Explanation:
        problem, units = self._problem, self._scaling.rows
        ray = np.where(np.isinf(np.where(ray > 0, problem.row_lower, problem.row_upper)), 0.0, ray)
        reduced, irreducible = reduced_conflict(self._scaled, ray * units, self._deadline)
        if (exact := _exact(self._model, self._units, "row ray", reduced / units)) is not None:
            ray = exact
        else:
            irreducible = False
        sides = {"row": ray, "column": bound_multipliers(problem, ray)}
        gain = sum(float(each[each != 0] @ self._bounds(kind, each)[each != 0]) for kind, each in sides.items())
        conflict = []
        for kind in ("row", "column"):
            used = np.flatnonzero(sides[kind])
            conflict += self._constraints(kind, sides[kind], used, -gain / sides[kind][used])
        return Explanation("infeasible", conflict, irreducible, self._repair())

    def unbounded(self, ray: Floats) -> Explanation:
        sparse = self._sparse_ray(ray / self._scaling.cols) * self._scaling.cols
        exact = _exact(self._model, self._units, "column ray", sparse)
        ray, irreducible = ray if exact is None else exact, exact is not None
        ray, sizes = ray / np.abs(ray).max(), np.abs(ray / self._scaling.cols)
        moving = np.flatnonzero(sizes > NOISE * sizes.max())
        runaway = [
            Runaway(self._problem.col_names[j], float(ray[j]), self._block("column", j))
            for j in moving[np.argsort(-sizes[moving], kind="stable")].tolist()
        ]
        return Explanation("unbounded", [], irreducible, None, runaway, float(self._problem.cost @ ray))

    def _sparse_ray(self, ray: Floats) -> Floats:
        """A ray on some of its columns, none of which can be left out. Zeros if none was found in time."""
        lp, cols, sparse = minimisation(self._scaled), np.flatnonzero(ray), np.zeros(len(ray))
        lower, upper, row_lower, row_upper = (
            np.where(np.isfinite(bounds), 0.0, bounds)
            for bounds in (lp.col_lower[cols], lp.col_upper[cols], lp.row_lower, lp.row_upper)
        )
        slope = lp.cost[cols] / np.abs(lp.cost[cols]).max()
        matrix = sp.vstack([lp.matrix[:, cols], sp.csr_array(slope[None])], format="csr")
        improving = Lp(np.zeros(len(cols)), lower, upper, matrix, np.r_[row_lower, -np.inf], np.r_[row_upper, -1.0])
        highs = new_highs(improving, solver="simplex", **TIGHT)
        untried, trial = np.ones(len(cols), bool), None
        while True:
            outcome = run_until(highs, self._deadline, ("optimal", "infeasible"))
            if outcome == "optimal":
                sparse[cols] = highs.getSolution().col_value
                idle = np.flatnonzero(untried & (sparse[cols] == 0)).astype(np.int32)
                highs.changeColsBounds(len(idle), idle, *np.zeros((2, len(idle))))
                untried[idle] = False
            elif outcome == "infeasible" and trial is not None:
                highs.changeColBounds(trial, lower[trial], upper[trial])
            else:
                return np.zeros(len(ray))
            if not untried.any():
                return sparse
            untried[trial := int(untried.argmax())] = False
            highs.changeColBounds(trial, 0.0, 0.0)

    def _repair(self) -> list[Constraint] | None:
        lp, units = elastic(minimisation(self._scaled)), self._scaling.rows
        lp.cost[self._problem.num_cols :] = np.tile(units / np.median(units), 2)
        highs = new_highs(lp, **TIGHT)
        if run_until(highs, self._deadline) != "optimal":
            return None
        short, over = np.array(highs.getSolution().col_value)[self._problem.num_cols :].reshape(2, -1)
        moves = np.where(np.abs(over - short) > LEAST_CHANGE, over - short, 0.0) * units
        changed = np.argsort(-np.abs(moves), kind="stable")[: np.count_nonzero(moves)]
        return self._constraints("row", -moves, changed, moves[changed]) or None

    def _bounds(self, kind: str, sides: Floats) -> Floats:
        """The lower ones where `sides` is positive, and else the upper ones."""
        lp = self._problem
        return np.where(sides > 0, *((lp.row_lower, lp.row_upper) if kind == "row" else (lp.col_lower, lp.col_upper)))

    def _constraints(self, kind: Literal["row", "column"], sides: Floats, at: Ints, moves: Floats) -> list[Constraint]:
        names = self._problem.row_names if kind == "row" else self._problem.col_names
        return [
            Constraint(kind, names[i], "lower" if sides[i] > 0 else "upper", bound, self._block(kind, i), bound + move)
            for i, bound, move in zip(at.tolist(), self._bounds(kind, sides)[at].tolist(), moves.tolist(), strict=True)
        ]

    def _block(self, kind: str, position: int) -> int | None:
        block = int(self._blocks[kind][position])
        return block if block >= 0 else None
