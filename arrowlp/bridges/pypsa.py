"""Optimising a PyPSA network, through its linopy model. Importing this makes `solver_name="arrowlp"` work."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from arrowlp_core.errors import InputError
from arrowlp_core.extras import needing
from arrowlp_core.formats.modelling.network import fill_in, require_consistent
from arrowlp_core.results.result import Result

with needing("this bridge", "pypsa"):
    import pypsa
    from pypsa.optimization.mga import OptimizationAbstractMGAMixin as _Mga

    from arrowlp.bridges.linopy import solve

__all__ = ["optimize"]


class _SolverName(str):
    """Unpickling it imports this module, and so adds the solver to a spawned process."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _plain, (str(self),)


def _plain(name: str) -> str:
    return name


def _registering_in_its_processes(method: Any) -> Any:
    @functools.wraps(method)
    def wrapped(*args: Any, **kwargs: Any) -> Any:
        if kwargs.get("solver_name") == "arrowlp":
            kwargs["solver_name"] = _SolverName("arrowlp")
        return method(*args, **kwargs)

    return wrapped


_Mga.optimize_mga_in_multiple_directions = _registering_in_its_processes(_Mga.optimize_mga_in_multiple_directions)


def optimize(
    network: Any,
    snapshots: Any = None,
    *,
    dimension: str | None = None,
    extra_functionality: Callable[[Any, Any], object] | None = None,
    assign_all_duals: bool = False,
    model_kwargs: dict[str, Any] | None = None,
    **options: Any,
) -> Result:
    """In place of `network.optimize()`: fills in capacities, dispatch, marginal prices and the objective.

    Args:
        dimension: Of the blocks, such as "snapshot". `blocks` alone cuts by scenario if the network has several, else
            by snapshot. With neither, blocks are detected, and used only where they pay.
        snapshots, extra_functionality, assign_all_duals, model_kwargs: As for `network.optimize`.
        options: Arguments of `network.optimize.create_model`, such as `multi_investment_periods`, and of
            `arrowlp.bridges.linopy.solve`, such as `blocks` and `gap`.
    """
    if not isinstance(network, pypsa.Network):
        raise InputError(f"network must be a pypsa.Network, not {type(network).__name__}")
    builder = network.optimize
    known = inspect.signature(builder.create_model).parameters
    building = {name: options.pop(name) for name in known if name in options}
    if building.pop("consistency_check", True):
        require_consistent(network)
    model = builder.create_model(snapshots, consistency_check=False, **building, **(model_kwargs or {}))
    if extra_functionality is not None:
        extra_functionality(network, _snapshots_of(model))
    if dimension is None and options.get("blocks") is not None:
        dimension = "scenario" if len(network.scenarios) > 1 else "snapshot"
    result = solve(model, dimension, **options)
    if model.status == "ok":
        fill_in(network, assign_all_duals)
    return result


def _snapshots_of(model: Any) -> Any:
    """As the model labels them, which with investment periods need not be as the network does."""
    indexes = (variable.indexes["snapshot"] for _, variable in model.variables.items() if "snapshot" in variable.dims)
    return max(indexes, key=len, default=model.parameters.get_index("snapshot"))
