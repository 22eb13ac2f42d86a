"""The names of a large result, kept compressed: as strings they would take ten times the memory of its numbers."""

import bisect
import itertools
import zlib
from collections.abc import Iterable, Iterator

import orjson

from arrowlp_core.model.names import LazyNames

SEPARATOR = b'","'


class PackedNames(LazyNames):
    """Pages, each the compressed text of a JSON list. One at a time is unpacked."""

    def __init__(self, pages: list[bytes], counts: list[int]) -> None:
        self._pages, self._starts = pages, list(itertools.accumulate(counts, initial=0))
        self._held: tuple[int, list[str]] = (-1, [])

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(map(_unpacked, self._pages))

    def name(self, index: int) -> str:
        number, held = bisect.bisect_right(self._starts, index) - 1, self._held
        if held[0] != number:
            held = self._held = number, _unpacked(self._pages[number])
        return held[1][index - self._starts[number]]


def packed_names(pieces: Iterable[bytes]) -> PackedNames | None:
    """From the text of a JSON list of strings, cut anywhere. None unless it is as plain as arrowlp writes it."""
    pages, counts = [], []
    for text in _short_lists(pieces):
        try:
            names = orjson.loads(text)
        except orjson.JSONDecodeError:  # also where a name's own characters were taken for the separator
            return None
        if not isinstance(names, list) or set(map(type, names)) != {str}:
            return None
        pages.append(zlib.compress(text, 1))
        counts.append(len(names))
    return PackedNames(pages, counts)


def _short_lists(pieces: Iterable[bytes]) -> Iterator[bytes]:
    waiting: list[bytes] = []
    for piece in pieces:
        head, found, tail = piece.rpartition(SEPARATOR)
        if found:
            yield b"".join([*waiting, head, b'"]'])
            waiting = [b'["']
        waiting.append(tail)
    yield b"".join(waiting)


def _unpacked(page: bytes) -> list[str]:
    names: list[str] = orjson.loads(zlib.decompress(page))
    return names
