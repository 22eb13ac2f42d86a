"""Looking up a solution's values and prices by name, alone or beside another solution's."""

from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.formats.result_files import load_result
from arrowlp_core.model.base import Weights
from arrowlp_core.results.result import Result, known
from arrowlp_core.results.tables import Kind, Layout
from arrowlp_service.contract.api_errors import ApiError
from arrowlp_service.contract.schemas import Entries, Entry, Search
from arrowlp_service.storage.layouts import stored_costs, stored_layout, stored_weights
from arrowlp_service.storage.reports import valid_text

# The gap sums products of slacks and multipliers, so either alone may be off by its root. A move counts beyond that
# share of its own size or of a typical one, within these limits.
LEAST_SHARE, MOST_SHARE = 1e-7, 0.03


class _Side(NamedTuple):
    """A solution's columns, or its rows."""

    kind: Kind
    names: Sequence[str]
    values: Floats | None
    duals: Floats | None
    weights: Floats | None

    @property
    def telling(self) -> Floats | None:
        """What a modeller compares: a column's value, and a row's price."""
        return self.values if self.kind == "column" else self.duals


def search(stored: BinaryIO, folder: Path, query: Search, other: BinaryIO | None = None) -> Entries:
    results, weights = [load_result(file, "npz") for file in (stored, other) if file], stored_weights(folder)
    if other:
        _require_comparable(*results)
    sides, *others = (_sides(result, weights) for result in results)
    share = float(np.clip(sum(map(_error, results)) ** 0.5, LEAST_SHARE, MOST_SHARE))
    found = [np.zeros(0, np.intp)] * 2
    moves = [np.zeros(0)] * 2
    for axis, side in enumerate(sides):
        if query.kind in (None, side.kind):
            found[axis] = _matching(side.names, query.name)
            if others:
                found[axis], moves[axis] = _moved(side, others[0][axis], found[axis], share)
    places = np.concatenate(found)
    order = np.argsort(-np.concatenate(moves), kind="stable") if others else np.arange(len(places))
    shown, layout = order[query.offset :][: query.limit], stored_layout(folder)
    axes = (shown >= len(found[0])).astype(int).tolist()
    costs = stored_costs(folder) if layout and 0 in axes else None
    entries = [
        _entry(sides[axis], others[0][axis] if others else None, layout, None if axis else costs, place)
        for axis, place in zip(axes, places[shown].tolist(), strict=True)
    ]
    return Entries(total=len(places), entries=entries)


def _sides(result: Result, weights: Weights | None) -> list[_Side]:
    sides = [
        _Side("column", result.col_names, result.x, result.reduced_costs, weights.cols if weights else None),
        _Side("row", result.row_names, result.activities, result.y, weights.rows if weights else None),
    ]
    return [
        side if side.duals is None or side.weights is None else side._replace(duals=side.duals / side.weights)
        for side in sides
    ]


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


def _require_comparable(*results: Result) -> None:
    for side, other in zip(*(_sides(result, None) for result in results), strict=True):
        if len(side.names) != len(other.names) or any(a != b for a, b in zip(side.names, other.names, strict=True)):
            raise ApiError(409, f"other: the two jobs' models have different {side.kind}s")
        if side.telling is None or other.telling is None:
            raise ApiError(409, "other: one of the two jobs has no values and prices")


def _error(result: Result) -> float:
    figures = result.gap, result.objective_error, result.primal_residual, result.dual_residual
    return max(figure or 0.0 for figure in figures)


def _moved(side: _Side, other: _Side, places: Ints, share: float) -> tuple[Ints, Floats]:
    """Those that have moved by more than the solves' accuracy, and by how much."""
    assert side.telling is not None and other.telling is not None
    sizes = np.maximum(np.abs(side.telling), np.abs(other.telling))
    moves = np.abs(side.telling[places] - other.telling[places])
    is_real = moves > share * np.maximum(sizes[places], _typical(sizes))
    return places[is_real], moves[is_real]


def _typical(sizes: Floats) -> float:
    """A mean that neither the many zeros, with their noise, nor a few huge entries sway."""
    weights = np.sqrt(sizes)
    return float(np.exp(np.average(np.log(sizes[sizes > 0]), weights=weights[sizes > 0]))) if sizes.any() else 0.0


def _entry(side: _Side, other: _Side | None, layout: Layout | None, costs: Floats | None, place: int) -> Entry:
    def at(vector: Floats | None, weight: float = 1.0) -> float | None:
        return None if vector is None else known(vector[place] / weight + 0.0)

    entry = Entry(kind=side.kind, name=valid_text(side.names[place]), value=at(side.values), dual=at(side.duals))
    entry.weight = at(side.weights) or 1.0
    if layout is not None:
        bounds = layout.sides[side.kind]
        entry.has_bounds, entry.lower, entry.upper = True, at(bounds.lower), at(bounds.upper)
        entry.cost = at(costs, entry.weight)
    if other is not None:
        entry.other_value, entry.other_dual = at(other.values), at(other.duals)
    return entry
