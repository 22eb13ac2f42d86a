"""Where an LP file's sections begin. Their keywords are not reserved, so a column may be called "bin" or "end"."""

import re
from collections.abc import Iterator

import numpy as np

from arrowlp_core.formats.crew import Crew
from arrowlp_core.formats.lp.tokens import AT_MOST, LABEL, MINUS, NAME, PLUS, TIMES, Tokens, tokenize
from arrowlp_core.formats.text import Source, quoted

NOT_LINEAR = {
    "semi": "this section makes columns semi-continuous",
    "sos": "this section holds special ordered sets (SOS)",
    "cuts": "this section holds cuts for an integer program",
    "functions": "this section holds general constraints",
    "piecewise": "this section holds a piecewise linear objective",
}
_SPELLINGS = {
    "min": "MIN, MINIMIZE, MINIMISE, MINIMUM",
    "max": "MAX, MAXIMIZE, MAXIMISE, MAXIMUM",
    "rows": "SUBJECT TO, SUCH THAT, ST, S.T., ST., S.T, LAZY CONSTRAINTS",
    "bounds": "BOUNDS, BOUND",
    "functions": "GENERAL CONSTRAINTS",
    "integers": "GENERAL, GENERALS, GEN, INTEGER, INTEGERS",
    "binaries": "BINARY, BINARIES, BIN",
    "semi": "SEMI - CONTINUOUS, SEMI, SEMIS",
    "sos": "SOS",
    "cuts": "USER CUTS",
    "piecewise": "PWLOBJ",
    "end": "END",
}
_HEADERS = [(section, spelling.split()) for section, listed in _SPELLINGS.items() for spelling in listed.split(", ")]
_FIRST_WORDS = list({words[0] for _, words in _HEADERS})
_SPACING_WRITERS = re.compile(rb"^\\ (LP format - for model browsing|SCIP STATISTICS)", re.MULTILINE)
_GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S+) \*\\")
_AFTER_CLOSED_COMMENT = re.compile(rb"\\\*[^\\\n]*\*\\[ \t]*([^\s\\].*)")


def sections(source: Source, crew: Crew) -> Iterator[tuple[str | None, Tokens]]:
    """A header as its section and its tokens; the tokens between headers with None."""
    section, last_kind = "", NAME
    for tokens, keywords in crew.mapped(lambda chunk: _with_keywords(tokenize(*chunk)), _chunks(source)):
        done = 0
        for at in keywords:
            kind_before = tokens.kinds[at - 1] if at else last_kind
            if kind_before in (PLUS, MINUS, TIMES) or kind_before >= AT_MOST:
                continue
            line = tokens[at : at + np.count_nonzero(tokens.lines[at : at + 4] == tokens.lines[at])]
            if header := _header(line, section):
                if done < at:
                    yield None, tokens[done:at]
                section, done = header[0], at + header[1]
                yield section, tokens[at:done]
        if done < len(tokens):
            yield None, tokens[done:]
        last_kind = tokens.kinds[-1] if len(tokens) else last_kind


def _with_keywords(tokens: Tokens) -> tuple[Tokens, list[int]]:
    """And the places of those that may begin a header."""
    words = np.flatnonzero(tokens.begin_lines() & ((tokens.kinds == NAME) | (tokens.kinds == LABEL)))
    words = words[tokens.words.lengths[words] <= max(map(len, _FIRST_WORDS))]
    return tokens, words[tokens.words[words].keywords(_FIRST_WORDS) >= 0].tolist()


def _chunks(source: Source) -> Iterator[tuple[int, bytes, bool]]:
    """With whether the comments name a writer that puts spaces around each term."""
    spaced = warned = False
    for first_line, chunk in source.chunks():
        spaced = spaced or (first_line <= 3 and _SPACING_WRITERS.search(chunk, 0, 4096) is not None)
        if b"\\" in chunk and (match := _GLPK_CONSTANT.search(chunk)):
            message = (
                f"GLPK put the constant {quoted(match[1].decode(errors='ignore'))} in a comment, so it is left out"
            )
            source.warn(first_line + chunk.count(b"\n", 0, match.start()), f"{message}. Add it to the objective")
        if not warned and b"\\" in chunk and (match := _AFTER_CLOSED_COMMENT.search(chunk)):
            message = f"{quoted(match[1].decode().strip())} is ignored: a comment runs from \\ to the end of its line"
            source.warn(first_line + chunk.count(b"\n", 0, match.start()), message)
            warned = True
        yield first_line, chunk, spaced


def _header(line: Tokens, section: str) -> tuple[str, int] | None:
    """The section that a line begins, and the number of tokens that say so."""
    words = [word.upper() for word in line.words]
    if words[:2] == ["LAZY", "CONSTRAINTS"] and words[2:] in (["1"], ["2"], ["3"]):  # Gurobi's levels
        return "rows", 3
    found = next(((header, len(start)) for header, start in _HEADERS if words[: len(start)] == start), None)
    if found is None or found[1] > 1:
        return found
    is_alone, is_objective = len(words) == 1, found[0] in ("min", "max")
    is_due = not section if is_objective else found[0] == "rows" and section in ("", "min", "max")
    if line.kinds[0] == LABEL:
        return found if is_alone and is_due else None
    if is_alone or is_due:
        return found
    is_column = (
        line.kinds[1] >= AT_MOST or words[1] == "FREE" or (line.kinds[1] in (PLUS, MINUS) and found[0] != "bounds")
    )
    return None if is_column or is_objective or found[0] == "rows" else found
