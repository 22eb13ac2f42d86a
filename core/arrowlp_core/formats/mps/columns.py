"""The COLUMNS section."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse
from arrowlp_core.formats.crew import Crew
from arrowlp_core.formats.lines import Lines
from arrowlp_core.formats.mps.markers import INTEGERS_BEGIN, find_markers
from arrowlp_core.formats.mps.rows import Rows
from arrowlp_core.formats.name_table import NameTable
from arrowlp_core.formats.pieces import Pieces
from arrowlp_core.formats.refusals import not_linear
from arrowlp_core.formats.text import Source, and_others, quoted
from arrowlp_core.formats.words import Words


@dataclass
class Columns:
    table: NameTable
    lines: Ints
    integer: Mask
    cost: Floats
    matrix: Sparse

    def add_empty(self, names: Words, lines: Ints) -> None:
        self.table = NameTable(Words.joined([self.table.names, names]))
        self.lines = np.append(self.lines, lines)
        self.integer, self.cost = np.pad(self.integer, (0, len(names))), np.pad(self.cost, (0, len(names)))
        self.matrix.resize(self.matrix.shape[0], len(self.cost))


class _Runs(NamedTuple):
    names: Words
    is_integer: Mask
    starts: Ints
    entry_rows: Ints
    entry_lines: Ints
    values: Floats


class ColumnReader:
    """Gathers runs: the entries that stand under one name, one line after another."""

    def __init__(self, source: Source, rows: Rows, crew: Crew) -> None:
        self._source, self._rows, self._crew = source, rows, crew
        self._in_integers, self._warned, self._last_name = False, False, ""
        self._names: list[Words] = []
        self._run_starts, self._run_is_integer = Pieces(np.intp), Pieces(np.bool_)
        self._entry_rows, self._entry_lines, self._values = Pieces(np.int32), Pieces(np.uint32), Pieces(np.float64)

    def read(self, lines: Lines) -> None:
        lines, integer = self._without_markers(lines)
        if len(lines):
            self._crew.hand_over(partial(self._runs, lines, integer, self._last_name), self._keep)
            self._last_name = lines.words.word(lines.firsts[-1])

    def _runs(self, lines: Lines, integer: Mask, name_before: str) -> _Runs:
        lines.require((lines.counts == 3) | (lines.counts == 5), "a column with one or two pairs of row and number")
        rows, values, numbers = self._rows.entries(lines, 1, as_coefficients=True)
        names = lines.field(0)
        begins = names.changes()
        begins[0] = names.word(0) != name_before
        runs = np.flatnonzero(begins)
        starts = runs if len(rows) == len(lines) else np.searchsorted(numbers, lines.numbers[runs])
        return _Runs(names[runs].packed(), integer[runs], starts, rows, numbers, values)

    def _keep(self, runs: _Runs) -> None:
        self._names.append(runs.names)
        self._run_is_integer.add(runs.is_integer)
        self._run_starts.add(len(self._values) + runs.starts)
        self._entry_rows.add(runs.entry_rows)
        self._entry_lines.add(runs.entry_lines)
        self._values.add(runs.values)

    def finish(self) -> Columns:
        names, self._names = Words.joined(self._names), []
        table, entries = NameTable(names), len(self._values)
        starts: Ints = np.append(self._run_starts.joined(), entries).astype(np.int32 if entries < 2**31 else np.int64)
        rows, lines, integer = self._entry_rows.joined(), self._entry_lines.joined(), self._run_is_integer.joined()
        first_lines, (firsts, column_of_run) = lines[starts[:-1]].astype(np.intp), table.numbered()
        shape = (max(len(self._rows.table.names), self._rows.count + 1), len(names))
        whole = sp.csc_array((self._values.joined(), rows, starts), shape=shape).tocsr()
        if len(repeats := table.repeats()):
            name = f"{quoted(table.names.word(repeats[0]))}{and_others(len(np.unique(column_of_run[repeats])))}"
            self._source.warn(first_lines[repeats[0]], f"column {name} comes again after others: it is read as one")
            names = names[firsts]
            whole = sp.csr_array((whole.data, column_of_run[whole.indices], whole.indptr), shape=(shape[0], len(names)))
            whole.sort_indices()
            integer = np.bincount(column_of_run, integer) > 0
            table, first_lines = NameTable(names), first_lines[firsts]
        if not whole.has_canonical_format:
            self._refuse_repeated_entry(rows, np.repeat(column_of_run, np.diff(starts)), lines.astype(np.intp), names)
        whole.eliminate_zeros()
        count = self._rows.count
        end, objective = whole.indptr[count], slice(whole.indptr[count], whole.indptr[count + 1])
        cost = np.zeros(len(names))
        cost[whole.indices[objective]] = whole.data[objective]
        matrix = sp.csr_array((whole.data[:end], whole.indices[:end], whole.indptr[: count + 1]), (count, len(names)))
        return Columns(table, first_lines, integer, cost, matrix)

    def _without_markers(self, lines: Lines) -> tuple[Lines, Mask]:
        """The other lines, and which of them stand between INTORG and INTEND."""
        markers, kinds = find_markers(lines)
        if not len(markers):
            return lines, np.full(len(lines), self._in_integers)
        for at in markers[kinds > INTEGERS_BEGIN][:1]:
            raise not_linear(self._source, lines.numbers[at], "the marker begins a special ordered set (SOS)")
        others = np.delete(np.arange(len(lines)), markers)
        states = np.concatenate([[self._in_integers], kinds == INTEGERS_BEGIN])
        if len(idle := markers[states[1:] == states[:-1]]) and not self._warned:
            self._source.warn(lines.numbers[idle[0]], "the marker changes nothing: INTORG and INTEND must take turns")
            self._warned = True
        self._in_integers = bool(states[-1])
        return lines[others], states[np.searchsorted(markers, others)]

    def _refuse_repeated_entry(self, rows: Ints, columns: Ints, lines: Ints, names: Words) -> None:
        places = rows.astype(np.int64) * len(names) + columns
        order = np.argsort(places, kind="stable")
        again = order[1:][np.diff(places[order]) == 0].min()
        first = np.argmax(places == places[again])
        column, row = quoted(names.word(columns[again])), quoted(self._rows.table.names.word(rows[again]))
        raise self._source.error(
            lines[again], f"column {column} already has an entry in row {row}, in line {lines[first]}"
        )
