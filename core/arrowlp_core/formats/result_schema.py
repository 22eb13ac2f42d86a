"""From the fields of a result file, which anybody may have written, to a `Result`."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field, PlainValidator, ValidationError, WrapValidator, model_validator

from arrowlp_core.arrays import Floats, Words
from arrowlp_core.errors import InputError
from arrowlp_core.formats.packed_names import PackedNames
from arrowlp_core.formats.result_fields import FORMAT, LIMITS, SAME_NAME, VECTORS
from arrowlp_core.results.result import (
    BASIS_STATUSES,
    AttemptRecord,
    Certificate,
    Fault,
    Result,
    Round,
    Status,
    Structure,
    Workload,
)


def _numbers(value: Any, dimensions: int) -> Floats:
    """A null becomes NaN, which the verifier rejects."""
    try:
        array = np.asarray(value)
        numeric = array.dtype.kind in "fiu" or all(item is None or type(item) in (int, float) for item in array.flat)
        if array.shape == (0,):
            return np.empty((0,) * dimensions)
        if numeric and array.ndim == dimensions:
            return array.astype(np.float64, copy=False)
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"it must be a {'list' if dimensions == 1 else 'table'} of numbers")


def _ranges(value: Any) -> Floats:
    """A null is no limit."""
    if (table := _numbers(value, 2)).size != 2 * len(table):
        raise ValueError("it must be a list of pairs")
    return np.where(np.isnan(table := table.reshape(-1, 2)), [-np.inf, np.inf], table)


def _basis(value: Any) -> Words:
    words = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(words, list) or not all(word in BASIS_STATUSES for word in words):
        raise ValueError(f"it must be a list of the words {', '.join(BASIS_STATUSES)}")
    return np.array(words, str)


def _or_else(default: Callable[[], Any]) -> WrapValidator:
    def validate(value: Any, handler: Callable[[Any], Any]) -> Any:
        try:
            return handler(value)
        except ValidationError:
            return default()

    return WrapValidator(validate)


def _names(value: Any, handler: Callable[[Any], Any]) -> Any:
    return value if isinstance(value, PackedNames) else handler(value)


Names = Annotated[list[str], Field(fail_fast=True), WrapValidator(_names)]
Vector = Annotated[Any, PlainValidator(lambda value: _numbers(value, 1))]
Table = Annotated[Any, PlainValidator(lambda value: _numbers(value, 2))]
Limit = Annotated[float, Field(gt=0, allow_inf_nan=False, strict=True)]
Figure = Annotated[float, Field(strict=True)] | None


class _Fields(BaseModel):
    @model_validator(mode="before")
    @classmethod
    def _null_is_absent(cls, fields: Any) -> Any:
        if not isinstance(fields, dict):
            raise ValueError("it must be an object")
        return {name: value for name, value in fields.items() if value is not None}


class _Vectors(_Fields):
    names: Names = []
    values: Vector = None
    reduced_costs: Vector = None
    activities: Vector = None
    duals: Vector = None
    ray: Vector = None
    basis: Annotated[Any, PlainValidator(_basis)] = None
    cost_range: Annotated[Any, PlainValidator(_ranges)] = None
    bound_range: Annotated[Any, PlainValidator(_ranges)] = None
    linking: list[int] = Field(default=[], fail_fast=True)

    @model_validator(mode="after")
    def _linking_is_among_them(self) -> "_Vectors":
        count = max(len(vector) for vector in (self.names, self.values, self.duals, self.ray) if vector is not None)
        if self.linking and (min(self.linking) < 0 or 0 < count <= max(self.linking)):
            raise ValueError('"linking" holds a position that does not exist')
        return self


class _Certificate(_Fields):
    points: Table
    primal_weights: Table
    dual_weights: Table


class _Limits(_Fields):
    gap: Limit = Result.gap_limit
    feasibility: Limit = Result.feasibility_limit


class _File(_Fields):
    status: Status
    objective: Figure = None
    dual_objective: Figure = None
    gap: Figure = None
    primal_residual: Figure = None
    dual_residual: Figure = None
    objective_error: Figure = None
    resolution: Figure = None
    rounds: int = 0
    method: str = ""
    method_reason: str = ""
    executor: str = ""
    workers: int = 1
    structure: Structure = Result.structure
    seconds: dict[str, float | None] = {}
    message: str = ""
    digest: str | None = None
    read_options: dict[str, Any] = {}
    changes: list[dict[str, Any]] = Field(default=[], fail_fast=True)
    # Other writers have their own ideas of these five. No proof rests on them, so what does not fit is left out.
    history: Annotated[list[Round], _or_else(list)] = []
    faults: Annotated[list[Fault], _or_else(list)] = []
    attempts: Annotated[list[AttemptRecord], _or_else(list)] = []
    workload: Annotated[Workload, _or_else(Workload)] = Field(default_factory=Workload)
    certificate: Annotated[_Certificate | None, _or_else(lambda: None)] = None
    limits: _Limits = _Limits()
    columns: _Vectors = _Vectors()
    rows: _Vectors = _Vectors()


def result_from(fields: Any) -> Result:
    file = _validated(fields)
    result = Result(**{name: getattr(file, name) for name in SAME_NAME})
    result.seconds = {name: seconds for name, seconds in file.seconds.items() if seconds is not None}
    if file.certificate is not None:
        result.certificate = Certificate(**vars(file.certificate))
    for group, attributes in {"limits": LIMITS, **VECTORS}.items():
        for name, attribute in attributes.items():
            setattr(result, attribute, getattr(getattr(file, group), name))
    return result


def _validated(fields: Any) -> _File:
    version = fields.get("format") if isinstance(fields, dict) else None
    if type(version) is not int or version < 1:
        raise InputError('this is not an arrowlp result: it has no "format" version')
    if version > FORMAT:
        raise InputError(f"the result has format {version}, and this arrowlp reads format {FORMAT}: upgrade arrowlp")
    try:
        return _File.model_validate(fields)
    except ValidationError as invalid:
        error = invalid.errors(include_input=False)[0]
        place, cause = ".".join(map(str, error["loc"])), error["msg"].removeprefix("Value error, ")
        raise InputError(f'the field "{place}" is damaged: {cause[0].lower()}{cause[1:]}') from None
