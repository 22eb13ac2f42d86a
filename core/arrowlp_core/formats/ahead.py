"""Splitting the next piece of a file while the last is being understood. NumPy and zlib let both run at once."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from arrowlp_core.deadline import check_stop
from arrowlp_core.formats.text import Source

Piece = TypeVar("Piece")
WORTHWHILE_BYTES = 2**21


def one_ahead(source: Source, pieces: Iterator[Piece]) -> Iterator[Piece]:
    # A pipe has no size, and so gets no thread that Ctrl-C would have to wait for.
    if source.stored_size < WORTHWHILE_BYTES:
        yield from pieces
        return
    with ThreadPoolExecutor(1, "arrowlp-read") as thread:
        coming = thread.submit(lambda: next(pieces, None))
        while (piece := coming.result()) is not None:
            check_stop()
            coming = thread.submit(lambda: next(pieces, None))
            yield piece
