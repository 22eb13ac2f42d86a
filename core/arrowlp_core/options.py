"""What a user may ask of a solve. The command line, the Python API and the service all share this."""

import math
import numbers
from dataclasses import dataclass
from typing import Literal, get_args

from arrowlp_core.errors import InputError
from arrowlp_core.files.sizes import EXAMPLE, parsed_size

Executor = Literal["auto", "ray", "inline"]
Method = Literal["auto", "level", "newton", "highs", "nerml", "ellipsoid"]
BlockSolver = Literal["auto", "highs"]


@dataclass(frozen=True, kw_only=True)
class Options:
    gap: float = 1e-6
    feasibility: float = 1e-6
    time_limit: float | None = None
    """Seconds from the call of `solve`."""
    max_rounds: int | None = None
    blocks: int | None = None
    """How many blocks to look for, in a model that has none."""
    method: Method = "auto"
    block_solver: BlockSolver = "auto"
    """With "highs" nothing is compiled. Otherwise the compiled simplex goes first, where it is faster."""
    executor: Executor = "auto"
    workers: int | None = None
    address: str | None = None
    """A running Ray cluster. Without it, Ray is started on loopback."""
    vertex: bool = False
    """Cross over from the optimum to a vertex, and give its basis."""
    ranging: bool = False
    """Also give the ranges of costs and bounds within which that basis stays optimal."""
    memory_limit: int | str | None = None
    """What the solve may take on one machine, beyond what its processes held before: bytes, or a size as text."""

    def __post_init__(self) -> None:
        for name in ("gap", "feasibility", "time_limit"):
            value = getattr(self, name)
            if value is None and name == "time_limit":
                continue
            if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) < math.inf:
                raise InputError(f"{name} must be a positive finite number, not {value!r}")
        for name in ("max_rounds", "blocks", "workers"):
            value = getattr(self, name)
            if value is not None and (isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 1):
                raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")
        for name, kind in (("method", Method), ("block_solver", BlockSolver), ("executor", Executor)):
            if getattr(self, name) not in (choices := get_args(kind)):
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}")
        for name in ("vertex", "ranging"):
            if not isinstance(value := getattr(self, name), bool):
                raise InputError(f"{name} must be True or False, not {value!r}")
        try:
            self.most_bytes  # noqa: B018
        except ValueError:
            raise InputError(f"memory_limit must be {EXAMPLE}, not {self.memory_limit!r}") from None
        if self.address is not None and self.executor == "inline":
            raise InputError('an address names a Ray cluster, so it cannot go with the executor "inline"')

    @property
    def wants_vertex(self) -> bool:
        return self.vertex or self.ranging

    @property
    def most_bytes(self) -> float:
        return math.inf if self.memory_limit is None else parsed_size(str(self.memory_limit))

    def seconds_left(self, seconds_gone: float) -> float:
        return (self.time_limit or math.inf) - seconds_gone
