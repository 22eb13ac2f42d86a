"""The lines of a time or stoch file as words, and messages about the line at hand."""

import math
import re
from collections.abc import Iterable, Iterator

from arrowlp_core.errors import InputError
from arrowlp_core.formats.refusals import not_a_number
from arrowlp_core.formats.text import Source, quoted
from arrowlp_core.formats.words import number

NO_END = "there is no ENDATA. Check that the file is not cut short"

_CONTROLS_AS_SPACES = bytes(32 if byte < 32 and byte != 10 else byte for byte in range(256))
_ENDS = ("ENDATA", "ENDDATA")
_STRAY_QUOTES = re.compile(r"(?<!\S)[“”]|[“”](?!\S)")


class SmpsSource(Source):
    """Old collections hold stray bytes 0x93 and 0x94, which are quotes to Windows. Outside a word they are spaces."""

    def __init__(self, plain: Source) -> None:
        super().__init__(plain.path, plain.limits)
        self._plain = plain

    @property
    def stored_size(self) -> int:
        return self._plain.stored_size

    def chunks(self) -> Iterator[tuple[int, bytes]]:
        for first, chunk in self._plain.chunks():
            yield first, chunk if chunk.isascii() else _STRAY_QUOTES.sub(" ", chunk.decode()).encode()


class Records:
    """Fields are told apart by spaces, since real files keep to no columns. A core's name with spaces is one word."""

    def __init__(self, source: Source, names: Iterable[str]) -> None:
        self._source, self._names = source, set(names)
        self._spaced = {tuple(words): name for name in self._names if len(words := name.split()) > 1}
        self._longest = max(map(len, self._spaced), default=1)
        self.line, self.ended = 0, False

    def __iter__(self) -> Iterator[list[str]]:
        for first, chunk in self._source.chunks():
            for at, text in enumerate(chunk.translate(_CONTROLS_AS_SPACES).decode().split("\n"), first):
                words = text.split()
                if not words or (words[0][0] == "*" and (text[0] == "*" or words[0] not in self._names)):
                    continue
                if len(words) < 3 and words[0].upper() in _ENDS:
                    self.ended = True
                    return
                self.line = at
                yield list(self._joined(words)) if self._spaced else words
        self._source.warn(None, NO_END)

    def number(self, word: str) -> float:
        value = number(word)
        if math.isnan(value):
            raise self.error(not_a_number(word))
        return value

    def error(self, message: str, line: int | None = None) -> InputError:
        return self._source.error(line or self.line, _printable(message))

    def file_error(self, message: str) -> InputError:
        return self._source.error(None, _printable(message))

    def warn(self, message: str, line: int | None = None) -> None:
        self._source.warn(line or self.line, _printable(message))

    def _joined(self, words: list[str]) -> Iterator[str]:
        at = 0
        while at < len(words):
            runs = (tuple(words[at : at + count]) for count in range(self._longest, 1, -1))
            run = next((run for run in runs if run in self._spaced), None)
            yield self._spaced[run] if run else words[at]
            at += len(run) if run else 1


def is_number(word: str) -> bool:
    return not math.isnan(number(word))


def _printable(message: str) -> str:
    return re.sub(r'"([^"]*)"', lambda match: quoted(match[1]), message)
