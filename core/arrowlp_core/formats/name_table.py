"""Names as the bytes that they were read from, and a hash table that looks up thousands of them in one call."""

from collections.abc import Iterator

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.files.cores import on_all_cores
from arrowlp_core.formats.scanning.layout import SCANNING, Probing, is_worth_a_kernel
from arrowlp_core.formats.words import Words
from arrowlp_core.model.names import LazyNames

_BATCH = 2**15
_MANY_NAMES, _REGION_BITS = 2**18, 3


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
    """Open addressing, in which all the words of a call take their next step together.

    A large table has regions, which no search leaves. So each can be filled by another thread.
    """

    def __init__(self, names: Words) -> None:
        self.names = names
        bits = (3 * len(names) + 1).bit_length()
        region_bits = bits - _REGION_BITS * (len(names) > _MANY_NAMES)
        self._shift, self._last_in_region = np.uint64(64 - bits), 2**region_bits - 1
        self._slots = np.full(2**bits, -1, np.int32)
        self.firsts: Ints = np.arange(len(names), dtype=np.int32)
        """For each name, where it first stands."""
        if region_bits == bits:
            self._insert_all(self.firsts.astype(np.intp), self._homes(names))
            return
        homes, regions = np.empty(len(names), np.intp), np.empty(len(names), np.uint8)

        def find_homes(batch: slice) -> None:
            homes[batch] = self._homes(names[batch])
            regions[batch] = homes[batch] >> region_bits

        on_all_cores(find_homes, (slice(start, start + _BATCH) for start in range(0, len(names), _BATCH)))
        on_all_cores(lambda region: self._insert_all(np.flatnonzero(regions == region), homes), range(2**_REGION_BITS))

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
        if is_worth_a_kernel(len(words)):
            return self._probe("find_names", words, slots, np.empty(len(words), np.int64))
        found = self._slots.take(slots).astype(np.intp)
        pending = np.flatnonzero((found >= 0) & ~words.equals(self.names, found))
        slots = slots[pending]
        while len(pending):
            slots = self._following(slots)
            found[pending] = met = self._slots.take(slots).astype(np.intp)
            onward = np.flatnonzero((met >= 0) & ~words[pending].equals(self.names, met))
            pending, slots = pending[onward], slots[onward]
        return found

    def _homes(self, words: Words) -> Ints:
        return (words.hashes() >> self._shift).view(np.int64)

    def _following(self, slots: Ints) -> Ints:
        following: Ints = slots ^ ((slots ^ (slots + 1)) & self._last_in_region)
        return following

    def _probe(self, entry: str, words: Words, homes: Ints, places: Ints) -> Ints:
        table = {"slots": self._slots, "last_in_region": self._last_in_region, "firsts": self.firsts}
        asked = {"words": words.spans(), "homes": homes, "places": places, "count": len(places)}
        SCANNING(entry, Probing(names=self.names.spans(), **table, **asked))
        return places

    def _insert_all(self, places: Ints, homes: Ints) -> None:
        if is_worth_a_kernel(len(places)):
            self._probe("insert_names", self.names, homes, places)
            return
        for start in range(0, len(places), _BATCH):
            # Equal names walk together. Backwards, the first of them is written last, and so keeps the slot.
            batch = places[start : start + _BATCH][::-1]
            self._insert(batch, homes[batch])

    def _insert(self, pending: Ints, slots: Ints) -> None:
        while len(pending):
            met = self._slots.take(slots)
            self._slots[slots] = np.where(met < 0, pending, met)
            met = self._slots.take(slots)
            others = np.flatnonzero(met != pending)
            pending, slots, met = pending[others], slots[others], met[others]
            same = self.names[pending].equals(self.names, met)
            self.firsts[pending[same]] = met[same]
            pending, slots = pending[~same], self._following(slots[~same])
