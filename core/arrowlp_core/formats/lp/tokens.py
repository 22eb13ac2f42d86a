"""An LP file's text as tokens. A token that fits nowhere is left for the grammar to refuse."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.formats.splitting import framed, split
from arrowlp_core.formats.words import LONGEST_WORD, Words

Array = TypeVar("Array", bound=NDArray[Any])

# Kinds. Those from AT_MOST on are comparisons.
NAME, NUMBER, LABEL, PLUS, MINUS, TIMES, COLON, QUADRATIC, NO_NUMBER, TOO_LONG, STRAY, AT_MOST, AT_LEAST, EQUAL = range(
    14
)

_OPERATORS = b"+-*:^<>="
_KIND_OF_INITIAL = np.full(256, NAME, np.uint8)
_KIND_OF_INITIAL[list(_OPERATORS)] = PLUS, MINUS, TIMES, COLON, QUADRATIC, AT_MOST, AT_LEAST, EQUAL
_KIND_OF_INITIAL[list(b"0123456789.")] = NUMBER
_KIND_OF_INITIAL[list(b"[]")] = QUADRATIC
_KIND_OF_INITIAL[list(b"()/,")] = STRAY
_BLANK, _LETTER, _OPERATOR, _BREAK = b"\0a\1\n"
_CLASSES = bytes(
    _BREAK if b == 10 else _BLANK if b <= 32 else _OPERATOR if b in _OPERATORS else _LETTER for b in range(256)
)
_TYPESET = {"−": b"-", "≤": b"<=", "≥": b">="}
_LEADING_DASH = re.compile("(?<![^\\s:<>=])–".encode())
_COMMENT = re.compile(rb"\\[^\n]*")
_COEFFICIENT = re.compile(rb"(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(?=[^.,/_])")


@dataclass
class Tokens:
    words: Words
    kinds: NDArray[np.uint8]
    lines: Ints
    values: Floats
    """A number's value. 1 for any other token."""

    @classmethod
    def joined(cls, parts: Sequence["Tokens"]) -> "Tokens":
        if len(parts) == 1:
            return parts[0]
        kinds, lines, values = (
            np.concatenate([vars(part)[field] for part in parts]) for field in ("kinds", "lines", "values")
        )
        return cls(Words.joined([part.words for part in parts]), kinds, lines, values)

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, chosen: Ints | slice) -> "Tokens":
        return Tokens(self.words[chosen], self.kinds[chosen], self.lines[chosen], self.values[chosen])

    def begin_lines(self) -> Mask:
        begins: Mask = self.lines != before(self.lines, 0)
        return begins


def before(values: Array, first: int) -> Array:
    """For each token, the value of the one before it."""
    shifted: Array = np.empty_like(values)
    shifted[:1], shifted[1:] = first, values[:-1]
    return shifted


def after(values: Array, last: int) -> Array:
    shifted: Array = np.empty_like(values)
    shifted[-1:], shifted[:-1] = last, values[1:]
    return shifted


def tokenize(first_line: int, chunk: bytes, spaced: bool) -> Tokens:
    """Where the writer is known to put spaces around each term, a-b and 2030x are names."""
    if not chunk.isascii():
        for typeset, typed in _TYPESET.items():
            chunk = chunk.replace(typeset.encode(), typed)
        chunk = _LEADING_DASH.sub(b"-", chunk)
    text = framed(_COMMENT.sub(b"", chunk) if b"\\" in chunk else chunk)
    letters, classes = np.frombuffer(text, np.uint8), np.frombuffer(bytearray(text.translate(_CLASSES)), np.uint8)
    _keep_words_whole(text, classes)
    if spaced:
        _keep_signs_in_names(letters, classes)
    starts, lengths, words_before = split(classes, loner=_OPERATOR)
    lines = np.repeat(np.arange(first_line, first_line + len(words_before) - 1), np.diff(words_before))
    words = Words(text, starts, lengths)
    tokens = _with_pairs_joined(Tokens(words, _KIND_OF_INITIAL.take(words.initials()), lines, np.ones(len(words))))
    tokens.kinds[tokens.words.lengths > LONGEST_WORD] = TOO_LONG
    return _with_numbers(tokens, spaced)


def _keep_words_whole(text: bytes, classes: NDArray[np.uint8]) -> None:
    """The sign in 1e-5 and the operators within the brackets of flow[a-b] are letters of those words."""
    glued = np.flatnonzero(classes == _OPERATOR)
    glued = glued[(classes[glued - 1] == _LETTER) | (classes[glued - 1] == _OPERATOR)]
    glued = glued[(classes[glued + 1] == _LETTER) | (classes[glued + 1] == _OPERATOR)]
    if not len(glued):
        return
    letters = np.frombuffer(text, np.uint8)
    is_sign = (letters[glued] == ord("+")) | (letters[glued] == ord("-"))
    signs = glued[is_sign & (letters[glued - 1] | 32 == ord("e")) & (letters[glued + 1] - np.uint8(ord("0")) < 10)]
    if len(signs):
        gaps = np.flatnonzero(classes != _LETTER)
        starts = gaps[np.searchsorted(gaps, signs) - 1] + 1
        mantissas = Words(text, starts, np.minimum(signs - 1 - starts, LONGEST_WORD))
        classes[signs[np.isfinite(mantissas.numbers(fortran=False))]] = _LETTER
    if b"(" in text or b"[" in text:
        opens, closes = (letters == ord("(")) | (letters == ord("[")), (letters == ord(")")) | (letters == ord("]"))
        fences = np.flatnonzero(opens | closes | (letters <= 32))
        places = np.searchsorted(fences, glued)
        left, right = fences[places - 1], fences[places]
        classes[glued[opens[left] & closes[right] & (classes[left - 1] == _LETTER)]] = _LETTER


def _keep_signs_in_names(letters: NDArray[np.uint8], classes: NDArray[np.uint8]) -> None:
    """Those of a-b, over+ and a->b."""
    places = np.flatnonzero(classes == _OPERATOR)
    found = letters[places]
    is_arrow = (found == ord(">")) & (letters[places - 1] == ord("-"))
    places = places[(found == ord("+")) | (found == ord("-")) | is_arrow]
    begins_run = np.diff(places, prepend=-1) > 1
    follows_letter = classes[places[begins_run] - 1] == _LETTER
    classes[places[follows_letter[np.cumsum(begins_run) - 1]]] = _LETTER


def _with_pairs_joined(tokens: Tokens) -> Tokens:
    """<=, =<, >=, => and == become one comparison each, and a word with its colon a label."""
    kinds, words = tokens.kinds, tokens.words
    seconds = np.flatnonzero((kinds[1:] == COLON) | ((kinds[1:] >= AT_MOST) & (kinds[:-1] >= AT_MOST))) + 1
    seconds = seconds[tokens.lines[seconds] == tokens.lines[seconds - 1]]
    first, second = kinds[seconds - 1], kinds[seconds]
    labels = (second == COLON) & ((first <= NUMBER) | (first == STRAY))
    comparisons = (second != COLON) & (np.maximum(first, second) == EQUAL) & (np.diff(seconds, prepend=-1) > 1)
    kinds[seconds[labels] - 1] = LABEL
    heads = seconds[comparisons] - 1
    kinds[heads] = np.minimum(first, second)[comparisons]
    words.lengths[heads] = words.starts[heads + 1] + 1 - words.starts[heads]
    kept = np.ones(len(tokens), bool)
    kept[seconds[labels | comparisons]] = False
    return tokens[np.flatnonzero(kept)]


def _with_numbers(tokens: Tokens, spaced: bool) -> Tokens:
    """Numbers get their values, and 3x becomes a number and a name."""
    kinds, words = tokens.kinds, tokens.words
    special = np.flatnonzero((kinds == NAME) & ((words.lengths == 3) | (words.lengths == 8)))
    kinds[special[words[special].keywords(["INF", "INFINITY", "NAN"]) >= 0]] = NUMBER
    numbers = np.flatnonzero(kinds == NUMBER)
    tokens.values[numbers] = values = words[numbers].numbers(fortran=False)
    wrong = numbers[np.isnan(values)]
    if not len(wrong):
        return tokens
    kinds[wrong] = NO_NUMBER
    if spaced:
        named = wrong[words[wrong].initials() <= ord("9")]  # not nan
        kinds[named], tokens.values[named] = NAME, 1.0
        return tokens
    spans = zip(words.starts[wrong].tolist(), (words.starts + words.lengths)[wrong].tolist(), strict=True)
    sizes = np.array([len(match[0]) if (match := _COEFFICIENT.match(words.text, *span)) else 0 for span in spans])
    glued, sizes = wrong[sizes > 0], sizes[sizes > 0]
    tokens = tokens[np.insert(np.arange(len(tokens)), glued, glued)]
    words, glued = Words(words.text, tokens.words.starts, tokens.words.lengths), glued + np.arange(len(glued))
    words.lengths[glued] = sizes
    words.starts[glued + 1] += sizes
    words.lengths[glued + 1] -= sizes
    tokens.kinds[glued], tokens.values[glued] = NUMBER, words[glued].numbers()
    tokens.kinds[glued + 1], tokens.values[glued + 1] = _KIND_OF_INITIAL[words[glued + 1].initials()], 1.0
    return Tokens(words, tokens.kinds, tokens.lines, tokens.values)
