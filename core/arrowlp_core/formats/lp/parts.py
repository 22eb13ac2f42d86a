"""The rows and columns of an LP file, gathered piece by piece."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse
from arrowlp_core.formats.lp.grammar import Constraints
from arrowlp_core.formats.lp.tokens import Tokens
from arrowlp_core.formats.name_table import NameTable
from arrowlp_core.formats.pieces import Pieces
from arrowlp_core.formats.stated import require_room
from arrowlp_core.formats.text import Source, and_others, quoted
from arrowlp_core.formats.words import Words
from arrowlp_core.formats.writable_names import unused


class Mentions(NamedTuple):
    """The distinct names among some tokens, their first lines, and each token's place among them."""

    names: Words
    lines: Ints
    places: Ints

    @staticmethod
    def of(tokens: Tokens) -> "Mentions":
        firsts, places = NameTable(tokens.words).numbered()
        return Mentions(tokens.words[firsts].packed(), tokens.lines[firsts], places)


class Columns:
    """Nothing declares a column. Each piece of the file mentions some, and equal mentions are matched at the end."""

    def __init__(self) -> None:
        self._names: list[Words] = []
        self._lines, self._in_sum = Pieces(np.intp), Pieces(np.bool_)

    def mention(self, found: Mentions, in_sum: bool = True) -> Ints:
        mentions: Ints = found.places + len(self._lines)
        self._names.append(found.names)
        self._lines.add(found.lines)
        self._in_sum.add(np.full(len(found.lines), in_sum))
        return mentions

    def finish(self, source: Source) -> tuple[Words, Ints, Ints]:
        """The names in the order of their first use, each mention's column, and each column's first line."""
        mentioned, self._names = Words.joined(self._names), []
        firsts, columns = NameTable(mentioned).numbered()
        names, lines = mentioned[firsts].packed(), self._lines.joined()[firsts]
        idle = np.ones(len(names), bool)
        idle[columns[self._in_sum.joined()]] = False
        like_terms = (_holding(names, b"+-") & ~_holding(names, b"([")) | (names.initials() - np.uint8(ord("0")) < 10)
        for chosen, message in (
            (idle, "stands in no row, nor in the objective"),
            (_holding(names, b"/"), "is read as one name, not as a division"),
            (
                like_terms,
                "is read as one name, because this file's writer puts spaces between numbers, signs and names",
            ),
        ):
            for first in np.flatnonzero(chosen)[:1]:
                source.warn(
                    lines[first], f"column {quoted(names.word(first))}{and_others(int(chosen.sum()))} {message}"
                )
        return names, columns, lines


def _holding(names: Words, marks: bytes) -> Mask:
    """Which of the packed names hold one of these characters."""
    holding, letters = np.zeros(len(names), bool), np.frombuffer(names.text, np.uint8)
    for mark in marks:
        holding[np.searchsorted(names.starts, np.flatnonzero(letters == mark), "right") - 1] = True
    return holding


class Rows:
    def __init__(self) -> None:
        self._labels: list[Words] = []
        self._labelled, self._counts, self._lines = Pieces(np.bool_), Pieces(np.intp), Pieces(np.intp)
        self._lower, self._upper = Pieces(np.float64), Pieces(np.float64)
        self._mentions, self._values = Pieces(np.int32), Pieces(np.float64)

    def add(self, rows: Constraints, mentions: Ints) -> None:
        self._labels.append(rows.labels)
        self._labelled.add(rows.labelled)
        self._counts.add(rows.counts)
        self._lines.add(rows.lines)
        self._lower.add(rows.lower)
        self._upper.add(rows.upper)
        self._mentions.add(mentions)
        self._values.add(rows.terms.values)

    def finish(self, source: Source, columns: Ints, width: int) -> tuple[Words, Sparse, Floats, Floats]:
        """The names, the matrix and the bounds. Terms of one column in one row add up."""
        lines, lower, upper = self._lines.joined(), self._lower.joined(), self._upper.joined()
        names = self._names(source, self._labelled.joined(), lines)
        require_room(source, "row", names, lower, upper, lines)
        starts = np.append(0, np.cumsum(self._counts.joined())).astype(
            np.int32 if len(self._values) < 2**31 else np.int64
        )
        matrix = sp.csr_array((self._values.joined(), columns[self._mentions.joined()], starts), (len(names), width))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return names, matrix, lower, upper

    def _names(self, source: Source, labelled: Mask, lines: Ints) -> Words:
        """A row without a label is called r and its place, counted from 0."""
        table, lines = NameTable(Words.joined(self._labels)), lines[labelled]
        for at in table.repeats()[:1]:
            name, first = quoted(table.names.word(at)), lines[table.firsts[at]]
            raise source.error(lines[at], f"row {name} was already named in line {first}")
        if labelled.all():
            return table.names
        places, taken = np.flatnonzero(~labelled), set(table.names)
        made = Words.of(unused(f"r{place}", taken) for place in places.tolist())
        return Words.joined([table.names, made])[np.argsort(np.concatenate([np.flatnonzero(labelled), places]))]
