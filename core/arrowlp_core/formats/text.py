"""A text file however it was saved, as UTF-8 with one kind of line end, and messages that point into it."""

import codecs
import difflib
import io
import itertools
import os
import re
import stat
import unicodedata
import warnings
from collections.abc import Iterable, Iterator

import numpy as np

from arrowlp_core.deadline import check_stop
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.files.limits import Limits, in_units
from arrowlp_core.files.spool import Spool
from arrowlp_core.formats.packing import DAMAGE, NETCDF_START, START_BYTES, ZIP_START, packing_of, unpacking

BLOCK = 2**20
"""Bytes handled at a time: enough to hide NumPy's overhead per call, and few enough to stay in the cache."""
FREE_EXPANSION = 32 * 2**20

STANDARD_INPUT = "-"

_NOT_TEXT = {
    (b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a"): "it is packed in a way that arrowlp does not read. Use gzip",
    ZIP_START: "a zip cannot stand here. Unpack it",
    NETCDF_START: "this is netCDF, where text was expected",
}
_WIDE_ENCODINGS = {
    rb"\xff\xfe\0\0|[^\0]\0\0\0": "utf-32-le",
    rb"\0\0\xfe\xff|\0\0\0[^\0]": "utf-32-be",
    rb"\xff\xfe|[^\0]\0[^\0]\0": "utf-16-le",
    rb"\xfe\xff|\0[^\0]\0[^\0]": "utf-16-be",
}
_ODD_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")
_WINDOWS_LETTERS = {chr(0xDC00 + b): bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


class LineError(InputError):
    line = 0


class Source:
    """One input file. Warnings wait for `report`, so that a reading that fails leaves none behind."""

    def __init__(self, path: str | os.PathLike[str], limits: Limits | None = None) -> None:
        self.is_standard_input = path == STANDARD_INPUT
        self.path = "standard input" if self.is_standard_input else os.fspath(path)
        self.limits = limits or Limits()
        self.warnings: list[str] = []
        self._spool: Spool | None = None

    @property
    def stored_size(self) -> int:
        """0 for a pipe."""
        return os.path.getsize(self.path) if not self.is_standard_input and os.path.isfile(self.path) else 0

    def open(self) -> io.BufferedReader:
        """The bytes as they are stored, from the first, even those of a pipe."""
        if self._spool is None:
            if self.is_standard_input and os.isatty(0):
                raise InputError("standard input is a terminal. Pipe a model into the command, or name its file")
            file = open(os.dup(0) if self.is_standard_input else self.path, "rb")  # noqa: SIM115
            if not self.is_standard_input and stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                return file
            self._spool = Spool(file, self.path, self.limits.size)
        return self._spool.open()

    def error(self, line: int | None, message: str) -> LineError:
        error = LineError(self._at(line, message))
        error.line = int(line or 0)
        return error

    def warn(self, line: int | None, message: str) -> None:
        self.warnings.append(self._at(line, message))

    def report(self) -> None:
        while self.warnings:
            warnings.warn(self.warnings.pop(0), ModelWarning, stacklevel=2)

    def lines(self) -> Iterator[tuple[int, str]]:
        for first, chunk in self.chunks():
            yield from enumerate(chunk[:-1].decode().split("\n"), first)

    def chunks(self) -> Iterator[tuple[int, bytes]]:
        """Runs of whole lines, each with the number of its first."""
        line, held, held_size = 1, list[bytes](), 0
        for block in _with_plain_line_ends(self._narrow_blocks()):
            check_stop()
            if (at := block.find(b"\0")) >= 0:
                raise self.error(line + block.count(b"\n", 0, at), "a zero byte: this is not text, or it is damaged")
            if (at := _overlong_line(block, held_size, self.limits.line)) >= 0:
                message = f"the line is longer than the limit of {in_units(self.limits.line)}. {Limits.advice('line')}"
                raise self.error(line + block.count(b"\n", 0, at), message)
            if cut := block.rfind(b"\n") + 1:
                chunk = _as_utf8(b"".join([*held, memoryview(block)[:cut]]))
                held, held_size = [], 0
                yield line, chunk
                line += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == 10))
            held.append(block[cut:])
            held_size += len(block) - cut
        if held_size:
            yield line, _as_utf8(b"".join([*held, b"\n"]))

    def _at(self, line: int | None, message: str) -> str:
        return f"{self.path}, line {line}: {message}" if line else f"{self.path}: {message}"

    def _narrow_blocks(self) -> Iterator[bytes]:
        """The file's bytes, with UTF-16 and UTF-32 turned into UTF-8."""
        blocks = self.unpacked_blocks()
        first = next(blocks, b"")
        for starts, message in _NOT_TEXT.items():
            if first.startswith(starts):
                raise self.error(None, message)
        blocks = itertools.chain([first], blocks)
        encoding = next((name for start, name in _WIDE_ENCODINGS.items() if re.match(start, first)), None)
        try:
            yield from (text.encode() for text in codecs.iterdecode(blocks, encoding)) if encoding else blocks
        except UnicodeError:
            raise self.error(None, f"the file starts as {encoding} text, but is damaged or cut short") from None

    def unpacked_blocks(self, size: int | None = None) -> Iterator[bytes]:
        packing = None
        try:
            with self.open() as file:
                self.require_size(self.stored_size, self.stored_size)
                packing = packing_of(file.peek(START_BYTES))
                stream, unpacked = unpacking(file, packing), 0
                while block := stream.read(size or BLOCK):
                    unpacked += len(block)
                    self.require_size(unpacked, self._taken(file))
                    yield block
        except (*DAMAGE, OSError) as error:
            if isinstance(error, OSError) and error.errno:
                raise InputError(f"cannot read {self.path}: {error.strerror}") from None
            raise self.error(None, f"the {packing or 'zip'} is damaged or cut short ({error})") from None

    def _taken(self, file: io.BufferedReader) -> int:
        """The stored bytes that what has been read came from."""
        return file.tell()

    def require_size(self, unpacked: int, packed: int) -> None:
        if unpacked > self.limits.size:
            message = f"unpacked, it is larger than the limit of {in_units(self.limits.size)}"
            raise self.error(None, f"{message}. {Limits.advice('size')}")
        if unpacked > FREE_EXPANSION + self.limits.expansion * packed:
            message = f"it unpacks to more than the limit of {self.limits.expansion:,} times its size"
            raise self.error(None, f"{message}. {Limits.advice('expansion')}")


def plain(text: str) -> str:
    """What looks the same is the same: spaces of every width, and accents however they are composed."""
    return unicodedata.normalize("NFC", _ODD_SPACES.sub(" ", text.replace("\ufeff", "").replace("\u200b", "")))


def quoted(word: str) -> str:
    """A word of the user's, fit to stand in a message."""
    shown = word if len(word) <= 120 else word[:100] + "..."
    return '"' + "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in shown) + '"'


def suggestion(word: str, names: Iterable[str]) -> str:
    """A sentence to append to a message, if one of the first few thousand names is close to the word."""
    known = {name.lower(): name for name in itertools.islice(names, 5000) if len(name) <= 120}
    close = difflib.get_close_matches(word[:200].lower(), known, n=1, cutoff=0.75)
    return f" Did you mean {quoted(known[close[0]])}?" if close else ""


def and_others(count: int) -> str:
    """What follows the first of `count` names in a message."""
    return "" if count < 2 else f" (and {count - 1:,} more)"


def _with_plain_line_ends(blocks: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for block in blocks:
        text = block.removeprefix(b"\n") if after_return else block
        after_return = block.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _overlong_line(block: bytes, held: int, limit: int) -> int:
    """Where the first line beyond the limit starts, or -1. `held` bytes of a line came before the block."""
    start = -held
    while start + limit < len(block):
        end = block.rfind(b"\n", max(start, 0), start + limit + 1)
        if end < 0:
            return max(start, 0)
        start = end + 1
    return -1


def _as_utf8(chunk: bytes) -> bytes:
    """A byte that is not UTF-8 is taken as Windows-1252, which holds Latin-1's letters."""
    if chunk.isascii():
        return chunk
    try:
        text = chunk.decode()
    except UnicodeDecodeError:
        text = chunk.decode(errors="surrogateescape")
        for escape, letter in _WINDOWS_LETTERS.items():
            text = text.replace(escape, letter)
    return plain(text).encode()
