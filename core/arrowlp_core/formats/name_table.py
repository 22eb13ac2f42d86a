"""Names as the bytes that they were read from, and a hash table that looks up thousands of them in one call."""

from collections.abc import Iterator

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.formats.words import Words
from arrowlp_core.model.names import LazyNames

_BATCH = 2**15


class PackedNames(LazyNames):
    def __init__(self, words: Words) -> None:
        self.words = Words(words.text, words.starts, words.lengths)

    def __len__(self) -> int:
        return len(self.words)

    def name(self, index: int) -> str:
        return self.words.word(index)

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _BATCH):
            yield from self.words[start : start + _BATCH]


class NameTable:
    """Open addressing, in which all the words of a call take their next step together."""

    def __init__(self, names: Words) -> None:
        self.names = names
        bits = (3 * len(names) + 1).bit_length()
        self._shift, self._last_slot = np.uint64(64 - bits), 2**bits - 1
        self._slots = np.full(2**bits, -1, np.int32)
        self.firsts: Ints = np.arange(len(names), dtype=np.int32)
        """For each name, where it first stands."""
        homes = self._homes(names)
        for start in range(0, len(names), _BATCH):
            # Equal names walk together. Backwards, the first of them is written last, and so keeps the slot.
            batch = np.arange(start, min(start + _BATCH, len(names)))[::-1]
            self._insert(batch, homes[batch])

    def repeats(self) -> Ints:
        return np.flatnonzero(self.firsts != np.arange(len(self.firsts)))

    def numbered(self) -> tuple[Ints, Ints]:
        """Where the distinct names first stand, and each name's place among those."""
        new = self.firsts == np.arange(len(self.firsts), dtype=np.int32)
        return np.flatnonzero(new), (np.cumsum(new, dtype=np.int32) - 1)[self.firsts]

    def find(self, words: Words) -> Ints:
        """Each word's place among the names, or -1."""
        if not len(self.names):
            return np.full(len(words), -1)
        slots = self._homes(words)
        found = self._slots.take(slots).astype(np.intp)
        pending = np.flatnonzero((found >= 0) & ~words.equals(self.names, found))
        slots = slots[pending]
        while len(pending):
            slots = (slots + 1) & self._last_slot
            found[pending] = met = self._slots.take(slots).astype(np.intp)
            onward = np.flatnonzero((met >= 0) & ~words[pending].equals(self.names, met))
            pending, slots = pending[onward], slots[onward]
        return found

    def _homes(self, words: Words) -> Ints:
        return (words.hashes() >> self._shift).view(np.int64)

    def _insert(self, pending: Ints, slots: Ints) -> None:
        while len(pending):
            met = self._slots.take(slots)
            self._slots[slots] = np.where(met < 0, pending, met)
            met = self._slots.take(slots)
            others = np.flatnonzero(met != pending)
            pending, slots, met = pending[others], slots[others], met[others]
            same = self.names[pending].equals(self.names, met)
            self.firsts[pending[same]] = met[same]
            pending, slots = pending[~same], (slots[~same] + 1) & self._last_slot
