"""How much input is taken before it is refused."""

import os
import re
from dataclasses import dataclass, field, fields
from functools import partial

from arrowlp_core.errors import InputError

_UNITS = {"": 1, "K": 2**10, "M": 2**20, "G": 2**30, "T": 2**40}


def _variable(limit: str) -> str:
    return f"ARROWLP_MAX_{limit.upper()}"


def _from_environment(limit: str, default: int) -> int:
    text = os.environ.get(_variable(limit), "").strip()
    if not text:
        return default
    in_bytes = limit in ("size", "line")
    match = re.fullmatch(r"([0-9]{1,18}) ?(?:([KMGT])I?B?)?", text.upper().replace("_", ""))
    if match is None or int(match[1]) == 0 or (match[2] and not in_bytes):
        example = "a number of bytes, such as 500000, 64M or 32G" if in_bytes else "a whole number above 0"
        raise InputError(f'{_variable(limit)} is "{text}": it must be {example}')
    return int(match[1]) * _UNITS[match[2] or ""]


@dataclass(frozen=True)
class Limits:
    """What `read` takes at most. A limit that is left out comes from ARROWLP_MAX_<NAME>, or else is its default.

    Args:
        size: Bytes in one file, once it is unpacked.
        expansion: How many times its own size a packed file may unpack to, beyond its first 32 MiB.
        line: Bytes in one line.
        scenarios: Scenarios of a stochastic program, whether listed, enumerated or sampled.
        random_values: Its scenarios times its random entries.
    """

    size: int = field(default_factory=partial(_from_environment, "size", 16 * 2**30))
    expansion: int = field(default_factory=partial(_from_environment, "expansion", 200))
    line: int = field(default_factory=partial(_from_environment, "line", 64 * 2**20))
    scenarios: int = field(default_factory=partial(_from_environment, "scenarios", 1_000_000))
    random_values: int = field(default_factory=partial(_from_environment, "random_values", 200_000_000))

    def __post_init__(self) -> None:
        for limit in fields(self):
            value = getattr(self, limit.name)
            if type(value) is not int or value < 1:
                raise InputError(f"the limit {limit.name} is {value!r}: it must be a whole number above 0")

    @staticmethod
    def advice(limit: str) -> str:
        return f"Set {_variable(limit)} to raise the limit"


def in_units(size: int) -> str:
    """A number of bytes in the largest unit that divides it."""
    unit = [unit for unit, factor in _UNITS.items() if size % factor == 0][-1]
    return f"{size // _UNITS[unit]:,} {unit}iB" if unit else f"{size:,} bytes"
