"""The lines of a time or stoch file as words, and messages about the line at hand."""

import math
import re
from collections.abc import Iterable, Iterator

from arrowlp_core.errors import InputError
from arrowlp_core.formats.marks import is_bare, remark_advice
from arrowlp_core.formats.refusals import not_a_number
from arrowlp_core.formats.text import Source, quoted
from arrowlp_core.formats.words import MARKS, number

NO_END = "there is no ENDATA. Check that the file is not cut short"

_CONTROLS_AS_SPACES = bytes(32 if byte < 32 and byte != 10 else byte for byte in range(256))
_ENDS = ("ENDATA", "ENDDATA")
_SECOND_ROW_PLACE = 3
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
        self._source, self._names, self._spaced = source, set[str](), dict[tuple[str, ...], str]()
        self._has_marks, self._warned, self.line, self.ended = False, False, 0, False
        self.add_names(names)

    def add_names(self, names: Iterable[str]) -> None:
        """A name is one word whatever spaces it holds, and opens no remark."""
        self._names.update(names := list(names))
        self._spaced |= {tuple(words): name for name in names if len(words := name.split()) > 1}
        self._longest = max(map(len, self._spaced), default=1)

    def __iter__(self) -> Iterator[list[str]]:
        """The lines that are no remarks. Where one may follow their data, only the caller knows."""
        for line, words, indented in self._lines():
            self.line = line
            if words[0][0] in MARKS and not self._is_data(words, indented):
                continue
            end = self.without_remark(words, 1) if words[0].upper() in _ENDS else []
            if len(end) == 1:
                self.ended = True
            elif self.ended or len(end) == 2:
                self.ended = True
                self.warn("the text after ENDATA is ignored")
                return
            else:
                yield words
        if not self.ended:
            self._source.warn(None, NO_END)

    def words_after_names(self) -> set[str]:
        return {words[1] for _, words, _ in self._lines() if len(words) > 1 and words[0] in self._names}

    def without_remark(self, words: list[str], first_place: int) -> list[str]:
        """A marked word opens one, unless it is a name, or stands with a last number like a misspelt one."""
        if self._has_marks:
            for at in range(first_place, len(words)):
                word, rest = words[at], words[at + 1 : at + 3]
                if word[0] in MARKS and word not in self._names:
                    is_pair = rest and is_number(rest[0]) and (len(rest) == 1 or rest[1][0] in MARKS)
                    if is_bare(word) or not (is_pair and at == _SECOND_ROW_PLACE):
                        return words[:at]
        return words

    def _lines(self) -> Iterator[tuple[int, list[str], bool]]:
        for first, chunk in self._source.chunks():
            self._has_marks = any(mark in chunk for mark in MARKS.encode())
            for at, text in enumerate(chunk.translate(_CONTROLS_AS_SPACES).decode().split("\n"), first):
                if (words := text.split()) and text[0] != "*":
                    yield at, list(self._joined(words)) if self._spaced else words, text[0] == " "

    def _is_data(self, words: list[str], indented: bool) -> bool:
        """For a line that begins with a mark."""
        first, names_row = words[0], len(words) > 1 and words[1] in self._names
        if first in self._names:
            return names_row or not is_bare(first)
        if is_bare(first) or first[1:] in self._names or not (names_row and len(words) > 2 and is_number(words[2])):
            return False
        if not indented:
            raise self.error(f'"{" ".join(words)}" may be an entry or a remark. Indent an entry.{remark_advice(first)}')
        if not self._warned:
            self.warn(f'"{first}" is read as a name.{remark_advice(first)}')
            self._warned = True
        return True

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
