"""What a solve reports, round by round and at its end. A figure that is infinite or not known is None."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from arrowlp_core.arrays import Floats, Words
from arrowlp_core.results.tables import Layout, Tabulated

Status = Literal[
    "optimal", "infeasible", "unbounded", "time_limit", "round_limit", "cancelled", "stalled", "running"
]  # fmt: skip
PROVEN: tuple[Status, ...] = ("optimal", "infeasible", "unbounded")

BASIS_STATUSES = ("lower", "basic", "upper", "zero")
"""In the order of HiGHS's codes. "zero" is for a free column or row that is not basic."""

INFEASIBILITY_WEIGHT = 1e3

Phase = Literal["optimality", "feasibility", "ray"]


@dataclass(frozen=True)
class Round:
    round: int
    lower_bound: float | None
    """On the user's objective. None while it rests on an artificial bound; `upper_bound` likewise."""
    upper_bound: float | None
    gap: float | None
    resolution: float | None
    """The distance between the two models' values."""
    seconds: float
    """Since `solve` was called."""
    block_seconds: float = 0.0
    """Spent in this round waiting for the blocks; `master_seconds` is the rest of it."""
    master_seconds: float = 0.0
    phase: Phase = "optimality"
    """Outside "optimality" the round works on an auxiliary problem, and has no bounds."""
    objective: float | None = None
    """Of the iterate of Newton's method, as are the three below. None is proven, unless it equals one of the bounds."""
    dual_objective: float | None = None
    primal_residual: float | None = None
    """On the LP as the method has presolved and scaled it; `dual_residual` likewise."""
    dual_residual: float | None = None


@dataclass(frozen=True)
class Fault:
    """A process that the solve lost, and did without."""

    round: int
    """The last round before it."""
    seconds: float
    kind: Literal["worker", "master"]
    message: str


@dataclass(frozen=True)
class AttemptRecord:
    """A method that ran."""

    method: str
    reason: str
    status: Status
    """It is "round_limit" also where the method gave way after its budget."""
    rounds: int
    seconds: float
    rival: str | None = None
    """The method that it raced, if a race began."""


@dataclass(frozen=True)
class Structure:
    blocks: int
    linking_variables: int
    linking_rows: int


@dataclass(frozen=True, eq=False)
class Certificate:
    """Weights on the points tried, which average the blocks' answers into a solution (Cox 2011, Theorem 5.3.1).

    A point is the linking variables' values followed by the linking rows' prices. The weights have a row for each
    point and a column for each group of blocks; every column sums to 1.
    """

    points: Floats
    primal_weights: Floats
    dual_weights: Floats

    @staticmethod
    def of(points: Floats, weights: Floats) -> "Certificate":
        """The thesis's own kind: one weight for each point serves all blocks, and x and y alike."""
        used = weights > 0
        return Certificate(points[used], weights[used, None], weights[used, None])


@dataclass(frozen=True)
class Workload:
    """Where the blocks' time went."""

    worker_seconds: list[float] = field(default_factory=list)
    slowest_blocks: list[tuple[int, float]] = field(default_factory=list)
    """Up to 20 pairs of a block's number and its seconds, slowest first."""
    bytes_per_round: int = 0
    """What the master receives in one round."""
    block_solvers: dict[str, int] = field(default_factory=dict)
    """How many blocks the "compiled" simplex solved in the last round, and how many "highs" did."""


class Place(NamedTuple):
    kind: Literal["row", "column"]
    position: int

    def named(self, holder: Any) -> str:
        """`holder` is a model or a result."""
        return f'{self.kind} "{(holder.row_names if self.kind == "row" else holder.col_names)[self.position]}"'


class Shortfall(NamedTuple):
    """A limit that a pair misses. A figure in the LP's own units has "scaled_" before its name."""

    figure: str
    value: float
    limit: float
    place: Place | None = None


@dataclass(eq=False, repr=False)
class Result(Tabulated):
    status: Status
    objective: float | None = None
    dual_objective: float | None = None
    gap: float | None = None
    primal_residual: float | None = None
    dual_residual: float | None = None
    resolution: float | None = None
    rounds: int = 0
    method: str = "level"
    """"highs" where the LP was solved whole."""
    executor: str = "inline"
    workers: int = 1
    structure: Structure = Structure(1, 0, 0)
    seconds: dict[str, float] = field(default_factory=dict)
    """read, start, solve, blocks, master and total."""
    message: str = ""
    """Why the run stalled, or why the LP was solved whole."""

    x: Floats | None = None
    reduced_costs: Floats | None = None
    col_ray: Floats | None = None
    col_names: Sequence[str] = ()
    y: Floats | None = None
    activities: Floats | None = None
    row_ray: Floats | None = None
    row_names: Sequence[str] = ()

    gap_limit: float = 1e-6
    feasibility_limit: float = 1e-6
    digest: str | None = None
    read_options: dict[str, Any] = field(default_factory=dict)
    certificate: Certificate | None = None
    history: list[Round] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    linking_cols: list[int] = field(default_factory=list)
    """The positions of the linking variables among the columns; `linking_rows` likewise."""
    linking_rows: list[int] = field(default_factory=list)
    workload: Workload = field(default_factory=Workload)
    objective_error: float | None = None
    """How far the violations and the stray multipliers could move the objective, relative like the gap."""
    shortfalls: list[Shortfall] = field(default_factory=list)
    """Why the pair is not optimal or, if it is, where it is not exact to rounding. No file holds these."""
    layout: Layout | None = None
    """The bounds and blocks that its tables show. No result file holds these."""
    col_basis: Words | None = None
    """Of a vertex: "basic", "lower", "upper" or "zero" for each column; `row_basis` likewise."""
    row_basis: Words | None = None
    method_reason: str = ""
    """Why that method gave the answer."""
    attempts: list[AttemptRecord] = field(default_factory=list)
    """Their rounds follow each other in `history`."""
    changes: list[dict[str, Any]] = field(default_factory=list)
    """Those that made its LP of the model as it was read: each a `field`, a `name`, and a `value` or a `factor`."""
    cost_range: Floats | None = None
    """With ranging: for each column, the least and the greatest cost at which the basis stays optimal."""
    bound_range: Floats | None = None
    """Likewise for each row's active bound."""

    def __repr__(self) -> str:
        return f"<Result {self.status}: objective {self.objective}, gap {self.gap}, {self.rounds} rounds>"

    def _repr_html_(self) -> str:
        from arrowlp_core.results.notebook import summary_html

        return summary_html(self)


def known(figure: float) -> float | None:
    return float(figure) if math.isfinite(figure) else None


def worst_error(pair: Any) -> float:
    """What pairs are ranked by. It takes anything that has a result's figures, or None."""
    if not pair or None in (figures := (pair.gap, pair.primal_residual, pair.dual_residual)):
        return math.inf
    return rank(figures[0], max(figures[1:]))


def rank(gap: float, residual: float) -> float:
    """A feasible pair bounds the optimum, so it comes before all but those that are nearly feasible and much closer."""
    return max(gap / (1 + gap), residual * (1.0 if residual <= Result.feasibility_limit else INFEASIBILITY_WEIGHT))
