"""A model with a few costs or bounds changed, by name. The service and its client both apply them with this."""

import copy
import math
from collections.abc import Mapping, Sequence, Set

from arrowlp_core.errors import InputError
from arrowlp_core.formats.text import quoted, suggestion
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem

NamedChanges = Mapping[str, Mapping[str, float | None]]
"""For some of a `Problem`'s `cost`, `col_lower`, `col_upper`, `row_lower` and `row_upper`, the new values by name."""


def changed(model: Model, changes: NamedChanges) -> Model:
    """A copy, unless nothing changes. None is no bound."""
    if not any(changes.values()):
        return model
    problem = whole_problem(model) if isinstance(model, BlockProblem) else copy.copy(model)
    assert isinstance(problem, Problem)
    for noun, names in (("column", problem.col_names), ("row", problem.row_names)):
        fields = [field for field in changes if field.startswith("row") == (noun == "row")]
        places = _places(noun, names, {name for field in fields for name in changes[field]})
        for field in fields:
            values = getattr(problem, field).copy()
            for name, value in changes[field].items():
                values[places[name]] = (-math.inf if field.endswith("lower") else math.inf) if value is None else value
            setattr(problem, field, values)
    problem.check()
    return problem


def _places(noun: str, names: Sequence[str], wanted: Set[str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, name in enumerate(names if wanted else ()):
        if name in wanted and places.setdefault(name, place) != place:
            raise InputError(f"changes: the model has several {noun}s called {quoted(name)}")
    for name in sorted(wanted - places.keys()):
        raise InputError(f"changes: the model has no {noun} {quoted(name)}.{suggestion(name, names)}")
    return places
