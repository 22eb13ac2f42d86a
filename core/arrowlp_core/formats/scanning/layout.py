"""The data of the scanning kernels."""

from arrowlp_core.native.library import Library
from arrowlp_core.native.structs import Codes, Doubles, Indices, Longs, Struct

SCANNING = Library("arrowlp_core.formats.scanning.entries")
FEWEST_ITEMS = 1000

LINE_END, SPACE = 10, 32
SPREAD = 0x9E3779B97F4A7C15


def is_worth_a_kernel(items: int) -> bool:
    """Only a large file has them loaded: see `Crew`."""
    return items >= FEWEST_ITEMS and SCANNING.is_loaded


class Spans(Struct):
    """As `Words`."""

    text: Codes
    starts: Longs
    lengths: Longs
    count: int


class Splitting(Struct):
    letters: Codes
    size: int
    loner: int
    """The letter that is a word by itself, or 0."""
    words: int
    lines: int
    starts: Longs
    lengths: Longs
    words_before: Longs
    """For each line end."""


class Hashing(Struct):
    words: Spans
    multiplier: int
    hashes: Longs


class Packing(Struct):
    words: Spans
    limbs: Longs


class Comparing(Struct):
    words: Spans
    others: Spans
    places: Longs
    same: Codes


class Converting(Struct):
    words: Spans
    powers_of_ten: Doubles
    powers: int
    values: Doubles


class Probing(Struct):
    """Of a `NameTable`."""

    names: Spans
    slots: Indices
    last_in_region: int
    words: Spans
    homes: Longs
    places: Longs
    """Of the names to insert, or where the words were found."""
    count: int
    firsts: Indices
