"""Solving models of other libraries. Each module needs only its own library: `linopy`, `pypsa` and so on."""

import importlib
from typing import TYPE_CHECKING, Any

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("cvxpy", "linopy", "pulp", "pyomo", "pypsa"):
            return importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
