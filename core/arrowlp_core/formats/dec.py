"""The .dec file, which gives rows and columns to blocks, in the forms of GCG, DSP and Dip."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from arrowlp_core.arrays import Ints, Mask
from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.formats.lines import require_short_words, split_lines
from arrowlp_core.formats.name_table import NameTable, PackedNames
from arrowlp_core.formats.text import Source, and_others, quoted, suggestion
from arrowlp_core.formats.words import LONGEST_WORD, Words
from arrowlp_core.formats.writable_names import writable_names
from arrowlp_core.model.labels import LINKING, UNSTATED
from arrowlp_core.model.problem import Problem

_SETTINGS = ["PRESOLVED", "NBLOCKS", "INCOMPLETE", "CONSDEFAULTMASTER"]
_BLOCK_LISTS = dict.fromkeys(["BLOCK", "BLOCKCONS", "BLOCKCONSS"], "row")
_BLOCK_LISTS |= dict.fromkeys(["BLOCKVAR", "BLOCKVARS"], "column")
_BORDER_LISTS = dict.fromkeys(["MASTERCONS", "MASTERCONSS"], "row")
_BORDER_LISTS |= {f"{kind}VAR{plural}": "column" for kind in ("MASTER", "STATIC", "LINKING") for plural in ("", "S")}
_KEYWORDS = [*_SETTINGS, *_BLOCK_LISTS, *_BORDER_LISTS]
_COMMENT = re.compile(rb"\\(?<![^\s]\\)[^\n]*")


def read_dec(problem: Problem, source: Source, free_rows: Iterable[str] = ()) -> None:
    """Label the problem's blocks. Rows that the file does not list are linking, and `free_rows` are passed over."""
    reader = _Reader(problem, source, free_rows)
    for first_line, chunk in source.chunks():
        reader.read(first_line, _COMMENT.sub(b"", chunk) if b"\\" in chunk else chunk)
    rows, columns = reader.finish()
    if (rows < 0).all() and (columns < 0).all():
        source.warn(None, "no row is given to a block, so the file is ignored")
    else:
        try:
            problem.set_blocks(
                None if (rows == UNSTATED).all() else np.maximum(rows, LINKING),
                None if (columns == UNSTATED).all() else columns,
            )
        except InputError as error:
            raise source.error(None, str(error)) from None
    source.report()


def write_dec(problem: Problem, path: str | os.PathLike[str]) -> None:
    """In GCG's form, with the names that `write_mps` gives."""
    if problem.row_blocks is None:
        raise InputError(f"{path} was not written: the model has no blocks")
    columns = np.empty(0, np.int32) if problem.col_blocks is None else problem.col_blocks
    count = max(problem.row_blocks.max(initial=-1), columns.max(initial=-1)) + 1
    lines = ["PRESOLVED", "0", "NBLOCKS", str(count)]
    lines += _lists(problem.row_names, "r", problem.row_blocks, "BLOCK", "MASTERCONSS")
    if len(columns):
        lines += _lists(problem.col_names, "c", columns, "BLOCKVARS", "LINKINGVARS")
    with atomic_write(path) as file:
        file.write("\n".join([*lines, ""]).encode())


def _lists(given: Sequence[str], prefix: str, labels: Ints, block_keyword: str, border_keyword: str) -> Iterator[str]:
    names = writable_names(given, prefix)
    order = np.argsort(labels, kind="stable")
    distinct, starts = np.unique(labels[order], return_index=True)
    members = dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=False))
    for label in sorted(members.keys() - {UNSTATED}, key=lambda label: (label == LINKING, label)):
        yield border_keyword if label == LINKING else f"{block_keyword} {label + 1}"
        yield from (names[at] for at in members[label].tolist())


class _Listing:
    """The rows, or the columns, that the file has listed."""

    def __init__(self, noun: str, names: Sequence[str]) -> None:
        self.noun, self.names = noun, names
        self.places, self.labels, self.lines = ([np.empty(0, np.intp)] for _ in range(3))

    @cached_property
    def table(self) -> NameTable:
        return NameTable(self.names.words[:] if isinstance(self.names, PackedNames) else Words.of(self.names))

    @cached_property
    def _table_as_written(self) -> NameTable:
        return NameTable(Words.of(writable_names(self.names, self.noun[0])))

    def find(self, words: Words, lines: Ints) -> Ints:
        """Fixed MPS allows spaces in a name. It may stand alone in its line, or with _ for them, as SCIP has it."""
        places = self.table.find(words)
        firsts = np.flatnonzero(np.diff(lines, prepend=0))
        if len(firsts) < len(lines):
            counts = np.diff(firsts, append=len(lines))
            spans = (words.starts + words.lengths)[firsts + counts - 1] - words.starts[firsts]
            whole = self.table.find(Words(words.text, words.starts[firsts], np.minimum(spans, LONGEST_WORD)))
            places = np.where(np.repeat(whole, counts) >= 0, np.repeat(whole, counts), places)
        if len(unknown := np.flatnonzero(places < 0)):
            places[unknown] = self._table_as_written.find(words[unknown])
        return places

    def labelled(self, source: Source) -> Ints:
        places, labels, lines = map(np.concatenate, (self.places, self.labels, self.lines))
        result = np.full(len(self.names), UNSTATED)
        result[places[::-1]] = labels[::-1]
        for again in np.flatnonzero(result[places] != labels)[:1]:
            first = np.argmax(places == places[again])
            here, there = ("the border" if label == LINKING else f"block {label}" for label in labels[[again, first]])
            name = quoted(self.names[places[again]])
            raise source.error(
                lines[again], f"{self.noun} {name} is in {here} here, but in {there} in line {lines[first]}"
            )
        return result


class _Reader:
    def __init__(self, problem: Problem, source: Source, free_rows: Iterable[str]) -> None:
        self._source, self._free_rows = source, NameTable(Words.of(free_rows))
        self._listings = {"row": _Listing("row", problem.row_names), "column": _Listing("column", problem.col_names)}
        self._settings: dict[str, int] = {}
        self._blocks: set[int] = set()
        self._keyword, self._keyword_line = "", 0
        self._label: int | None = LINKING
        """None while the keyword still waits for its value."""

    def read(self, first_line: int, chunk: bytes) -> None:
        lines = split_lines(self._source, first_line, chunk)
        require_short_words(lines)
        words, numbers = lines.words, np.repeat(lines.numbers, lines.counts)
        keywords = words.keywords(_KEYWORDS)
        marks = np.flatnonzero(keywords >= 0)
        marks = marks[~self._are_names(words, marks)]
        labels, nouns = np.zeros(len(words), np.intp), np.zeros(len(words), "U1")
        start = 0
        for end in [*marks.tolist(), len(words)]:
            if start < end and self._label is None:
                self._take_value(words.word(start), numbers[start])
                start += 1
            if start < end:
                noun = _BLOCK_LISTS.get(self._keyword) or _BORDER_LISTS.get(self._keyword)
                if noun is None or self._label is None:
                    word = words.word(start)
                    message = (
                        f"expected a keyword such as BLOCK, but found {quoted(word)}.{suggestion(word, _KEYWORDS)}"
                    )
                    raise self._source.error(numbers[start], message)
                labels[start:end], nouns[start:end] = self._label, noun[0]
            if end < len(words):
                self._require_value()
                self._keyword, self._keyword_line = _KEYWORDS[keywords[end]], numbers[end]
                self._label = LINKING if self._keyword in _BORDER_LISTS else None
            start = end + 1
        for noun, listing in self._listings.items():
            if len(at := np.flatnonzero(nouns == noun[0])):
                self._list(listing, words[at], labels[at], numbers[at])

    def finish(self) -> tuple[Ints, Ints]:
        self._require_value()
        if (stated := self._settings.get("NBLOCKS", len(self._blocks))) != len(self._blocks):
            self._source.warn(None, f"NBLOCKS is {stated}, but the file lists {len(self._blocks)}")
        return self._listings["row"].labelled(self._source), self._listings["column"].labelled(self._source)

    def _are_names(self, words: Words, marks: Ints) -> Mask:
        """A row may be called "block". That word is then the keyword only where a number follows it."""
        names = self._listings["row"].table.find(words[marks]) >= 0
        for at in np.flatnonzero(names):
            takes_value = words.word(marks[at]).upper() not in _BORDER_LISTS
            names[at] = not (takes_value and marks[at] + 1 < len(words) and words.word(marks[at] + 1).isdigit())
        return names

    def _take_value(self, word: str, line: int) -> None:
        if not re.fullmatch("[0-9]{1,9}", word):
            raise self._source.error(line, f"{self._keyword} needs a whole number, but found {quoted(word)}")
        self._label = int(word)
        if self._keyword in _SETTINGS:
            if (earlier := self._settings.get(self._keyword, self._label)) != self._label:
                self._source.warn(line, f"{self._keyword} is {self._label} here, but was {earlier} before")
            self._settings[self._keyword] = self._label
        else:
            self._blocks.add(self._label)

    def _require_value(self) -> None:
        if self._label is None:
            raise self._source.error(self._keyword_line, f"{self._keyword} needs a whole number after it")

    def _list(self, listing: _Listing, words: Words, labels: Ints, lines: Ints) -> None:
        places = listing.find(words, lines)
        if places.min() < 0 and listing.noun == "row":
            kept = (places >= 0) | (self._free_rows.find(words) < 0)
            words, places, labels, lines = words[kept], places[kept], labels[kept], lines[kept]
        if len(unknown := np.flatnonzero(places < 0)):
            word = words.word(unknown[0])
            advice = suggestion(word, listing.names) or suggestion(word, _KEYWORDS)
            if self._settings.get("PRESOLVED"):
                advice = " With PRESOLVED 1 the file describes SCIP's presolved model, whose names may differ"
            message = f"{listing.noun} {quoted(word)}{and_others(len(unknown))} is not in the model.{advice}"
            raise self._source.error(lines[unknown[0]], message)
        listing.places.append(places)
        listing.labels.append(labels)
        listing.lines.append(lines)
