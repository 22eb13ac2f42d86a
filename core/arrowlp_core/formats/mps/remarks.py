"""Telling remarks from data. A marked word opens a remark, unless the line reads as data with it as a name."""

import numpy as np

from arrowlp_core.arrays import Ints, Mask
from arrowlp_core.formats.lines import Lines
from arrowlp_core.formats.marks import are_bare, marks_of, opening_marks, remark_advice
from arrowlp_core.formats.mps.fixed import ROW_COLUMN, by_fixed_fields, text_columns
from arrowlp_core.formats.mps.markers import find_markers
from arrowlp_core.formats.name_table import NameTable
from arrowlp_core.formats.text import LineError, quoted

_LAST_ROW_PLACE = 3
_BEGINS_NUMBER = np.isin(np.arange(256), list(b"0123456789+-."))


def without_remarks(lines: Lines, first_place: int) -> Lines:
    """Where a line begins with no name, and has none from `first_place` on."""
    lines = lines.without(opening_marks(lines))
    return lines.cut(*marks_of(lines, first_place))


def bounds_without_remarks(lines: Lines, columns: NameTable) -> Lines:
    lines = lines.without(opening_marks(lines))
    indices, places = marks_of(lines, 2)
    if not len(indices):
        return lines
    unknown = ~_names_at(lines[indices], places, columns)
    indices, places = indices[unknown], places[unknown]
    marked = lines[indices]
    # "FR x #note" has no set, and "FR set #x" has a column that is not in COLUMNS.
    follows_column = (columns.find(marked.field(1)) >= 0) & ~marked.has_number(3)
    opens = (places > 2) | follows_column | are_bare(marked.field(places))
    return lines.cut(indices[opens], places[opens])


def nonlinear_without_remarks(lines: Lines) -> Lines:
    """No names are looked up in these sections, so only a number in the third place tells an entry from a remark."""
    indices = opening_marks(lines)
    marked = lines[indices]
    may_be_name = ~are_bare(marked.field(0)) | ((marked.counts == 3) & marked.indented())
    return lines.without(indices[~(may_be_name & marked.has_number(2))])


def remarks_like_entries(lines: Lines) -> Lines:
    """Such as " $x wood 3", which would be an entry in another section if wood is a row."""
    marked = lines[opening_marks(lines)]
    return marked[marked.indented() & ~are_bare(marked.field(0)) & marked.has_number(2)]


def is_entry_like_header(line: Lines, rows: NameTable) -> bool:
    """A column or a set may be called "RHS #1", or RHS with a row $1. Neither is a header with a remark."""
    fields = by_fixed_fields(line)
    is_spaced = fields.field(0).lengths > line.field(0).lengths
    names_row = fields.field_or_last(1).are_marked() & _names_at(fields, np.minimum(fields.counts - 1, 1), rows)
    names_row |= line.field(1).are_marked() & _names_at(line, 1, rows)
    return bool((names_row | (is_spaced & _has_pair(fields, np.array([1]), rows)))[0])


class EntryRemarks:
    """For COLUMNS, RHS and RANGES, whose lines begin with a name."""

    def __init__(self, rows: NameTable, fixed: bool, indents: bool) -> None:
        self._rows, self._fixed, self._indents = rows, fixed, indents
        self._warned: set[str] = set()
        self.doubt: LineError | None = None
        """Stands unless another line shows that the file's names hold spaces."""

    def removed(self, uncut: Lines, name_is_optional: bool) -> Lines:
        lines = self._cut(uncut)
        indices = opening_marks(lines)
        if not len(indices):
            return lines
        marked = lines[indices]
        shaped, bare = _has_entry_shape(marked, name_is_optional), are_bare(marked.field(0))
        unsure = np.flatnonzero(~shaped | bare | (self._indents & ~marked.indented()))
        indices, shaped, bare = indices[unsure], shaped[unsure], bare[unsure]
        is_data = np.zeros(len(indices), bool)
        if bare.any():
            is_data[bare] = self._bare_are_data(uncut[indices[bare]], name_is_optional)
        if not bare.all():
            is_data[~bare] = self._attached_are_data(lines[indices[~bare]], shaped[~bare], name_is_optional)
        return lines.without(indices[~is_data])

    def _cut(self, lines: Lines) -> Lines:
        indices, places = marks_of(lines, 2)
        if not len(indices):
            return lines
        marked = lines[indices]
        # "$name 5" as the last pair may be an entry of a misspelt row.
        ends = (marked.counts == places + 2) | marked.field_or_last(places + 2).are_marked()
        is_pair = ends & (places <= _LAST_ROW_PLACE) & ~are_bare(marked.field(places)) & marked.has_number(places + 1)
        opens = ~(is_pair & _has_value(marked, places - 1))
        opens[opens] = ~_names_at(marked[opens], places[opens], self._rows)
        return lines.cut(indices[opens], places[opens])

    def _attached_are_data(self, lines: Lines, shaped: Mask, name_is_optional: bool) -> Mask:
        """Lines such as "#x wood 3". One that is almost an entry counts as data, so that its fault is reported."""
        rows, is_marker = self._rows, np.isin(np.arange(len(lines)), find_markers(lines)[0])
        outdented = self._indents & ~lines.indented()
        for at in np.flatnonzero(outdented & (is_marker | (shaped & self._has_known_rows(lines))))[:1].tolist():
            raise self._ambiguous(lines, at, "Indent an entry." + remark_advice(lines.strings(at)[0]))
        names_row = (lines.counts > 1) & (rows.find(lines.field_or_last(1)) >= 0)
        is_data = is_marker | (names_row & _has_value(lines, 2)) | _has_pair(lines, lines.counts - 2, rows)
        is_data |= name_is_optional & (rows.find(lines.field(0)) >= 0)
        self._warn(lines, names_row & ~is_data & ~outdented, "is read as a remark, but may be an entry with no number")
        return is_data & ~outdented

    def _bare_are_data(self, uncut: Lines, name_is_optional: bool) -> Mask:
        """Lines such as "# wood 3", or "# 1" with a row and a number in the fields of fixed format."""
        lines, fields = self._cut(uncut), self._cut(by_fixed_fields(uncut))
        text, names = lines.words.text, fields.field(0)
        holds_space = np.array([" " in name for name in names], bool)
        placed = lines.indented() | (not self._indents)
        is_row = placed & name_is_optional & (self._rows.find(lines.field(0)) >= 0) & _has_value(lines, 1)
        whole = placed & (text_columns(text, names.starts) < ROW_COLUMN) & self._are_entries(lines)
        whole &= ~(holds_space & self._fixed)
        spaced = holds_space & ~whole & self._are_entries(fields)
        spaced &= text_columns(text, fields.field_or_last(1).starts) == ROW_COLUMN
        starred = np.array([name.startswith("* ") for name in names], bool)
        self._warn(lines, spaced & starred, "is read as a remark, but may be an entry whose name holds a space")
        spaced &= ~starred
        if spaced.any() and not self._fixed and self.doubt is None:
            advice = "Move a remark's mark to the start of the line, or rename what holds a space"
            self.doubt = self._ambiguous(uncut, int(spaced.argmax()), advice)
        is_named: Mask = whole | is_row | (spaced & self._fixed)
        self._warn(lines, is_named, "is read as an entry, but may be a remark. A remark is safe after * in column 1")
        return is_named

    def _are_entries(self, lines: Lines) -> Mask:
        entries = _has_entry_shape(lines, name_is_optional=False) & self._has_known_rows(lines)
        markers, _ = find_markers(lines)
        entries[markers] = lines.counts[markers] == 3
        return entries

    def _has_known_rows(self, lines: Lines) -> Mask:
        rows, counts = self._rows, lines.counts
        return _has_pair(lines, counts - 2, rows) & ((counts < 4) | _has_pair(lines, counts - 4, rows))

    def _ambiguous(self, lines: Lines, at: int, advice: str) -> LineError:
        return lines.source.error(lines.numbers[at], f"{_shown(lines, at)} may be an entry or a remark. {advice}")

    def _warn(self, lines: Lines, chosen: Mask, message: str) -> None:
        if chosen.any() and message not in self._warned:
            self._warned.add(message)
            lines.source.warn(lines.numbers[chosen.argmax()], f"{_shown(lines, int(chosen.argmax()))} {message}")


def _has_entry_shape(lines: Lines, name_is_optional: bool) -> Mask:
    counts = lines.counts
    shaped: Mask = (counts >= 2) & (counts <= 5) & (name_is_optional | (counts % 2 == 1))
    shaped &= lines.has_number(counts - 1)
    two_pairs = np.flatnonzero(shaped & (counts >= 4))
    shaped[two_pairs] = _has_value(lines[two_pairs], counts[two_pairs] - 3)
    return shaped


def _has_pair(lines: Lines, places: Ints, rows: NameTable) -> Mask:
    return (places >= 0) & (rows.find(lines.field_or_last(places)) >= 0) & lines.has_number(places + 1)


def _has_value(lines: Lines, places: Ints | int) -> Mask:
    """A number, or a mistyped one such as 1,5."""
    valued: Mask = _BEGINS_NUMBER.take(lines.field_or_last(places).initials()) & (lines.counts > places)
    others = np.flatnonzero(~valued)
    valued[others] = lines[others].has_number(np.broadcast_to(places, len(lines))[others])
    return valued


def _names_at(lines: Lines, places: Ints | int, names: NameTable) -> Mask:
    """Even where a row is called $, "$ and some words" is a remark."""
    words = lines.field(places)
    known: Mask = names.find(words) >= 0
    unsure = np.flatnonzero(known & are_bare(words) & (lines.counts > places + 1))
    following = np.broadcast_to(places, len(lines))[unsure] + 1
    known[unsure] = _has_value(lines[unsure], following) | lines[unsure].field(following).are_marked()
    return known


def _shown(lines: Lines, at: int) -> str:
    return quoted(" ".join(lines.strings(at)))
