"""A copy of a model with some changes, which it records."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.changes.change import NO_BOUND, Change, parsed_changes
from arrowlp_core.changes.matching import Matcher
from arrowlp_core.errors import InputError, errors_in
from arrowlp_core.formats.text import quoted
from arrowlp_core.model.arrow import VECTORS, BlockProblem
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result


def changed(model: Model, changes: Sequence[Change]) -> Model:
    with errors_in("changes"):
        return Changer(model).changed(changes)


def with_changes_of(result: Result, model: Model) -> Model:
    """The LP that the result is about. The model may have its changes already."""
    if not result.changes or list(model.changes) == result.changes or model.digest() == result.digest:
        return model
    done = len(model.changes) if result.changes[: len(model.changes)] == list(model.changes) else 0
    try:
        return changed(model, parsed_changes(result.changes[done:]))
    except InputError as error:
        raise InputError(f"the result's {error}") from None


class Changer:
    """For many sets of changes to one model: each name is looked up once."""

    def __init__(self, model: Model) -> None:
        self.model, self.columns, self.rows = model, Matcher("column", model.col_names), Matcher("row", model.row_names)

    def places(self, change: Change) -> Ints:
        return (self.rows if change.is_of_rows else self.columns).places(change.name)

    def changed(self, changes: Sequence[Change], places: Sequence[Ints] = ()) -> Model:
        """A model in blocks stays so if only its border changes. A caller that knows the `places` may give them."""
        model, places = self.model, places or list(map(self.places, changes))
        if not changes:
            return model
        other: Model
        if isinstance(model, BlockProblem) and (in_border := _within_border(model, changes, places)):
            border, other = _applied(_border_alone(model), changes, in_border), copy.copy(model)
            assert isinstance(other, BlockProblem)
            other.take_border(replace(model.border, **{name: getattr(border, name) for name in VECTORS}))
        else:
            other = _applied(self.in_one_piece, changes, places)
        recorded = (change if model.weights else change._replace(is_weighted=False) for change in changes)
        other.changes = (*model.changes, *(change.as_dict() for change in recorded))
        return other

    def present_values(self, change: Change) -> Floats:
        """Those that it would replace or multiply, in its own terms."""
        model, at = self.model, self.places(change)
        if isinstance(model, BlockProblem) and (in_border := _within_border(model, [change], [at])):
            values = np.array([getattr(model.border, name)[in_border[0]] for name in vectors_of(change)])
        else:
            values = np.array([getattr(self.in_one_piece, name)[at] for name in vectors_of(change)])
        if change.field == "cost" and model.weights and not change.is_weighted:
            values /= model.weights.cols[at]
        return np.asarray(values[np.isfinite(values)] if change.field == "rhs" else values.ravel())

    @cached_property
    def in_one_piece(self) -> Problem:
        problem = whole_problem(self.model) if isinstance(self.model, BlockProblem) else self.model
        assert isinstance(problem, Problem)
        return problem


def vectors_of(change: Change) -> tuple[str, ...]:
    """The attributes of a `Problem` that it may alter."""
    return ("row_lower", "row_upper") if change.field == "rhs" else (change.field,)


def _applied(problem: Problem, changes: Sequence[Change], places: Sequence[Ints]) -> Problem:
    vectors = {name: getattr(problem, name).copy() for name in {n for each in changes for n in vectors_of(each)}}
    for change, at in zip(changes, places, strict=True):
        is_idle = change.field == "rhs"
        for name in vectors_of(change):
            values = vectors[name]
            chosen = at[np.isfinite(values[at])] if change.field == "rhs" or change.factor is not None else at
            is_idle &= not len(chosen)
            if change.factor is not None:
                values[chosen] *= change.factor
            elif name == "cost" and problem.weights and not change.is_weighted:
                values[chosen] = problem.weights.cols[chosen] * np.float64(change.value)
            else:
                values[chosen] = NO_BOUND[name] if change.value is None else change.value
        if is_idle:
            raise InputError(f"row {quoted(change.name)} has no bound, and so no rhs. Set row_lower or row_upper")
    other = copy.copy(problem)
    for name, values in vectors.items():
        setattr(other, name, values)
    other.check()
    return other


def _within_border(model: BlockProblem, changes: Sequence[Change], places: Sequence[Ints]) -> list[Ints] | None:
    found, sides = [], (model.border.cols, model.border.rows)
    orders = [np.argsort(members) for members in sides]
    for change, at in zip(changes, places, strict=True):
        members, order = sides[change.is_of_rows], orders[change.is_of_rows]
        if not np.isin(at, members).all():
            return None
        found.append(order[np.searchsorted(members, at, sorter=order)])
    return found


def _border_alone(model: BlockProblem) -> Problem:
    border = model.border
    return Problem(
        matrix=border.matrix,
        **{name: getattr(border, name) for name in VECTORS},
        col_names=[model.col_names[at] for at in border.cols.tolist()],
        row_names=[model.row_names[at] for at in border.rows.tolist()],
    )
