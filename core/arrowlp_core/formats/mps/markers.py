"""The lines of COLUMNS that begin and end its integer columns."""

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.formats.lines import Lines

INTEGERS_END, INTEGERS_BEGIN = 0, 1
_KINDS = ["'INTEND'", "'INTORG'", "'SOSEND'", "'SOSORG'", "INTEND", "INTORG", "SOSEND", "SOSORG"]
_MARKER = ["'MARKER'", '"MARKER"', "MARKER"]


def find_markers(lines: Lines) -> tuple[Ints, Ints]:
    """Their indices and their kinds. The kinds above INTEGERS_BEGIN belong to special ordered sets."""
    last_words = lines.field(lines.counts - 1)
    suspects = np.flatnonzero((last_words.lengths >= 6) & (lines.counts >= 2))
    suspects = suspects[(last_words[suspects].initials() - np.uint8(ord("+"))) > ord("9") - ord("+")]
    if not len(suspects):
        return suspects, suspects
    kinds, counts = last_words[suspects].keywords(_KINDS), lines.counts[suspects]
    # A longer line may hold an entry, which would be lost with it.
    fitting = (counts == 2) | ((counts <= 4) & (lines[suspects].field(counts - 2).keywords(_MARKER) >= 0))
    fitting &= kinds >= 0
    return suspects[fitting], kinds[fitting] % 4
