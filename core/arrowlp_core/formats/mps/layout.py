"""An MPS file as its sections: which lines are headers, comments and data, and where fixed format has its fields."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from arrowlp_core.arrays import Ints
from arrowlp_core.formats.lines import Lines, require_short_words, split_lines
from arrowlp_core.formats.text import Source
from arrowlp_core.formats.words import Words, number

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

_FIELD_COLUMNS = [(2, 3), (5, 12), (15, 22), (25, 36), (40, 47), (50, 61)]
_FIELD_AT = np.full(63, -1)
for _field, (_first, _last) in enumerate(_FIELD_COLUMNS):
    _FIELD_AT[_first : _last + 1] = _field
_NAME_FIELDS = [1, 2, 4]


def sections(source: Source, fixed: bool) -> Iterator[tuple[str | None, Lines]]:
    """A header as its keyword and its line; data lines with None. PuLP's comment on the sense counts as a header."""
    in_preamble = True
    for first_line, chunk in source.chunks():
        lines = split_lines(source, first_line, chunk)
        if b"*" in chunk:
            comments = lines.field(0).initials() == ord("*")
            for index in np.flatnonzero(comments[:3] & in_preamble).tolist():
                if lines.strings(index) == ["*SENSE:Maximize"]:
                    yield "*SENSE", lines[index : index + 1]
            lines = lines[~(comments & (~lines.indented() | (lines.field(0).lengths == 1) | in_preamble))]
        require_short_words(lines)
        candidates = np.flatnonzero((lines.counts == 1) | ~lines.indented() | in_preamble)
        keywords = lines[candidates].field(0).keywords(_HEADERS)
        done = 0
        for index, keyword in zip(candidates[keywords >= 0].tolist(), keywords[keywords >= 0].tolist(), strict=True):
            header = _SYNONYMS.get(_HEADERS[keyword], _HEADERS[keyword])
            if _is_header(header, lines[index : index + 1], in_preamble):
                yield from _data(lines[done:index], fixed)
                yield header, lines[index : index + 1]
                done, in_preamble = index + 1, in_preamble and header != "ROWS"
        yield from _data(lines[done:], fixed)


def _is_header(keyword: str, line: Lines, in_preamble: bool) -> bool:
    """A column or a set may be called RHS or NAME, and free format lets its lines start in the first column."""
    if line.counts[0] == 1 or in_preamble:
        return True
    if line.indented()[0]:
        return False
    words = line.strings(0)
    return keyword == "CSECTION" or (len(words) == 2 and bool(np.isnan(number(words[1]))))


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
