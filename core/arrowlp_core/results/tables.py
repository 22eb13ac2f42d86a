"""A result as tables, with a line for each column and each row of the LP."""

from __future__ import annotations

import difflib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, cast

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.errors import InputError
from arrowlp_core.extras import needing

if TYPE_CHECKING:
    from arrowlp_core.results.result import Result

Kind = Literal["column", "row"]
KINDS: tuple[Kind, ...] = ("column", "row")
_ATTRIBUTES: dict[Kind, dict[str, str]] = {
    "column": {"name": "col_names", "value": "x", "dual": "reduced_costs", "ray": "col_ray", "basis": "col_basis"},
    "row": {"name": "row_names", "value": "activities", "dual": "y", "ray": "row_ray", "basis": "row_basis"},
}
RANGE_FIELDS = ("range_lower", "range_upper")
_SEARCHED_NAMES = 20_000


class Side(NamedTuple):
    """Of all columns, or of all rows."""

    lower: Floats
    upper: Floats
    blocks: Ints | None
    """Counted from 0, with -1 for the border. None where the model has no blocks."""


class Layout:
    """What a table shows of the model: its bounds and blocks. They are made when a table first needs them."""

    def __init__(self, make: Callable[[], dict[Kind, Side]]) -> None:
        self._make = make

    @staticmethod
    def of(sides: dict[Kind, Side]) -> Layout:
        return Layout(sides.copy)

    @cached_property
    def sides(self) -> dict[Kind, Side]:
        return self._make()


@dataclass(frozen=True)
class Entry:
    """One column or row of a result. What is not known is None."""

    kind: Kind
    name: str
    block: int | None
    value: float | None
    """A column's value, or a row's activity."""
    dual: float | None
    """A column's reduced cost, or a row's dual."""
    lower: float | None
    upper: float | None
    ray: float | None = None
    basis: str | None = None
    range_lower: float | None = None
    """With ranging: the least cost of a column, or active bound of a row, at which the basis stays optimal."""
    range_upper: float | None = None


def table(result: Result, kind: Kind, layout: Layout | None) -> dict[str, Any]:
    """The fields of `Entry` after `kind`, each a whole vector or None."""
    own: dict[str, Any] = {field: getattr(result, attribute, None) for field, attribute in _ATTRIBUTES[kind].items()}
    ranges = getattr(result, "cost_range" if kind == "column" else "bound_range", None)
    own |= {field: None if ranges is None else ranges[:, side] for side, field in enumerate(RANGE_FIELDS)}
    # A solve that was stopped before it had read its model has no names.
    lower, upper, blocks = layout.sides[kind] if layout and len(own["name"]) else (None, None, None)
    return {"name": own["name"], "block": blocks, "value": own["value"], "dual": own["dual"]} | {
        "lower": lower,
        "upper": upper,
        **{field: own[field] for field in extra_fields(result)},
    }


def extra_fields(result: Result) -> list[str]:
    """Those that only some results have."""
    return [
        field
        for field in ("ray", "basis")
        if any(getattr(result, names[field], None) is not None for names in _ATTRIBUTES.values())
    ] + ([] if getattr(result, "cost_range", None) is None else list(RANGE_FIELDS))


def frame(result: Result, kind: Kind, layout: Layout | None) -> Any:
    with needing("a data frame", "pandas"):
        import pandas as pd

    fields = table(result, kind, layout)
    names = list(fields["name"])
    types = {"name": str, "block": "Int32", "basis": "string"}
    series = {
        field: pd.Series(values, range(len(names)), types.get(field, float), copy=True)
        for field, values in (fields | {"name": names}).items()
    }
    return pd.DataFrame({"kind": kind, **series}).set_axis(names)


class Tabulated:
    """The methods of `Result` that give tables and find an entry by its name."""

    layout: Layout | None

    def columns_frame(self) -> Any:
        """A pandas `DataFrame` of the columns, indexed by name: each one's block, value, reduced cost and bounds.

        A result file holds no bounds and no blocks, so those are empty for a result that was read from one.
        """
        return frame(cast("Result", self), "column", self.layout)

    def rows_frame(self) -> Any:
        """Like `columns_frame`, with each row's activity as its `value`."""
        return frame(cast("Result", self), "row", self.layout)

    def column(self, name: str) -> Entry:
        return self._entry("column", name)

    def row(self, name: str) -> Entry:
        return self._entry("row", name)

    def _entry(self, kind: Kind, name: str) -> Entry:
        fields = table(cast("Result", self), kind, self.layout)
        names, places = vars(self).get(f"_{kind}_places", (None, {}))
        if names is not fields["name"]:
            places = {each: at for at, each in enumerate(fields["name"])}
            vars(self)[f"_{kind}_places"] = fields["name"], places
        if not isinstance(name, str) or name not in places:
            start = str(name).partition("[")[0]
            alike = [other for other in places if other.startswith(start)] or list(places)
            close = difflib.get_close_matches(str(name), alike[:_SEARCHED_NAMES], 1)
            raise InputError(f'the result has no {kind} "{name}"' + (f'. Did you mean "{close[0]}"?' if close else ""))
        found: dict[str, Any] = {
            field: None if values is None else np.asarray(values[places[name]]).item()
            for field, values in fields.items()
        }
        return Entry(kind, **found)
