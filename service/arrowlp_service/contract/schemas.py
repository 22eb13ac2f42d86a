"""What the routes answer. A figure that is infinite or not known is null."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from arrowlp_core.changes import change
from arrowlp_core.options import BlockSolver, Method, Options
from arrowlp_core.results.result import PROVEN, AttemptRecord, Phase, Status

State = Literal["queued", "running", "finished", "failed", "cancelled"]
ENDED: tuple[State, ...] = ("finished", "failed", "cancelled")
Format = Literal["json", "npz", "sol", "csv", "nc"]
Part = Literal["model", "dec", "time", "stoch"]

Count = Annotated[int, Field(ge=1, lt=2**31)]
Seed = Annotated[int, Field(ge=0, lt=2**53)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Name = Annotated[str, Field(max_length=1000)]
READING_OPTIONS = {"relax", "scenarios", "seed"}
MOST_CHANGES = 1000
TOO_MANY_CHANGES = (
    f"a job may have {MOST_CHANGES:,} changes at most. For more, use a pattern, or submit the changed model"
)


class Strict(BaseModel):
    """What comes from a client: no unknown field, and no text in place of a number."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


# An allow-list: an option that names a path or a cluster must never be a client's to set.
class JobOptions(Strict):
    """The options of `arrowlp.solve` and `arrowlp.read`, less those that say where to run."""

    gap: Positive = Options.gap
    feasibility: Positive = Options.feasibility
    time_limit: Positive | None = Field(default=None, description="Seconds of reading and solving")
    max_rounds: Count | None = None
    memory_limit: Annotated[int, Field(ge=1, lt=10**15)] | Annotated[str, Field(max_length=32)] | None = Field(
        default=None, description='Bytes, or a size such as "2GiB". The service may have a ceiling of its own'
    )
    blocks: Count | None = Field(default=None, description="How many blocks to look for, in a model that has none")
    method: Method = Options.method
    block_solver: BlockSolver = Options.block_solver
    vertex: bool = Field(default=False, description="Cross over from the optimum to a vertex, and give its basis")
    ranging: bool = Field(default=False, description="Also give that basis's ranges of costs and bounds")
    workers: Count | None = Field(default=None, description="At most this many; the service has its own ceiling")
    relax: bool = Field(default=False, description="Drop integrality")
    scenarios: Count | None = Field(default=None, description="Sample this many scenarios of an SMPS model")
    seed: Seed = 0
    warm_start: str | None = Field(
        default=None, max_length=64, description="An earlier job, to start from its solution"
    )

    def for_solver(self) -> Options:
        return Options(**self.model_dump(exclude={*READING_OPTIONS, "warm_start"}))

    @model_validator(mode="after")
    def _suits_the_solver(self) -> Self:
        self.for_solver()
        return self


class Factor(Strict):
    factor: float


class Changes(Strict):
    """New costs and bounds, by the name of their column or row, or a glob pattern. A null is no bound.

    The fields apply in this order. `rhs` is whichever bounds a row has.
    """

    cost: dict[Name, float | Factor] = {}
    col_lower: dict[Name, float | Factor | None] = {}
    col_upper: dict[Name, float | Factor | None] = {}
    rhs: dict[Name, float | Factor] = {}
    row_lower: dict[Name, float | Factor | None] = {}
    row_upper: dict[Name, float | Factor | None] = {}

    def listed(self) -> list[change.Change]:
        return change.parsed_changes(self.model_dump())

    @model_validator(mode="after")
    def _are_few(self) -> Self:
        if sum(len(values) for _, values in self) > MOST_CHANGES:
            raise ValueError(TOO_MANY_CHANGES)
        return self


class AppliedChange(BaseModel):
    field: change.Field
    name: str
    value: float | None = Field(default=None, description="Null is no bound, unless there is a factor")
    factor: float | None = None
    is_weighted: bool = Field(default=False, description="Whether a network's cost is the LP's, and not PyPSA's")
    precedes_repair: bool = False
    matches: int | None = Field(default=None, description="How many columns or rows. Known once the model is read")
    before: tuple[float | None, float | None] | None = Field(
        default=None, description="The least and the greatest of their values in the model as it was sent"
    )

    def plain(self) -> change.Change:
        return change.Change(*(getattr(self, name) for name in change.Change._fields))


class RepairRequest(Strict):
    """Move the bounds of rows, by the least sum that makes the model feasible, and then solve it."""

    rows: list[Name] = Field(
        default=[], max_length=MOST_CHANGES, description="Names or patterns of those that may give way. By default all"
    )


class Repair(BaseModel):
    rows: list[str] = Field(description="Names or patterns of those that may give way; none for all")
    moved: int | None = Field(default=None, description="How many did. The result's `changes` has them all")
    total: float | None = Field(default=None, description="The sum of their moves")
    largest: list[AppliedChange] = Field(default=[], description="Up to 20")


class ModelSize(BaseModel):
    rows: int
    columns: int
    nonzeros: int
    maximize: bool


class Structure(BaseModel):
    blocks: int
    linking_variables: int
    linking_rows: int


class Round(BaseModel):
    """The data of a `round` event. Rounds and seconds count anew in each attempt."""

    attempt: int
    round: int
    lower_bound: float | None
    upper_bound: float | None
    gap: float | None
    resolution: float | None
    seconds: float
    block_seconds: float
    master_seconds: float
    phase: Phase
    objective: float | None = Field(default=None, description="Of Newton's iterate, and not proven; likewise below")
    dual_objective: float | None = None
    primal_residual: float | None = None
    dual_residual: float | None = None


class CurvePoint(BaseModel):
    round: int
    seconds: float
    gap: float | None
    resolution: float | None


class Solution(BaseModel):
    """The data of a `solution` event: the verifier's figures, without the vectors."""

    number: int = Field(description="Counts the job's solutions from 1")
    status: Status
    objective: float | None
    dual_objective: float | None
    gap: float | None
    primal_residual: float | None
    dual_residual: float | None
    objective_error: float | None = Field(default=None, description="How far the residuals could move the objective")
    resolution: float | None
    rounds: int
    method: str
    method_reason: str = Field(default="", description="Why that method gave it")
    attempts: list[AttemptRecord] = Field(default=[], description="The methods that have run and ended")
    workers: int
    structure: Structure
    seconds: dict[str, float | None]
    message: str

    @property
    def exists(self) -> bool:
        """A solve that is stopped early may have no vector to show."""
        return self.objective is not None or self.status in PROVEN


class Fault(BaseModel):
    """The data of a `fault` event."""

    kind: Literal["worker", "master", "service", "disk"] = Field(description="What was lost, or full")
    message: str
    attempt: int
    round: int = Field(description="The last round before it")
    at: datetime


class Job(BaseModel):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    id: str
    state: State = "queued"
    status: Status | None = Field(default=None, description="How the solve ended")
    error: str | None = Field(default=None, description="Why the job failed, or had to be killed")
    bad_input: bool = Field(default=False, description="Whether it failed because its model cannot be used")
    owner: str
    name: str
    options: JobOptions
    parent: str | None = Field(default=None, description="The job that this one runs again")
    changes: Changes | None = Field(default=None, description="All that differs from the model as it was sent")
    applied_changes: list[AppliedChange] = Field(default=[], description="The same, in the order in which they apply")
    repair: Repair | None = Field(default=None, description="The latest that this job, or an earlier one, asked for")
    created_at: datetime
    started_at: datetime | None = Field(default=None, description="Of the first attempt")
    ended_at: datetime | None = None
    attempts: int = 0
    cancel_requested: bool = False
    warnings: list[str] = Field(default=[], description="What the reader or the solver noticed")
    peak_memory: int | None = Field(default=None, description="The most bytes that the job was seen to hold")
    faults: list[Fault] = Field(default=[], description="The latest 50")
    model: ModelSize | None = Field(default=None, description="Known once the model is read")
    model_kind: Literal["lp", "stochastic", "network"] | None = Field(default=None, description="Likewise")
    structure: Structure | None = None
    round: Round | None = Field(default=None, description="The latest")
    curve: list[CurvePoint] = Field(default=[], description="Up to 48 of the attempt's rounds, and its latest")
    solution: Solution | None = Field(default=None, description="The best so far")
    last_event_id: int = 0

    def listed_changes(self) -> list[AppliedChange]:
        """A job of an earlier release has them only by field."""
        if self.applied_changes or not self.changes:
            return self.applied_changes
        return [AppliedChange(**each._asdict()) for each in change.with_weighted_costs(self.changes.listed())]


class JobPage(BaseModel):
    jobs: list[Job] = Field(description="Newest first")
    total: int = Field(description="Of all pages")
    next_offset: int | None


class NamedValue(BaseModel):
    name: str
    value: float | None


class NamedValues(BaseModel):
    total: int
    entries: list[NamedValue] = Field(description="In the model's order; of more than 1,000, the largest in size")


class Search(BaseModel):
    name: str = Field(default="", max_length=1000, description="Words that a name must all hold, in any case")
    kind: Literal["column", "row"] | None = None
    other: str | None = Field(
        default=None, description="A job with the same names: give only what differs by more than the solves' accuracy"
    )
    limit: int = Field(default=50, ge=1, le=1000)
    offset: int = Field(default=0, ge=0, lt=2**53)


class Entry(BaseModel):
    kind: Literal["column", "row"]
    name: str
    value: float | None = Field(description="A column's value, or a row's activity")
    dual: float | None = Field(description="A column's reduced cost, or a row's price")
    has_bounds: bool = Field(default=False, description="Whether the job knows the next three. A null is then no bound")
    lower: float | None = None
    upper: float | None = None
    cost: float | None = None
    weight: float = Field(default=1.0, description="Of a network: the LP's own cost and dual are so many times these")
    other_value: float | None = None
    other_dual: float | None = None


class Entries(BaseModel):
    total: int = Field(description="Of all pages")
    entries: list[Entry] = Field(description="Columns, then rows. With `other`, the largest difference first")


class BlockTime(BaseModel):
    block: int
    seconds: float


class Report(BaseModel):
    """What a person wants to see of a solution, however large the model."""

    solution: Solution
    linking_values: NamedValues = Field(description="Of the linking variables")
    linking_prices: NamedValues = Field(description="The duals of the linking rows")
    ray_rows: NamedValues = Field(description="The rows that prove the model infeasible, with their multipliers")
    ray_columns: NamedValues = Field(description="The columns along which the model is unbounded")
    worker_seconds: list[float]
    slowest_blocks: list[BlockTime]


class Picture(BaseModel):
    """The matrix in its arrow order, on a small grid."""

    height: int
    width: int
    border_rows: int = Field(description="How many of the grid's last rows show the rows outside the blocks")
    border_cols: int
    cells: list[list[int]] = Field(description="Row, column and nonzeros of each cell that has any")


class ExampleInfo(BaseModel):
    name: str
    summary: str
    block: str = Field(description="What `size` counts")
    default_size: int
    largest_size: int


class Limits(BaseModel):
    """Sizes are bytes, and times are seconds."""

    max_upload: int
    max_unpacked: int
    max_json: int
    max_json_depth: int
    max_queued: int
    max_streams: int
    max_job_time: float
    max_job_memory: int | None
    max_stored: int | None
    retention: float | None


class ServiceInfo(BaseModel):
    version: str
    owner: str = Field(description="Whom the request's token stands for")
    tokens: bool = Field(description="Whether the service asks for tokens")
    ready: bool
    jobs: dict[State, int] = Field(description="The owner's, by state")
    stored: int | None = Field(description="The bytes that the owner's jobs take, where there is a quota")
    limits: Limits
    methods: list[str]
    defaults: JobOptions
    examples: list[ExampleInfo]


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class ProblemDetails(BaseModel):
    """Every error has this shape (RFC 9457)."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    limit: str | None = Field(default=None, description="The setting that the request went past")
