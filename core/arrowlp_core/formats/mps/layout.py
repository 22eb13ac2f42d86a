"""An MPS file as its sections: which lines are headers, comments and data, and where fixed format has its fields."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from arrowlp_core.arrays import Ints, Mask
from arrowlp_core.formats.ahead import one_ahead
from arrowlp_core.formats.lines import Lines, require_short_words, split_lines
from arrowlp_core.formats.text import Source
from arrowlp_core.formats.words import Words

NOT_LINEAR = {
    **dict.fromkeys(["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"], "quadratic terms"),
    **dict.fromkeys(["SOS", "SETS"], "special ordered sets (SOS)"),
    "CSECTION": "a cone",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise linear objective",
    "USERCUTS": "cuts for an integer program",
}
_SYNONYMS = {"ENDDATA": "ENDATA", "OBJSENS": "OBJSENSE", "LAZYCONS": "ROWS"}
_HEADERS = ["NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"]
_HEADERS += [*_SYNONYMS, *NOT_LINEAR]
_WRITERS_COMMENTS = {
    "*GLPK": re.compile(rb"^\* Format: +(Free|Fixed) MPS", re.MULTILINE),
    "*ORIGSENSE": re.compile(rb"^\*<meta origsense=.MAX", re.MULTILINE),
}

_FIELD_COLUMNS = [(2, 3), (5, 12), (15, 22), (25, 36), (40, 47), (50, 61)]
_FIELD_AT = np.full(63, -1)
for _field, (_first, _last) in enumerate(_FIELD_COLUMNS):
    _FIELD_AT[_first : _last + 1] = _field
_NAME_FIELDS = [1, 2, 4]


def sections(source: Source, fixed: bool) -> Iterator[tuple[str | None, Lines]]:
    """A header as its keyword and its line; data lines with None. Some writers' comments count as headers."""
    for parts in one_ahead(source, _chunks(source, fixed)):
        yield from parts


def _chunks(source: Source, fixed: bool) -> Iterator[list[tuple[str | None, Lines]]]:
    in_preamble = True
    for first_line, chunk in source.chunks():
        lines, rows_line = split_lines(source, first_line, chunk), 0.0
        parts: list[tuple[str | None, Lines]] = []
        if in_preamble:
            lone = lines[lines.counts == 1]
            rows_line = min(lone.numbers[lone.field(0).keywords(["ROWS"]) == 0], default=np.inf)
            in_preamble = rows_line == np.inf
        if b"*" in chunk:
            if first_line == 1 and len(lines) and lines.strings(0) == ["*SENSE:Maximize"]:
                parts.append(("*SENSE", lines[:1]))
            for header, comment in _WRITERS_COMMENTS.items():
                if first_line < 10 and (match := comment.search(chunk, 0, 4096)):
                    parts.append((header, lines[lines.numbers == first_line + chunk.count(b"\n", 0, match.start())]))
            lines = lines[~_are_comments(lines, lines.numbers < rows_line)]
        require_short_words(lines)
        done = 0
        for index, header in _headers(lines, lines.numbers < rows_line):
            parts += [*_data(lines[done:index], fixed), (header, lines[index : index + 1])]
            done = index + 1
        yield [*parts, *_data(lines[done:], fixed)]


def _are_comments(lines: Lines, in_preamble: Mask) -> Mask:
    """A name may start with *, so an indented line is a comment only if it cannot be a column's entry."""
    comments: Mask = lines.field(0).initials() == ord("*")
    unsure = np.flatnonzero(comments & lines.indented() & ~in_preamble)
    counts = lines.counts[unsure]
    comments[unsure] = (counts % 2 == 0) & (lines[unsure].field(0).lengths == 1)
    comments[unsure] |= np.isnan(lines[unsure].field(counts - 1).numbers())
    return comments


def _headers(lines: Lines, in_preamble: Mask) -> Iterator[tuple[int, str]]:
    """A column or a set may be called RHS or NAME, and free format lets its lines start in the first column."""
    plain = (lines.counts == 1) | in_preamble
    indices = np.flatnonzero(plain | ~lines.indented())
    keywords = lines[indices].field(0).keywords(_HEADERS)
    indices, keywords = indices[keywords >= 0], keywords[keywords >= 0]
    counts = lines.counts[indices]
    has_title = (counts == 2) & np.isnan(lines[indices].field(counts - 1).numbers())
    has_level = (counts == 2) & (keywords == _HEADERS.index("LAZYCONS"))  # as Gurobi writes it
    sure = plain[indices] | has_title | has_level | (keywords == _HEADERS.index("CSECTION"))
    for index, keyword in zip(indices[sure].tolist(), keywords[sure].tolist(), strict=True):
        yield index, _SYNONYMS.get(_HEADERS[keyword], _HEADERS[keyword])


def _data(lines: Lines, fixed: bool) -> Iterator[tuple[None, Lines]]:
    if len(lines):
        yield None, _by_fixed_fields(lines) if fixed else lines


def _by_fixed_fields(lines: Lines) -> Lines:
    """Join the words that share a name's field, in the lines that keep to the fields."""
    firsts = np.cumsum(lines.counts) - lines.counts
    line_of = np.repeat(np.arange(len(lines)), lines.counts)
    words = lines.words[np.arange(len(line_of)) + (lines.firsts - firsts)[line_of]]
    ends = words.starts + words.lengths
    field = _FIELD_AT.take(_columns(words.text, words.starts), mode="clip")
    is_name = np.isin(field, _NAME_FIELDS)
    # A number may overrun the last field, since nothing follows it.
    fits = (field >= 0) & ((field == _FIELD_AT.take(_columns(words.text, ends - 1), mode="clip")) | ~is_name)
    joins = np.logical_and.reduceat(fits, firsts)[line_of] & is_name & (field == np.roll(field, 1))
    joins[firsts] = False
    kept = np.flatnonzero(~joins)
    starts = words.starts[kept]
    lengths = ends[np.append(kept[1:], len(ends)) - 1] - starts
    counts = np.bincount(line_of[kept], minlength=len(lines))
    return replace(lines, words=Words(words.text, starts, lengths), firsts=np.cumsum(counts) - counts, counts=counts)


def _columns(text: bytes, places: Ints) -> Ints:
    """Counted from 1, in characters. `places` ascend."""
    letters = np.frombuffer(text, np.uint8)[: places[-1] + 1]
    breaks = np.flatnonzero(letters == 10)
    line_breaks = breaks[np.searchsorted(breaks, places) - 1]
    if text.isascii():
        return places - line_breaks
    characters = np.cumsum(letters >> 6 != 2)
    columns: Ints = characters[places] - characters[line_breaks]
    return columns
