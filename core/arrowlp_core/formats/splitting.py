"""Where a text's words and lines are."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arrowlp_core.arrays import Ints
from arrowlp_core.formats.scanning.layout import LINE_END, SCANNING, SPACE, Splitting, is_worth_a_kernel

_LOOKAHEAD = 64


class Split(NamedTuple):
    starts: Ints
    lengths: Ints
    words_before: Ints
    """For each line end."""


def framed(chunk: bytes) -> bytes:
    """With a line end in front, and as many zeros behind as `split` and `Words` need."""
    return b"".join([b"\n", chunk, bytes(_LOOKAHEAD)])


def split(letters: NDArray[np.uint8], loner: int | None = None) -> Split:
    """Of a `framed` text. Spaces and control characters part the words. One of those may be a word by itself."""
    if is_worth_a_kernel(len(letters) // _LOOKAHEAD):
        task = Splitting(letters=letters.view(np.int8), size=len(letters) - _LOOKAHEAD + 1, loner=loner or 0)
        SCANNING("count_words", task)
        found = Split(*(np.empty(task.get(count), np.int64) for count in ("words", "words", "lines")))
        task.set(**found._asdict())
        SCANNING("find_words", task)
        return found
    inside, opening = letters > SPACE, letters == LINE_END
    opening[1:] |= inside[1:] > inside[:-1]
    closing = inside[:-1] > inside[1:]
    if loner:
        opening |= (loners := letters == loner)
        closing |= loners[:-1]
    marks = np.flatnonzero(opening)
    is_word = letters.take(marks) != LINE_END
    starts, lengths, words_before = marks.compress(is_word), np.flatnonzero(closing), np.flatnonzero(~is_word)
    lengths -= starts
    lengths += 1
    words_before -= np.arange(len(words_before))
    return Split(starts, lengths, words_before)
