"""From an LP file's statements to its LP."""

from collections.abc import Callable
from functools import partial

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.errors import InputError
from arrowlp_core.formats.crew import Crew
from arrowlp_core.formats.lp.dialects import dialect_advice
from arrowlp_core.formats.lp.grammar import Bounds, Statements, whole_statements
from arrowlp_core.formats.lp.parts import Columns, Mentions, Rows
from arrowlp_core.formats.lp.sections import NOT_LINEAR, sections
from arrowlp_core.formats.lp.tokens import AT_LEAST, AT_MOST, Tokens
from arrowlp_core.formats.name_table import PackedNames
from arrowlp_core.formats.refusals import integers_refused, not_linear, several_objectives
from arrowlp_core.formats.stated import Stated, require_room
from arrowlp_core.formats.text import LineError, Source, quoted
from arrowlp_core.formats.words import Words
from arrowlp_core.model.problem import Problem


def read_lp(source: Source, relax: bool = False) -> Problem:
    try:
        return _read(source, relax)
    except LineError as error:
        if error.line and (advice := dialect_advice(source)):
            raise InputError(f"{error}. {advice}") from None
        raise


def _read(source: Source, relax: bool) -> Problem:
    with Crew(source) as crew:
        reader, last_line = _Reader(source, crew), 0
        for header, tokens in sections(source, crew):
            if reader.section == "end":
                last_line = last_line or tokens.lines[0]
            elif header is None:
                reader.add(tokens)
            else:
                reader.begin(header, tokens)
    if not reader.section:
        raise source.error(None, "the file is empty")
    if reader.section != "end":
        raise source.error(reader.last_line, 'the file ends without "End", so it may be cut short')
    if last_line:
        source.warn(last_line, 'the text after "End" is ignored')
    problem = reader.assembled(relax)
    source.report()
    return problem


class _Reader:
    """Columns are known by their mentions (see `Columns`) until the whole file is read."""

    def __init__(self, source: Source, crew: Crew) -> None:
        self._source, self._crew, self._waiting = source, crew, list[Tokens]()
        self._columns, self._rows = Columns(), Rows()
        self._maximize, self._offset = False, 0.0
        self._costs: tuple[Ints, Floats] = np.empty(0, np.intp), np.empty(0)
        self._bounds: list[tuple[str, Ints, Floats, Ints, bool]] = []
        self._integers: list[tuple[Ints, bool]] = []
        self.section, self.last_line, self._header_line = "", 0, 0

    def begin(self, section: str, header: Tokens) -> None:
        self._read_waiting()
        if section in ("min", "max"):
            if self.section:
                raise self._source.error(header.lines[0], f"{quoted(header.words.word(0))} must come first, and once")
            self._maximize = section == "max"
        elif section == "rows" and self.section not in ("", "min", "max", "rows"):
            message = f"the rows must come before the {self.section}, which line {self._header_line} began"
            raise self._source.error(header.lines[0], message)
        self._header_line = header.lines[0]
        self.section, self.last_line = section, header.lines[0]

    def add(self, tokens: Tokens) -> None:
        if self.section in NOT_LINEAR:
            raise not_linear(self._source, self._header_line, NOT_LINEAR[self.section])
        if not self.section:
            found = quoted(tokens.words.word(0))
            message = f'expected "Minimize" or "Maximize", as in the LP format of CPLEX, but found {found}'
            raise self._source.error(tokens.lines[0], message)
        if self.section in ("rows", "bounds") and (whole := whole_statements(tokens)):
            self._waiting.append(tokens[:whole])
            self._read_waiting()
            self.last_line, tokens = tokens.lines[-1], tokens[whole:]
        if len(tokens):
            self._waiting.append(tokens)
            self.last_line = tokens.lines[-1]

    def _read_waiting(self) -> None:
        waiting, self._waiting, section = self._waiting, [], self.section
        if waiting:
            self._crew.hand_over(lambda: self._parsed(section, Tokens.joined(waiting)), lambda keep: keep())

    def _parsed(self, section: str, tokens: Tokens) -> Callable[[], object]:
        """This may run in any thread. It gives what keeps the statements."""
        if section in ("min", "max"):
            if [word.upper() for word in tokens[:3].words] == ["MULTI", "-", "OBJECTIVES"]:
                raise several_objectives(self._source, tokens.lines[0])
            terms, offset = Statements(self._source, tokens, "the objective").objective()
            return partial(self._keep_objective, Mentions.of(terms), terms.values, offset)
        if section == "rows":
            constraints = Statements(self._source, tokens, "a row").constraints()
            found = Mentions.of(constraints.terms)
            return lambda: self._rows.add(constraints, self._columns.mention(found))
        if section == "bounds":
            bounds = Statements(self._source, tokens, "the bounds").bounds()
            return partial(self._keep_bounds, Mentions.of(bounds.columns), bounds)
        found = Mentions.of(Statements(self._source, tokens, f"the {section}").names())
        return lambda: self._integers.append((self._columns.mention(found, in_sum=False), section == "binaries"))

    def _keep_objective(self, found: Mentions, costs: Floats, offset: float) -> None:
        self._costs, self._offset = (self._columns.mention(found), costs), offset

    def _keep_bounds(self, found: Mentions, bounds: Bounds) -> None:
        mentions, given = self._columns.mention(found, in_sum=False), bounds.comparisons
        free, free_lines = mentions[bounds.free], bounds.columns.lines[bounds.free]
        for side, other_side, infinity in (("lower", AT_MOST, -np.inf), ("upper", AT_LEAST, np.inf)):
            at = given.kinds != other_side
            self._bounds.append((side, mentions[bounds.compared[at]], given.values[at], given.lines[at], True))
            self._bounds.append((side, free, np.full(len(free), infinity), free_lines, False))

    def assembled(self, relax: bool) -> Problem:
        source = self._source
        names, columns, lines = self._columns.finish(source)
        if self._integers and not relax:
            integers = np.unique(np.concatenate([columns[mentions] for mentions, _ in self._integers]))
            raise integers_refused(source, lines[integers[0]], names.word(integers[0]), len(integers))
        row_names, matrix, row_lower, row_upper = self._rows.finish(source, columns, len(names))
        col_lower, col_upper = self._column_bounds(names, columns)
        cost = np.bincount(columns[self._costs[0]], self._costs[1], len(names))
        try:
            return Problem(
                *(cost, matrix, row_lower, row_upper, col_lower, col_upper),
                maximize=self._maximize,
                offset=self._offset,
                col_names=PackedNames(names),
                row_names=PackedNames(row_names),
            )
        except InputError as error:  # terms that are too large only as a sum
            raise source.error(None, str(error)) from None

    def _column_bounds(self, names: Words, columns: Ints) -> tuple[Floats, Floats]:
        sides = {side: Stated(self._source, f"the {side} bound of column", names) for side in ("lower", "upper")}
        for side, mentions, values, lines, firm in self._bounds:
            sides[side].add(columns[mentions], values, lines, np.full(len(lines), firm))
        lower, upper = sides["lower"].values(0.0), sides["upper"].values(np.inf)
        for at in np.flatnonzero((sides["lower"].lines == 0) & (upper < 0))[:1]:
            message = f"column {quoted(names.word(at))} has a negative upper bound, and in this format its lower bound "
            raise self._source.error(sides["upper"].lines[at], f"{message}stays 0. State a lower bound, such as -inf")
        for binary in (columns[mentions] for mentions, is_binary in self._integers if is_binary):
            lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        require_room(
            self._source, "column", names, lower, upper, np.maximum(sides["lower"].lines, sides["upper"].lines)
        )
        return lower, upper
