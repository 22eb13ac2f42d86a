"""Measuring what a file would unpack to, while it is still arriving."""

import zlib
from collections.abc import Iterator

_STEP_BYTES = 1 << 20
_GZIP_WINDOW = 16 + zlib.MAX_WBITS


class UnpackedSize:
    def __init__(self) -> None:
        self._unpacker, self._is_gzip = zlib.decompressobj(_GZIP_WINDOW), True

    def sizes(self, piece: bytes) -> Iterator[int]:
        """In steps, so that the caller can stop at its limit. Plain or damaged data counts as it is."""
        while piece and self._is_gzip:
            try:
                yield len(self._unpacker.decompress(piece, _STEP_BYTES))
            except zlib.error:
                self._is_gzip = False
                break
            piece = self._unpacker.unconsumed_tail
            if self._unpacker.eof:  # another member may follow
                piece, self._unpacker = self._unpacker.unused_data, zlib.decompressobj(_GZIP_WINDOW)
        yield len(piece)
