"""Files packed with gzip, bzip2 or xz, which their first bytes give away, and how large they are inside."""

import bz2
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

from isal import igzip, isal_zlib

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
ZIP_START = (b"PK\x03\x04", b"PK\x05\x06")
NETCDF_START = (b"\x89HDF\r\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")
START_BYTES = 10
DAMAGE = (EOFError, zlib.error, isal_zlib.error, lzma.LZMAError, zipfile.BadZipFile)
"""What unpacking raises, beside an OSError that has no errno."""
TYPICAL_EXPANSION = 15
"""Of a model in bzip2 or xz, which do not say how large it is."""

_STEP_BYTES, _SIP_BYTES = 2**20, 2**16


class _InSips(io.RawIOBase):
    """The limit on expansion counts what has been taken from the file, so an unpacker must not read far ahead."""

    def __init__(self, file: io.BufferedIOBase) -> None:
        self._file = file

    def readinto(self, buffer: Any) -> int:
        return self._file.readinto(memoryview(buffer)[:_SIP_BYTES])


_PACKINGS: dict[str, tuple[bytes, Callable[[io.BufferedIOBase], io.BufferedIOBase]]] = {
    "gzip": (
        rb"\x1f\x8b",
        lambda file: igzip.IGzipFile(fileobj=_InSips(file), mode="rb"),
    ),  # only one core can unpack, so speed counts
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.BZ2File),
    "xz": (rb"\xfd7zXZ", lzma.LZMAFile),  # type: ignore[dict-item]
}


def packing_of(start: bytes) -> str | None:
    return next((name for name, (magic, _) in _PACKINGS.items() if re.match(magic, start)), None)


def unpacking(file: io.BufferedIOBase, packing: str | None) -> io.BufferedIOBase:
    return _PACKINGS[packing][1](file) if packing else file


def without_packing(name: str) -> str:
    stem, suffix = os.path.splitext(name)
    return stem if suffix.lower() in PACKED_SUFFIXES else name


def unpacked_size(path: str | os.PathLike[str], most: int) -> int:
    """The bytes that a file unpacks to. Counting stops once it is past `most`, or at damage, which `read` reports."""
    size = 0
    with open(path, "rb") as file:
        start = file.peek(START_BYTES)
        try:
            if start.startswith(ZIP_START):
                size = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
            elif packing := packing_of(start):
                stream = unpacking(file, packing)
                while size <= most and (block := stream.read(_STEP_BYTES)):
                    size += len(block)
        except (*DAMAGE, OSError, ValueError, NotImplementedError):
            pass
        return max(size, os.fstat(file.fileno()).st_size)


def estimated_size(path: str | os.PathLike[str]) -> int:
    """About `unpacked_size`, without unpacking. A pipe is left unread."""
    size = os.stat(path).st_size
    if not os.path.isfile(path):
        return size
    with open(path, "rb") as file:
        packing = packing_of(file.read(START_BYTES))
        if packing == "gzip" and size >= 4:
            file.seek(-4, os.SEEK_END)
            return max(size, int.from_bytes(file.read(4), "little"))  # its text's length, modulo 2**32
    return size * TYPICAL_EXPANSION if packing else unpacked_size(path, 0)
