"""The marks that open a remark in MPS and SMPS. A name may begin with one too."""

import numpy as np

from arrowlp_core.arrays import Ints, Mask
from arrowlp_core.formats.lines import Lines
from arrowlp_core.formats.text import quoted
from arrowlp_core.formats.words import MARKS, Words

_ONLY_ALPHANUMERIC = bytes(b > 127 or chr(b).isalnum() for b in range(256))


def are_bare(marked: Words) -> Mask:
    """Which have no letter or digit attached, as in "$ note" or "#---". In fixed format, "$ note" may be one word."""
    heads = marked.heads.tobytes()
    bare: Mask = np.frombuffer(heads.translate(_ONLY_ALPHANUMERIC), np.uint64) == 0
    bare |= np.frombuffer(heads, np.uint8)[1::8] == ord(" ")
    return bare


def is_bare(word: str) -> bool:
    return word[0] in MARKS and (word[1:2] == " " or not any(word.encode()[:8].translate(_ONLY_ALPHANUMERIC)))


def marks_of(lines: Lines, first_place: int) -> tuple[Ints, Ints]:
    """For each marked word from that place on: its line's index, and its place in the line."""
    marked = lines.words.marked
    if not len(marked) or not len(lines):
        return marked[:0], marked[:0]
    begin, end = np.searchsorted(marked, [lines.firsts[0], lines.firsts[-1] + lines.counts[-1]])
    marked = marked[begin:end]
    indices = np.searchsorted(lines.firsts, marked, side="right") - 1
    places = marked - lines.firsts[indices]
    inside = np.flatnonzero((places >= first_place) & (places < lines.counts[indices]))
    return indices[inside], places[inside]


def opening_marks(lines: Lines) -> Ints:
    """The lines whose first word is marked."""
    return np.flatnonzero(lines.field(0).are_marked()) if len(lines.words.marked) else lines.words.marked


def remark_advice(word: str) -> str:
    return f" If {quoted(word)} opens a remark, put a space after its {word[0]}"
