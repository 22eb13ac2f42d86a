"""What a client may send as JSON, and how a job's model is kept."""

import codecs
import itertools
import re
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, Field, ValidationError, model_validator

from arrowlp_core.examples import EXAMPLES
from arrowlp_service.contract.api_errors import invalid, past_limit
from arrowlp_service.contract.schemas import (
    AppliedChange,
    Changes,
    Count,
    JobOptions,
    Repair,
    RepairRequest,
    Seed,
    Strict,
)

NAME_LENGTH = 200
JSON_FILE = "submission.json"

T = TypeVar("T")
Parsed = TypeVar("Parsed", bound=BaseModel)
# Without fail_fast, a million wrong entries would make a million errors.
Array = Annotated[list[T], Field(fail_fast=True)]
Index = Annotated[int, Field(ge=0, lt=2**31)]
Label = Annotated[int, Field(ge=-(2**31), lt=2**31)] | str | None


class Matrix(Strict):
    """As SciPy names them: compressed rows (`indptr`, `indices`, `data`) or triplets (`row`, `col`, `data`)."""

    data: Array[float]
    indptr: Array[Index] | None = None
    indices: Array[Index] | None = None
    row: Array[Index] | None = None
    col: Array[Index] | None = None

    def check(self, rows: int, columns: int) -> None:
        given = {name for name in ("indptr", "indices", "row", "col") if getattr(self, name) is not None}
        if given not in ({"indptr", "indices"}, {"row", "col"}):
            raise ValueError("matrix needs either indptr and indices, or row and col")
        for name, size, noun in (("indices", columns, "columns"), ("col", columns, "columns"), ("row", rows, "rows")):
            positions = getattr(self, name)
            if positions is not None and len(positions) != len(self.data):
                raise ValueError(f"matrix.{name} has {len(positions)} entries, but matrix.data has {len(self.data)}")
            if positions and max(positions) >= size:
                raise ValueError(f"matrix.{name} holds {max(positions)}, but there are {size} {noun}, counted from 0")
        starts = self.indptr
        if starts is not None and (
            len(starts) != rows + 1 or (starts[0], starts[-1]) != (0, len(self.data)) or starts != sorted(starts)
        ):
            raise ValueError(f"matrix.indptr must have {rows + 1} entries that rise from 0 to {len(self.data)}")


class Arrays(Strict):
    """The arguments of `arrowlp.Problem`. A null among the bounds is infinite."""

    cost: Array[float]
    matrix: Matrix
    row_lower: Array[float | None] | None = None
    row_upper: Array[float | None] | None = None
    col_lower: Array[float | None] | None = Field(default=None, description="Zeros if left out")
    col_upper: Array[float | None] | None = None
    row_blocks: Array[Label] | None = Field(default=None, description="Each row's block; -1 or null for a linking row")
    col_blocks: Array[Label] | None = None
    row_names: Array[str] | None = None
    col_names: Array[str] | None = None
    maximize: bool = False
    offset: float = 0.0

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.row_lower or self.row_upper or ()), len(self.cost)

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        if self.row_lower is None and self.row_upper is None:
            raise ValueError("give row_lower, row_upper or both")
        for prefix, size, noun in zip(("row", "col"), self.shape, ("rows", "columns"), strict=True):
            for name in (f"{prefix}_{kind}" for kind in ("lower", "upper", "blocks", "names")):
                values = getattr(self, name)
                if values is not None and len(values) != size:
                    raise ValueError(f"{name} has {len(values)} entries, but there are {size} {noun}")
        self.matrix.check(*self.shape)
        return self


class Example(Strict):
    """A sample model, as `arrowlp example` writes it."""

    name: str = Field(json_schema_extra={"enum": list(EXAMPLES)})
    size: Count | None = None
    seed: Seed = 0

    @model_validator(mode="after")
    def _exists(self) -> Self:
        if self.name not in EXAMPLES:
            raise ValueError(f"name must be one of {', '.join(EXAMPLES)}")
        if (self.size or 0) > EXAMPLES[self.name].largest_size:
            raise ValueError(f"size must be at most {EXAMPLES[self.name].largest_size:,}")
        return self


class Submission(Strict):
    """Either `problem` or `example`."""

    problem: Arrays | None = None
    example: Example | None = None
    options: JobOptions = JobOptions()
    warm_start: dict[str, Any] | None = Field(default=None, description="A .json result's object, to start from")
    name: str = Field(default="", max_length=NAME_LENGTH)

    @model_validator(mode="after")
    def _has_one_model(self) -> Self:
        if (self.problem is None) == (self.example is None):
            raise ValueError("give either problem or example")
        if self.options.scenarios is not None:
            raise ValueError("options.scenarios samples an SMPS model, which must be sent as files")
        return self


class Rerun(Strict):
    """What is to differ from the earlier job."""

    options: JobOptions = Field(
        default=JobOptions(), description="Those left out stay, but `warm_start` is the earlier job unless it is given"
    )
    changes: Changes = Field(default=Changes(), description="On top of the earlier job's")
    repair: RepairRequest | None = None
    name: str = Field(default="", max_length=NAME_LENGTH, description="By default the earlier one, with what differs")


class Source(BaseModel):
    """Where in its folder a job's model is."""

    kind: Literal["json", "files"]
    files: dict[str, str] = {}
    """For each part of the upload, the name that the service gave its file."""
    shown: dict[str, str] = {}
    """For each part, the name that the client gave. It serves in messages only."""
    has_result: bool = False
    """Whether a result to start from came with the model."""
    upload: str | None = None
    """The job that the model came with, if that is another. The two share its files."""

    @property
    def model_files(self) -> list[str]:
        named = [name for part, name in self.files.items() if part != "warm_start"]
        return [JSON_FILE] if self.kind == "json" else named


class Intake(BaseModel):
    """A request that has been received in full and found well formed."""

    name: str
    options: JobOptions
    source: Source
    fingerprint: str = ""
    parent: str | None = None
    changes: Changes | None = None
    applied_changes: list[AppliedChange] = []
    repair: Repair | None = None


def check_submission(text: bytes, max_depth: int) -> Intake:
    submission = parse(Submission, text, max_depth)
    name = submission.name or (submission.example.name if submission.example else "problem")
    source = Source(kind="json", has_result=submission.warm_start is not None)
    return Intake(name=name, options=submission.options, source=source)


def parse(shape: type[Parsed], text: bytes, max_depth: int, within: tuple[str, ...] = ()) -> Parsed:
    if _nests_beyond(text, max_depth):
        raise past_limit(413, "the JSON nests too deeply", "max_json_depth", max_depth, "levels")
    try:
        return shape.model_validate_json(without_mark(text))
    except ValidationError as error:
        raise invalid(error.errors(include_url=False, include_input=False), within) from None


def without_mark(text: bytes) -> bytes:
    return text.removeprefix(codecs.BOM_UTF8)


_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def _nests_beyond(text: bytes, limit: int) -> bool:
    brackets = _STRING.sub(b"", text).translate(None, _NOT_BRACKETS)
    return any(depth > limit for depth in itertools.accumulate(1 if mark in b"[{" else -1 for mark in brackets))
