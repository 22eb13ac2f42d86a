"""A run of lines, split into words."""

from dataclasses import dataclass, replace

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.formats.refusals import not_a_number, too_large, too_long
from arrowlp_core.formats.splitting import framed, split
from arrowlp_core.formats.text import Source, quoted
from arrowlp_core.formats.words import LONGEST_WORD, Words
from arrowlp_core.model.problem import INFINITE_BOUND


@dataclass
class Lines:
    """The lines that hold a word. For each: its number in the file, its first word, and how many it has."""

    source: Source
    words: Words
    numbers: Ints
    firsts: Ints
    counts: Ints

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, chosen: Ints | Mask | slice) -> "Lines":
        return replace(self, numbers=self.numbers[chosen], firsts=self.firsts[chosen], counts=self.counts[chosen])

    def field(self, place: int | Ints | Mask) -> Words:
        """One word of each line, which must have it."""
        return self.words[self.firsts + place]

    def field_or_last(self, place: int | Ints) -> Words:
        return self.field(np.clip(place, 0, self.counts - 1))

    def has_number(self, place: int | Ints) -> Mask:
        numbered: Mask = (self.counts > place) & (place >= 0)
        if numbered.any():
            numbered[numbered] = ~np.isnan(self.words[(self.firsts + place).compress(numbered)].numbers())
        return numbered

    def without(self, indices: Ints) -> "Lines":
        return self[np.delete(np.arange(len(self)), indices)] if len(indices) else self

    def cut(self, indices: Ints, places: Ints) -> "Lines":
        """Each of these lines ends before the first of its places."""
        if not len(indices):
            return self
        counts = self.counts.copy()
        np.minimum.at(counts, indices, places)
        return replace(self, counts=counts)

    def strings(self, index: int) -> list[str]:
        return list(self.words[self.firsts[index] : self.firsts[index] + min(self.counts[index], 100)])

    def indented(self) -> Mask:
        before = np.frombuffer(self.words.text, np.uint8).take(self.words.starts[self.firsts] - 1)
        indented: Mask = before != 10
        return indented

    def require(self, fitting: Mask, expected: str) -> None:
        if not fitting.all():
            index = int(fitting.argmin())
            found = quoted(" ".join(self.strings(index)))
            raise self.source.error(self.numbers[index], f"expected {expected}, but found {found}")


def split_lines(source: Source, first_line: int, chunk: bytes) -> Lines:
    text = framed(chunk)
    starts, lengths, words_before = split(np.frombuffer(text, np.uint8))
    counts = np.diff(words_before)
    filled = np.flatnonzero(counts > 0)
    return Lines(source, Words(text, starts, lengths), filled + first_line, words_before[filled], counts[filled])


def require_short_words(lines: Lines) -> None:
    if lines.words.lengths.max(initial=0) > LONGEST_WORD:
        for at in np.flatnonzero(lines.words.lengths > LONGEST_WORD):
            index = np.searchsorted(lines.firsts, at, side="right") - 1
            if index >= 0 and at < lines.firsts[index] + lines.counts[index]:
                raise lines.source.error(lines.numbers[index], too_long(lines.words.word(at)))


def require_numbers(source: Source, words: Words, line_numbers: Ints, as_coefficients: bool = False) -> Floats:
    values = words.numbers()
    wrong = ~(np.abs(values) < INFINITE_BOUND) if as_coefficients else np.isnan(values)
    if wrong.any():
        at = wrong.argmax()
        raise source.error(line_numbers[at], (not_a_number if np.isnan(values[at]) else too_large)(words.word(at)))
    return values
