"""An MPS file as its sections: which lines are headers, and which stand between them."""

import re
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from arrowlp_core.arrays import Mask
from arrowlp_core.formats.crew import Crew
from arrowlp_core.formats.lines import Lines, require_short_words, split_lines
from arrowlp_core.formats.marks import are_bare, marks_of, opening_marks
from arrowlp_core.formats.mps.fixed import by_fixed_fields
from arrowlp_core.formats.text import Source

Part: TypeAlias = tuple[str | None, Lines]
"""A header as its keyword and its line, or data lines with None."""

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
    "*SENSE": re.compile(rb"^[ \t]*\*SENSE:Maximize[ \t]*($|[ \t][$*#])", re.MULTILINE),
    "*GLPK": re.compile(rb"^\* Format: +(Free|Fixed) MPS", re.MULTILINE),
    "*ORIGSENSE": re.compile(rb"^\*<meta origsense=.MAX", re.MULTILINE),
}


def sections(source: Source, fixed: bool, crew: Crew) -> Iterator[Part]:
    """Some writers' comments count as headers."""
    chunks = source.chunks()
    for chunk in chunks:
        lines = split_lines(source, *chunk)
        rows_line = min(lines.numbers[lines.field(0).keywords(["ROWS"]) == 0], default=np.inf)
        yield from [*_writers_comments(lines[lines.numbers < rows_line]), *_parts(lines, fixed, rows_line)]
        if rows_line < np.inf:
            break
    for parts in crew.mapped(lambda chunk: _parts(split_lines(source, *chunk), fixed, 0), chunks):
        yield from parts


def _parts(lines: Lines, fixed: bool, end_of_preamble: float) -> list[Part]:
    marked = lines[indices := opening_marks(lines)]
    lines = lines.without(indices[(marked.field(0).initials() == ord("*")) & ~marked.indented()])
    require_short_words(lines)
    parts, done = list[Part](), 0
    for index, header in _headers(lines, lines.numbers <= end_of_preamble):
        parts += [*_data(lines[done:index], fixed), (header, lines[index : index + 1])]
        done = index + 1
    return [*parts, *_data(lines[done:], fixed)]


def _writers_comments(preamble: Lines) -> Iterator[tuple[str, Lines]]:
    text, starts = preamble.words.text, preamble.field(0).starts
    end = text.index(b"\n", starts[-1]) if len(starts) else 0
    for header, comment in _WRITERS_COMMENTS.items():
        if match := comment.search(text, 0, end):
            yield header, preamble[starts >= match.start()][:1]


def _headers(lines: Lines, in_preamble: Mask) -> Iterator[tuple[int, str]]:
    """A column or a set may be called RHS or NAME, and free format lets its lines start in the first column."""
    plain = (lines.counts == 1) | in_preamble
    if len(lines.words.marked):
        plain |= lines.field_or_last(1).are_marked()
    indices = np.flatnonzero(plain | ~lines.indented())
    keywords = lines[indices].field(0).keywords(_HEADERS)
    indices, keywords = indices[keywords >= 0], keywords[keywords >= 0]
    whole = lines[indices]
    counts = whole.cut(*marks_of(whole, 1)).counts
    has_title = (counts == 2) & ~whole.has_number(1)
    has_level = (counts == 2) & (keywords == _HEADERS.index("LAZYCONS"))  # as Gurobi writes it
    sure = (counts == 1) | has_title | has_level | (keywords == _HEADERS.index("CSECTION"))
    if len(at := np.flatnonzero((counts == 1) & (whole.counts > 2))):  # "RHS $row 5" is an entry
        sure[at] = are_bare(whole[at].field(1)) | ~whole[at].has_number(2)
    sure |= in_preamble[indices]
    for index, keyword in zip(indices[sure].tolist(), keywords[sure].tolist(), strict=True):
        yield index, _SYNONYMS.get(_HEADERS[keyword], _HEADERS[keyword])


def _data(lines: Lines, fixed: bool) -> Iterator[tuple[None, Lines]]:
    if len(lines):
        yield None, by_fixed_fields(lines) if fixed else lines
