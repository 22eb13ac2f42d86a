"""Many words of a text at once. They are compared and converted eight bytes at a time, and never become strings."""

import secrets
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import orjson
from numpy.typing import NDArray

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.formats.scanning.layout import (
    SCANNING,
    SPREAD,
    Comparing,
    Converting,
    Hashing,
    Packing,
    Spans,
    is_worth_a_kernel,
)

Limbs: TypeAlias = NDArray[np.uint64]
"""Eight bytes of each word, filled up with zeros."""

PADDING = bytes(8)
"""What a text must end with, so that a limb can be loaded from anywhere in it."""
LONGEST_WORD = 4096
MARKS = "$*#"
"""A word that begins with one of these is marked: it may open a remark."""

_LOW_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], np.uint64)
# Random, so that no file can be made whose names all collide. No result depends on it.
_MULTIPLIER = np.uint64(secrets.randbits(64) | 1)
_SPREAD = np.uint64(SPREAD)
_EXACT_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(23)])
# Fortran writes 1D3 for 1E3, and Python alone reads 1_000.
_FROM_FORTRAN, _FROM_PLAIN = bytes.maketrans(b"dD_", b"ee?"), bytes.maketrans(b"_", b"?")
_AS_JSON = bytes(b if b in b"0123456789+-.eE" else ord("?") if b else ord(" ") for b in range(256))


class Words:
    def __init__(self, text: bytes, starts: Ints, lengths: Ints) -> None:
        self.text, self.starts, self.lengths = text, starts, lengths

    @classmethod
    def of(cls, words: Iterable[str]) -> "Words":
        encoded = [word.encode() for word in words]
        lengths = np.fromiter(map(len, encoded), np.intp, len(encoded))
        return cls(b"".join([*encoded, PADDING]), np.cumsum(lengths) - lengths, lengths)

    @classmethod
    def joined(cls, parts: Sequence["Words"]) -> "Words":
        if not parts:
            return cls.of([])
        offsets = np.cumsum([0, *(len(part.text) for part in parts[:-1])])
        starts = np.concatenate([part.starts + offset for part, offset in zip(parts, offsets, strict=True)])
        return cls(b"".join(part.text for part in parts), starts, np.concatenate([part.lengths for part in parts]))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: Ints | Mask | slice) -> "Words":
        words = Words(self.text, self.starts[chosen], self.lengths[chosen])
        if "heads" in vars(self):
            words.heads = self.heads[chosen]
        return words

    def __iter__(self) -> Iterator[str]:
        text = self.text
        spans = zip(self.starts.tolist(), (self.starts + self.lengths).tolist(), strict=True)
        return (text[start:end].decode() for start, end in spans)

    def word(self, index: int | np.integer[Any]) -> str:
        return self.text[self.starts[index] : self.starts[index] + self.lengths[index]].decode()

    def spans(self) -> Spans:
        return Spans(text=np.frombuffer(self.text, np.int8), starts=self.starts, lengths=self.lengths, count=len(self))

    @cached_property
    def heads(self) -> Limbs:
        return self._load(self.starts, self.lengths)

    def initials(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.text, np.uint8).take(self.starts)

    def are_marked(self) -> Mask:
        initials = self.initials()
        marked: Mask = np.logical_or.reduce([initials == mark for mark in MARKS.encode()])
        return marked

    @cached_property
    def marked(self) -> Ints:
        """The places of the marked words."""
        return np.flatnonzero(self.are_marked() if any(mark in self.text for mark in MARKS.encode()) else False)

    def packed(self) -> "Words":
        """The same words in a text of their own, which frees the one that they came from."""
        counts = (self.lengths + 7) >> 3
        places = np.cumsum(counts) - counts
        limbs = np.zeros(counts.sum() + 1, "<u8")
        if is_worth_a_kernel(len(self)):
            SCANNING("pack_words", Packing(words=self.spans(), limbs=limbs.view(np.int64)))
        else:
            limbs[places] = self.heads
            for depth, longer, tails in self._tails():
                limbs[places[longer] + depth] = tails
        return Words(limbs.tobytes(), places << 3, np.array(self.lengths))

    def hashes(self) -> Limbs:
        """The high bits are the good ones."""
        if is_worth_a_kernel(len(self)):
            found = np.empty(len(self), np.int64)
            SCANNING("hash_words", Hashing(words=self.spans(), multiplier=_MULTIPLIER.view(np.int64), hashes=found))
            return found.view(np.uint64)
        hashes = self.heads * _MULTIPLIER
        for _, longer, tails in self._tails():
            hashes[longer] = (_mixed(hashes[longer]) ^ tails) * _MULTIPLIER
        return _mixed(hashes)

    def equals(self, other: "Words", places: Ints) -> Mask:
        """Whether each word is the one of `other` at its place. No word holds a zero byte."""
        if is_worth_a_kernel(len(self)) and len(other):
            found = np.empty(len(self), np.int8)
            SCANNING("compare_words", Comparing(words=self.spans(), others=other.spans(), places=places, same=found))
            return found.view(bool)
        same: Mask = self.heads == other.heads.take(places)
        if self.lengths.max(initial=0) < 8:
            return same
        longer, done = np.flatnonzero(same & (self.lengths >= 8)), 8
        same[longer] = alike = self.lengths[longer] == other.lengths[places[longer]]
        longer = longer[alike & (self.lengths[longer] > 8)]
        while len(longer):
            left, starts = self.lengths[longer] - done, other.starts[places[longer]]
            same[longer] = alike = self._load(self.starts[longer] + done, left) == other._load(starts + done, left)
            longer, done = longer[alike & (left > 8)], done + 8
        return same

    def changes(self) -> Mask:
        """Which words differ from the one before. The first is compared with the last."""
        return ~self.equals(self, np.arange(-1, len(self) - 1))

    def keywords(self, keywords: Sequence[str]) -> Ints:
        """Each word's place among upper-case keywords, in whatever case it is written, or -1."""
        found = np.full(len(self), -1)
        heads = np.frombuffer(self.heads.tobytes().upper(), np.uint64)
        for place, keyword in enumerate(keywords):
            hits = np.flatnonzero(heads == int.from_bytes(keyword[:8].encode(), "little"))
            if not len(hits):
                continue
            hits = hits[self.lengths[hits] == len(keyword)]
            if len(keyword) > 8:
                hits = hits[np.array([word.upper() == keyword for word in self[hits]], bool)]
            found[hits] = place
        return found

    def numbers(self, fortran: bool = True) -> Floats:
        """NaN for a word that is no number."""
        if not is_worth_a_kernel(len(self)):
            return self._each_converted_once(fortran)
        values, powers = np.empty(len(self)), _EXACT_POWERS_OF_TEN
        task = Converting(words=self.spans(), powers_of_ten=powers, powers=len(powers), values=values)
        SCANNING("convert_plain_numbers", task)
        if len(others := np.flatnonzero(np.isnan(values))):
            values[others] = self[others]._each_converted_once(fortran)
        return values

    def _each_converted_once(self, fortran: bool) -> Floats:
        """Models repeat their numbers."""
        slots = (self.hashes() >> np.uint64(50)).view(np.int64)
        everyone, owners = np.arange(len(self)), np.empty(2**14, np.intp)
        owners[slots] = everyone
        twins = owners.take(slots)
        twins = np.where(self.equals(self, twins), twins, everyone)
        distinct = np.flatnonzero(twins == everyone)
        values = np.empty(len(self))
        values[distinct] = self[distinct]._converted(fortran)
        return values.take(twins)

    def _converted(self, fortran: bool) -> Floats:
        """As one JSON list, which is several times faster than Python's float, and rounds as correctly."""
        values, slow = np.empty(len(self)), np.arange(len(self))
        if len(self) > 100 and (longest := self.lengths.max()) < 40:
            limbs = np.zeros((len(self), longest // 8 + 1), "<u8")
            limbs[:, 0] = self.heads
            for depth, longer, tails in self._tails():
                limbs[longer, depth] = tails
            letters = np.frombuffer(bytearray(limbs.data).translate(_AS_JSON), np.uint8).reshape(len(self), -1)
            letters[:, -1] = ord(",")
            letters[(letters[:, 0] == ord("+")) & (letters[:, 1] > ord("-")), 0] = ord(" ")
            # JSON has no .5, 5. or inf. Anything rarer that it lacks sends all the words the slow way.
            ends = letters[np.arange(len(self)), self.lengths - 1]
            slow = np.flatnonzero((ends < ord("0")) | (ends > ord("9")) | _lacks_first_digit(letters))
            letters[slow, :-1], letters[slow, 0] = ord(" "), ord("0")
            try:
                values[:] = orjson.loads(b"".join([b"[", letters.reshape(-1)[:-1].data, b"]"]))
            except orjson.JSONDecodeError:
                slow = np.arange(len(self))
        values[slow] = [number(word, fortran) for word in self[slow]]
        return values

    def _load(self, starts: Ints, lengths: Ints) -> Limbs:
        at_every_byte: Limbs = np.ndarray(len(self.text) - 7, "<u8", self.text, strides=(1,))
        return at_every_byte[starts] & _LOW_BYTES.take(lengths, mode="clip")

    def _tails(self) -> Iterator[tuple[int, Ints, Limbs]]:
        """For the second limb, the third and so on: its depth, the words that reach it, and their bytes there."""
        longer, depth = np.flatnonzero(self.lengths > 8), 1
        while len(longer):
            left = self.lengths[longer] - 8 * depth
            yield depth, longer, self._load(self.starts[longer] + 8 * depth, left)
            longer, depth = longer[left > 8], depth + 1


def number(word: str, fortran: bool = True) -> float:
    """NaN for a word that is no number."""
    try:
        return float(word.encode().translate(_FROM_FORTRAN if fortran else _FROM_PLAIN))
    except ValueError:
        return np.nan


def _lacks_first_digit(letters: NDArray[np.uint8]) -> Mask:
    lacking: Mask = np.where(letters[:, 0] <= ord("-"), letters[:, 1], letters[:, 0]) == ord(".")
    return lacking


def _mixed(limbs: Limbs) -> Limbs:
    return (limbs ^ (limbs >> np.uint64(32))) * _SPREAD
