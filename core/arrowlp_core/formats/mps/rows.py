"""The ROWS section, and the lines of other sections that pair rows with numbers."""

from dataclasses import dataclass

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.formats.lines import Lines, require_numbers
from arrowlp_core.formats.marks import is_bare, remark_advice
from arrowlp_core.formats.name_table import NameTable, PackedNames
from arrowlp_core.formats.refusals import several_objectives
from arrowlp_core.formats.text import Source, and_others, quoted, suggestion
from arrowlp_core.formats.words import MARKS, Words

_TYPES = "NLGE"


@dataclass
class RowList:
    names: Words
    types: Ints
    lines: Ints


def read_rows(lines: Lines) -> RowList:
    wide = lines[lines.counts == 6]  # Gurobi and CPLEX add a priority, a weight and two tolerances
    for line in wide.numbers[(wide.field(0).keywords(["N"]) == 0) & ~np.isnan(wide.field(5).numbers())][:1]:
        raise several_objectives(lines.source, line)
    lines.require(lines.counts == 2, "a row's type and name")
    types = lines.field(0).keywords(_TYPES)
    lines.require(types >= 0, "a row of type N, L, G or E")
    return RowList(lines.field(1).packed(), np.frombuffer(_TYPES.encode(), np.int8)[types], lines.numbers)


class Rows:
    """The constraints are numbered from 0. The N rows follow them, the objective first."""

    def __init__(self, source: Source, parts: list[RowList], objective: tuple[int, str] | None) -> None:
        names = Words.joined([part.names for part in parts])
        types = np.concatenate([np.empty(0, np.int8), *(part.types for part in parts)])
        lines = np.concatenate([np.empty(0, np.intp), *(part.lines for part in parts)])
        free = np.flatnonzero(types == ord("N"))
        self.free = {names.word(at): int(at) - before for before, at in enumerate(free)}
        if objective is not None:
            line, name = objective
            if name not in self.free:
                raise source.error(line, f"the objective {quoted(name)} is not an N row.{suggestion(name, self.free)}")
            free = free[np.argsort([names.word(at) != name for at in free], kind="stable")]
        order = np.concatenate([np.flatnonzero(types != ord("N")), free])
        self.count = len(names) - len(free)
        self.table = NameTable(names[order])
        self.types, self.lines = types[order[: self.count]].view(np.uint8), lines[order]
        self.objective = names.word(free[0]) if len(free) else None
        for at in self.table.repeats()[:1]:
            first, again = sorted(self.lines[[self.table.firsts[at], at]])
            raise source.error(again, f"row {quoted(self.table.names.word(at))} was already named in line {first}")
        if len(free) > 1:
            dropped = f"{quoted(names.word(free[1]))}{and_others(len(free) - 1)}"
            source.warn(lines[free[1]], f"N row {dropped} is dropped: the objective is {quoted(names.word(free[0]))}")

    def entries(self, lines: Lines, skipped: int | Mask, as_coefficients: bool = False) -> tuple[Ints, Floats, Ints]:
        """The rows, numbers and line numbers of the pairs that follow each line's `skipped` words."""
        places, numbers = lines.firsts + skipped, lines.numbers
        if lines.counts.max(initial=0) > 3:
            pairs = lines.counts >> 1
            places = np.repeat(places - 2 * (np.cumsum(pairs) - pairs), pairs) + 2 * np.arange(pairs.sum())
            numbers = np.repeat(numbers, pairs)
        words = lines.words[places]
        rows = self.table.find(words)
        if rows.min(initial=0) < 0:
            name, line = words.word(rows.argmin()), numbers[rows.argmin()]
            advice = suggestion(name, PackedNames(self.table.names))
            for word in (name, lines[lines.numbers == line].strings(0)[0]):
                if word[0] in MARKS and not is_bare(word):
                    advice += remark_advice(word)
                    break
            raise lines.source.error(line, f"row {quoted(name)} is not in ROWS.{advice}")
        return rows, require_numbers(lines.source, lines.words[places + 1], numbers, as_coefficients), numbers
