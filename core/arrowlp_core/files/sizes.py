"""Numbers of bytes, as people write them."""

import math
import re

_UNITS = {"": 1, "b": 1} | {
    letter + ending: base**power
    for power, letter in enumerate("kmgt", start=1)
    for ending, base in (("", 1024), ("ib", 1024), ("b", 1000))
}
EXAMPLE = "a size such as 500MB or 2GiB"


def parsed_size(text: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z]*)", text.strip().lower())
    if not match or match[2] not in _UNITS or not 0 < float(match[1]) < 1e15:
        raise ValueError(EXAMPLE)
    return math.ceil(float(match[1]) * _UNITS[match[2]])


def size_text(size: float) -> str:
    power = min(4, max(int(size).bit_length() - 1, 0) // 10)
    return f"{size / 1024**power:.4g} {('bytes', 'KiB', 'MiB', 'GiB', 'TiB')[power]}"
