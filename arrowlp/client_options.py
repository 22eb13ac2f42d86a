"""The options that a service takes, checked before they are sent."""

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
    "ranging",
    "workers",
)
READ_OPTIONS = ("relax", "scenarios", "seed")
OPTIONS = (*SOLVE_OPTIONS, *READ_OPTIONS, "warm_start")


def plain_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are set, with NumPy's numbers as Python's."""
    for name in options.keys() - set(OPTIONS):
        raise InputError(f"a service takes the options {', '.join(OPTIONS)}, not {name}")
    given = {name: value for name, value in options.items() if value is not None}
    given = {name: value.item() if isinstance(value, np.generic) else value for name, value in given.items()}
    for name in given.keys() & set(READ_OPTIONS):
        require(name, given[name], *((bool, "True or False") if name == "relax" else (int, "a whole number")))
    return given


def require(name: str, value: object, kind: Any, wanted: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__}")
