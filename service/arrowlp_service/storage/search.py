"""Looking up a solution's values and prices by name, alone or beside another solution's."""

from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.formats.result_files import load_result
from arrowlp_core.results.result import Result, known
from arrowlp_core.results.tables import Kind, Layout
from arrowlp_service.contract.api_errors import ApiError
from arrowlp_service.contract.schemas import Entries, Entry, Search
from arrowlp_service.storage.layouts import stored_costs, stored_layout
from arrowlp_service.storage.reports import valid_text

SAME_WITHIN = 1e-6
"""Two numbers this close, over 1 + their size, do not count as different."""


class _Side(NamedTuple):
    """A solution's columns, or its rows."""

    kind: Kind
    names: Sequence[str]
    values: Floats | None
    duals: Floats | None

    @property
    def telling(self) -> Floats | None:
        """What a modeller compares: a column's value, and a row's price."""
        return self.values if self.kind == "column" else self.duals


def search(stored: BinaryIO, folder: Path, query: Search, other: BinaryIO | None = None) -> Entries:
    sides = _sides(load_result(stored, "npz"))
    others = _sides(load_result(other, "npz")) if other else (None, None)
    total, layout = 0, stored_layout(folder)
    entries: list[Entry] = []
    for side, beside in zip(sides, others, strict=True):
        if query.kind not in (None, side.kind):
            continue
        places = _matching(side.names, query.name)
        if beside is not None:
            places = _differing(side, beside, places)
        shown = places[max(0, query.offset - total) :][: query.limit - len(entries)]
        costs = stored_costs(folder) if layout and len(shown) and side.kind == "column" else None
        entries += [_entry(side, beside, layout, costs, place) for place in shown.tolist()]
        total += len(places)
    return Entries(total=total, entries=entries)


def _sides(result: Result) -> tuple[_Side, _Side]:
    return (
        _Side("column", result.col_names, result.x, result.reduced_costs),
        _Side("row", result.row_names, result.activities, result.y),
    )


def _matching(names: Sequence[str], wanted: str) -> Ints:
    """A name that is all of `wanted` comes first."""
    if not (words := wanted.casefold().split()):
        return np.arange(len(names))
    found = [
        (name != wanted, place)
        for place, name in enumerate(names)
        if words[0] in (folded := name.casefold()) and all(word in folded for word in words)
    ]
    return np.array([place for _, place in sorted(found)], np.int64)


def _differing(side: _Side, other: _Side, places: Ints) -> Ints:
    """The largest difference first."""
    if len(side.names) != len(other.names) or any(a != b for a, b in zip(side.names, other.names, strict=True)):
        raise ApiError(409, f"other: the two jobs' models have different {side.kind}s")
    if side.telling is None or other.telling is None:
        raise ApiError(409, "other: one of the two jobs has no values and prices")
    distance = np.abs(side.telling[places] - other.telling[places])
    differs = distance > SAME_WITHIN * (1 + np.abs(side.telling[places]))
    return np.take(places[differs], np.argsort(-distance[differs], kind="stable"))


def _entry(side: _Side, other: _Side | None, layout: Layout | None, costs: Floats | None, place: int) -> Entry:
    def at(vector: Floats | None) -> float | None:
        return None if vector is None else known(vector[place] + 0.0)

    entry = Entry(kind=side.kind, name=valid_text(side.names[place]), value=at(side.values), dual=at(side.duals))
    if layout is not None:
        bounds = layout.sides[side.kind]
        entry.has_bounds, entry.lower, entry.upper, entry.cost = True, at(bounds.lower), at(bounds.upper), at(costs)
    if other is not None:
        entry.other_value, entry.other_dual = at(other.values), at(other.duals)
    return entry
