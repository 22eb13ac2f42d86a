"""The core LP cut by period, as a pattern that each node of the tree fills with its own values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.formats.smps.core_file import Core
from arrowlp_core.formats.smps.elements import Element
from arrowlp_core.formats.smps.periods import Periods


@dataclass(frozen=True, eq=False)
class Pattern:
    """A vector whose entries at `places` are a node's values at `sources`, plus `shifts`."""

    base: Floats
    places: Ints
    sources: Ints
    shifts: Floats

    def fill(self, values: Floats) -> Floats:
        """The vectors of some nodes, end to end. `values` has a row for each."""
        if len(values) == 1:
            if not len(self.places):
                return self.base
            vector = self.base.copy()
            vector[self.places] = values[0][self.sources] + self.shifts
            return vector
        vectors = np.repeat(self.base[None], len(values), axis=0)
        vectors[:, self.places] = values[:, self.sources] + self.shifts
        return vectors.ravel()


@dataclass(frozen=True, eq=False)
class Entries:
    """The coefficients of a stage's rows, by row and then by column. Rows and columns count within their stages."""

    rows: Ints
    col_stages: Ints
    cols: Ints
    values: Pattern

    def select(self, keep: Any) -> "Entries":
        old = self.values
        random = keep[old.places]
        places = (np.cumsum(keep) - 1)[old.places[random]]
        values = Pattern(old.base[keep], places, old.sources[random], old.shifts[random])
        return Entries(self.rows[keep], self.col_stages[keep], self.cols[keep], values)


@dataclass(frozen=True, eq=False)
class Stage:
    cost: Pattern
    col_lower: Pattern
    col_upper: Pattern
    row_lower: Pattern
    row_upper: Pattern
    entries: Entries

    @property
    def num_cols(self) -> int:
        return len(self.cost.base)

    @property
    def num_rows(self) -> int:
        return len(self.row_lower.base)


def split_core(core: Core, periods: Periods, elements: Sequence[Element]) -> list[Stage]:
    row_places, col_places = _places_within(periods.of_row), _places_within(periods.of_col)
    lp, stages = core.problem, []
    for stage in range(len(periods.names)):
        own = [element for element in elements if element.stage == stage]
        rows, cols = np.flatnonzero(periods.of_row == stage), np.flatnonzero(periods.of_col == stage)
        col_vectors = [
            _pattern(base[cols], [(col_places[e.col], at, 0.0) for at, e in enumerate(own) if e.kind in kinds])
            for base, kinds in (
                (lp.cost, ("cost",)),
                (lp.col_lower, ("lower", "fixed")),
                (lp.col_upper, ("upper", "fixed")),
            )
        ]
        rhs = [(at, element.row) for at, element in enumerate(own) if element.kind == "rhs"]
        row_vectors = [
            _pattern(base[rows], [(row_places[row], at, shifts[row]) for at, row in rhs if np.isfinite(shifts[row])])
            for base, shifts in ((lp.row_lower, core.below_rhs), (lp.row_upper, core.above_rhs))
        ]
        cost, col_lower, col_upper = col_vectors
        entries = _entries(core, periods, rows, own, row_places, col_places)
        stages.append(Stage(cost, col_lower, col_upper, row_vectors[0], row_vectors[1], entries))
    return stages


def _entries(
    core: Core, periods: Periods, rows: Ints, own: list[Element], row_places: Ints, col_places: Ints
) -> Entries:
    """A random coefficient has its entry even where the core has none."""
    fixed, width = core.problem.matrix[rows].tocoo(), max(1, len(col_places))
    by_stage = np.argsort(periods.of_col, kind="stable")
    ranks = np.argsort(by_stage)
    sources = [at for at, element in enumerate(own) if element.kind == "coefficient"]
    fixed_keys = fixed.row.astype(np.int64) * width + ranks[fixed.col]
    random_keys = np.array([row_places[own[at].row] * width + ranks[own[at].col] for at in sources], np.int64)
    keys = np.union1d(fixed_keys, random_keys)
    base = np.zeros(len(keys))
    base[np.searchsorted(keys, fixed_keys)] = fixed.data
    places = np.searchsorted(keys, random_keys)
    values = _pattern(base, [(place, at, 0.0) for place, at in zip(places, sources, strict=True)])
    cols = by_stage[keys % width]
    return Entries(keys // width, periods.of_col[cols], col_places[cols], values)


def _pattern(base: Floats, random: list[tuple[int, int, float]]) -> Pattern:
    table = np.array(sorted(random), float).reshape(-1, 3)
    base.flags.writeable = False
    return Pattern(base, table[:, 0].astype(np.intp), table[:, 1].astype(np.intp), table[:, 2].copy())


def _places_within(stage_of: Ints) -> Ints:
    places = np.empty(len(stage_of), np.int64)
    for stage in np.unique(stage_of):
        places[stage_of == stage] = np.arange(np.count_nonzero(stage_of == stage))
    return places
