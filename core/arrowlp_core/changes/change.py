"""One change, and the two forms in which users and files give several."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from arrowlp_core.errors import InputError

Field = Literal["cost", "col_lower", "col_upper", "rhs", "row_lower", "row_upper"]
FIELDS: tuple[Field, ...] = get_args(Field)
"""Changes that are given by field apply in this order."""
NO_BOUND = {"col_lower": -math.inf, "col_upper": math.inf, "row_lower": -math.inf, "row_upper": math.inf}

GivenChanges: TypeAlias = Mapping[str, Any] | Sequence[Mapping[str, Any]]
"""By field and then by name, or a list such as a result's."""


class Change(NamedTuple):
    field: Field
    name: str
    """Or a pattern."""
    value: float | None = None
    """None is no bound, unless there is a factor."""
    factor: float | None = None
    is_weighted: bool = False
    """Whether a cost is the LP's own coefficient, and not a figure that the model's weights apply to."""

    @property
    def is_of_rows(self) -> bool:
        return self.field.startswith("r")

    def as_dict(self) -> dict[str, Any]:
        amount = {"value": self.value} if self.factor is None else {"factor": self.factor}
        return {"field": self.field, "name": self.name} | amount | ({"is_weighted": True} if self.is_weighted else {})

    def __str__(self) -> str:
        amount = "none" if self.value is None else f"{self.value:.12g}"
        return f"{self.field} of {self.name} " + (f"= {amount}" if self.factor is None else f"times {self.factor:.12g}")


def change_of(field: Any, name: Any, amount: Any) -> Change:
    """`amount` is a value, or a dict with either "value" or "factor"."""
    _require_field(field)
    key, number = "value", amount
    if isinstance(amount, Mapping) and list(amount) in (["value"], ["factor"]):
        ((key, number),) = amount.items()
    is_number = isinstance(number, numbers.Real) and not isinstance(number, bool)
    if is_number and math.isfinite(number):
        return Change(field, str(name), *((float(number), None) if key == "value" else (None, float(number))))
    if key == "value" and field in NO_BOUND and (number is None or (is_number and number == NO_BOUND[field])):
        return Change(field, str(name))
    raise InputError(f"changes[{field!r}][{name!r}] cannot be {amount!r}")


def parsed_changes(given: GivenChanges | None) -> list[Change]:
    if isinstance(given, list | tuple):
        return list(map(_from_record, given))
    if not isinstance(given, Mapping | None):
        raise InputError(
            f"changes must be a dict with some of the keys {', '.join(FIELDS)}, not {type(given).__name__}"
        )
    by_field = given or {}
    for field, values in by_field.items():
        _require_field(field)
        if not hasattr(values, "items"):  # a pandas Series will do
            raise InputError(f"changes[{field!r}] must be a dict of names and numbers, not {type(values).__name__}")
    return [change_of(field, *entry) for field in FIELDS if field in by_field for entry in by_field[field].items()]


def by_field(changes: Iterable[Change]) -> dict[str, dict[str, Any]]:
    """Of several changes of one field and name, the last."""
    found: dict[str, dict[str, Any]] = {}
    for field, name, value, factor, _ in changes:
        found.setdefault(field, {})[name] = value if factor is None else {"factor": factor}
    return found


def with_weighted_costs(changes: Iterable[Change]) -> list[Change]:
    """For a job of an earlier release, which showed and took a network's costs as the LP has them."""
    return [change._replace(is_weighted=change.field == "cost") for change in changes]


def on_top_of(earlier: Iterable[Change], later: Sequence[Change]) -> list[Change]:
    """Less those that a later value makes needless."""
    replaced = {change[:2] for change in later if change.factor is None}
    return [*(change for change in earlier if change[:2] not in replaced), *later]


def _from_record(record: Any) -> Change:
    if isinstance(record, Change):
        return record
    if not isinstance(record, Mapping) or not {"field", "name"} <= record.keys():
        raise InputError('each of a list of changes must be a dict with "field", "name", and "value" or "factor"')
    amount = {key: each for key, each in record.items() if key not in ("field", "name", "is_weighted")}
    given = {key: each for key, each in amount.items() if each is not None}
    change = change_of(record["field"], record["name"], given or ({"value": None} if "value" in amount else amount))
    return change._replace(is_weighted=bool(record.get("is_weighted")))


def _require_field(field: Any) -> None:
    if field not in FIELDS:
        raise InputError(f"changes may have the keys {', '.join(FIELDS)}, not {field!r}")
