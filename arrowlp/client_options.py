"""The options and changes that a service takes, checked before they are sent."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from arrowlp_core.errors import InputError

SOLVE_OPTIONS = (
    "gap",
    "feasibility",
    "time_limit",
    "max_rounds",
    "memory_limit",
    "blocks",
    "method",
    "block_solver",
    "vertex",
    "workers",
)
READ_OPTIONS = ("relax", "scenarios", "seed")
OPTIONS = (*SOLVE_OPTIONS, *READ_OPTIONS, "warm_start")
NO_BOUND = {"col_lower": -math.inf, "col_upper": math.inf, "row_lower": -math.inf, "row_upper": math.inf}
CHANGEABLE = ("cost", *NO_BOUND)

Changes = dict[str, dict[str, float | None]]


def plain_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are set, with NumPy's numbers as Python's."""
    for name in options.keys() - set(OPTIONS):
        raise InputError(f"a service takes the options {', '.join(OPTIONS)}, not {name}")
    given = {name: value for name, value in options.items() if value is not None}
    given = {name: value.item() if isinstance(value, np.generic) else value for name, value in given.items()}
    for name in given.keys() & set(READ_OPTIONS):
        require(name, given[name], *((bool, "True or False") if name == "relax" else (int, "a whole number")))
    return given


def plain_changes(changes: Mapping[str, Any] | None) -> Changes:
    """With None for an infinite bound."""
    require("changes", changes, Mapping | None, f"a dict with some of the keys {', '.join(CHANGEABLE)}")
    plain: Changes = {field: {} for field in CHANGEABLE}
    for field, values in (changes or {}).items():
        if field not in CHANGEABLE:
            raise InputError(f"changes may have the keys {', '.join(CHANGEABLE)}, not {field!r}")
        if not hasattr(values, "items"):  # a pandas Series will do
            raise InputError(f"changes[{field!r}] must be a dict of names and numbers, not {type(values).__name__}")
        for name, value in values.items():
            if field in NO_BOUND and (value is None or value == NO_BOUND[field]):
                plain[field][str(name)] = None
            elif isinstance(value, numbers.Real) and math.isfinite(value):
                plain[field][str(name)] = float(value)
            else:
                raise InputError(f"changes[{field!r}][{name!r}] cannot be {value!r}")
    return plain


def require(name: str, value: object, kind: Any, wanted: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__}")
