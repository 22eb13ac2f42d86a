"""Sample models with blocks, seeded and of any size. Listing them imports nothing heavy."""

import importlib
import numbers
from typing import TYPE_CHECKING, NamedTuple

from arrowlp_core.errors import InputError

if TYPE_CHECKING:
    from arrowlp_core.model.problem import Problem


class Example(NamedTuple):
    summary: str
    block: str
    """What one block stands for; `size` counts these."""
    default_size: int
    largest_size: int
    """About 50 million nonzeros."""


EXAMPLES = {
    "capacity": Example("capacity expansion with a CO2 cap: linking variables and a linking row", "days", 12, 30_000),
    "stochastic": Example("two-stage stocking plan: linking variables", "scenarios", 50, 100_000),
    "flow": Example("multicommodity flow: linking rows", "commodities", 30, 200_000),
    "storage": Example("a chain of ten stores: ten linking variables for each day", "days", 30, 50_000),
}


def make(name: str, size: int | None = None, seed: int = 0) -> "Problem":
    """A sample model with `size` blocks. The same arguments give the same model."""
    if name not in EXAMPLES:
        raise InputError(f"there is no example {name!r}: choose from {', '.join(EXAMPLES)}")
    example = EXAMPLES[name]
    size = example.default_size if size is None else size
    if not _is_whole(size) or not 1 <= size <= example.largest_size:
        raise InputError(f"size must be a number of {example.block} from 1 to {example.largest_size:,}, not {size!r}")
    if not _is_whole(seed) or seed < 0:
        raise InputError(f"seed must be a whole number of at least 0, not {seed!r}")
    problem: Problem = importlib.import_module(f"{__name__}.{name}").build(int(size), int(seed))
    return problem


def _is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)
