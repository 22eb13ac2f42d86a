"""NAME, OBJSENSE and OBJNAME, and the opening comments by which some writers say the same."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from arrowlp_core.formats.lines import Lines
from arrowlp_core.formats.marks import is_bare, marks_of
from arrowlp_core.formats.mps.remarks import without_remarks
from arrowlp_core.formats.text import Source, quoted

SETTINGS = ("NAME", "OBJSENSE", "OBJNAME")
_SENSES = {start + end: start == "MAX" for start in ("MIN", "MAX") for end in ("", "IMIZE", "IMISE", "IMUM")}


class Settings:
    def __init__(self, source: Source) -> None:
        self._source, self.name = source, ""
        self.maximize: bool | None = None
        self.objective: tuple[int, str] | None = None
        self._marked_words: list[tuple[int, str]] = []
        self._comment_lines: dict[str, int] = {}
        self._header_lines: dict[str, int] = {}
        self._waiting = ""
        """The header whose value is still to come."""

    def choose_objective(self, free_rows: Container[str]) -> None:
        """A marked word after OBJNAME is a remark, unless it names an N row and no other word does."""
        self.objective = self.objective or next((word for word in self._marked_words if word[1] in free_rows), None)

    def note_comment(self, writer: str, line: int) -> None:
        self._comment_lines.setdefault(writer, line)

    def begin(self, header: str, line: Lines) -> None:
        self._header_lines.setdefault(header, line.numbers[0])
        self._waiting = header if header in SETTINGS else ""
        if self._waiting and line.counts[0] > 1:
            rest = replace(line, firsts=line.firsts + 1, counts=line.counts - 1)
            if header != "NAME":
                self.read(rest)
            elif not is_bare(rest.strings(0)[0]):
                self._set(line.numbers[0], " ".join(rest.cut(*marks_of(rest, 1)).strings(0)))
        if header == "NAME":
            self._waiting = ""

    def read(self, lines: Lines) -> None:
        if self._waiting == "OBJNAME":
            alone = lines[(lines.cut(*marks_of(lines, 1)).counts == 1) & lines.field(0).are_marked()]
            self._marked_words += zip(alone.numbers.tolist(), alone.field(0), strict=True)
        if lines := without_remarks(lines, 1):
            lines.require((np.arange(len(lines)) == 0) & bool(self._waiting), "an MPS section such as ROWS")
            self._set(lines.numbers[0], " ".join(lines.strings(0)))

    def finish(self, offset: float) -> None:
        for header, value in (("OBJSENSE", self.maximize), ("OBJNAME", self.objective)):
            if header in self._header_lines and value is None:
                self._source.warn(self._header_lines[header], f"{header} is ignored, because no value follows it")
        self._heed_writer(offset)

    def _set(self, line: int, value: str) -> None:
        if self._waiting == "NAME":
            if self.name not in ("", value):
                self._source.warn(line, f"the NAME {quoted(value)} replaces {quoted(self.name)}")
            self.name = value
        elif self._waiting == "OBJNAME":
            if self.objective and self.objective[1] != value:
                raise self._source.error(line, f"the objective {quoted(value)} contradicts an earlier one")
            self.objective = line, value
        elif value.upper() not in _SENSES:
            raise self._source.error(line, f"the sense {quoted(value)} is neither MIN nor MAX")
        elif self.maximize == (not _SENSES[value.upper()]):
            raise self._source.error(line, f"the sense {quoted(value)} contradicts an earlier one")
        else:
            self.maximize = _SENSES[value.upper()]
        self._waiting = ""

    def _heed_writer(self, offset: float) -> None:
        """PuLP, lp_solve and GLPK mean something else by their files than other solvers read."""
        warn, first_header = self._source.warn, min(self._header_lines.values())
        if (line := self._comment_lines.get("*SENSE")) and line < first_header and self.maximize is None:
            warn(line, "maximising, as this comment of PuLP's says. Other solvers may minimise")
            self.maximize = True
        if (line := self._comment_lines.get("*ORIGSENSE")) and not self.maximize:
            message = "minimising. This comment of lp_solve's, origsense='MAX', says that it negated a maximisation"
            warn(line, f"{message}: the solution is your model's, but the objective and duals have the other sign")
        if line := self._comment_lines.get("*GLPK"):
            if self.maximize is None:
                warn(line, 'minimising, but GLPK writes no sense. Put "OBJSENSE MAX" or "OBJSENSE MIN" before ROWS')
            if offset:
                warn(line, f"the objective's constant is read as {offset:.15g}, where GLPK means {-offset:.15g}")
