"""The fields that every format of result file holds, under the names that users see."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from arrowlp_core.results.result import Result

FORMAT = 1
FIGURES = ("objective", "dual_objective", "gap", "primal_residual", "dual_residual", "objective_error")
SAME_NAME = (
    *("status", *FIGURES, "resolution", "rounds", "method", "executor", "workers", "structure", "seconds"),
    *("method_reason", "message", "digest", "read_options", "changes", "history", "faults", "workload", "attempts"),
)
# Each group's fields, and the attribute of Result that holds each.
LIMITS = {"gap": "gap_limit", "feasibility": "feasibility_limit"}
VECTORS = {
    "columns": {
        "names": "col_names",
        "values": "x",
        "reduced_costs": "reduced_costs",
        "ray": "col_ray",
        "basis": "col_basis",
        "cost_range": "cost_range",
        "linking": "linking_cols",
    },
    "rows": {
        "names": "row_names",
        "activities": "activities",
        "duals": "y",
        "ray": "row_ray",
        "basis": "row_basis",
        "bound_range": "bound_range",
        "linking": "linking_rows",
    },
}


def fields_of(result: Result, vectors: bool = True) -> dict[str, Any]:
    """Plain values, but for those of "certificate", "columns" and "rows": these are large, and stay as they are."""
    fields: dict[str, Any] = {"format": FORMAT} | {name: plain(getattr(result, name)) for name in SAME_NAME}
    fields["limits"] = {name: plain(getattr(result, attribute)) for name, attribute in LIMITS.items()}
    fields["certificate"] = None if result.certificate is None else dict(vars(result.certificate))
    if vectors:
        solved = any(vector is not None for vector in (result.x, result.y, result.row_ray, result.col_ray))
        for group, attributes in VECTORS.items():
            fields[group] = {name: getattr(result, attribute) for name, attribute in attributes.items()}
            fields[group]["linking"] = np.asarray(fields[group]["linking"], np.int64)
            if not solved:  # names alone would look like a solution
                fields[group] |= {"names": (), "linking": np.zeros(0, np.int64)}
    return fields


def plain(value: Any) -> Any:
    """In the types of strict JSON, where a number that is not finite is None."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, np.ndarray | np.generic):
        finite = np.isfinite(value) if value.dtype.kind == "f" else np.True_
        return value.tolist() if finite.all() else np.where(finite, value, np.array(None)).tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if dataclasses.is_dataclass(value):
        return plain(vars(value))
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, Sequence):
        return [plain(item) for item in value]
    return value
