"""The cases of a sweep, checked against the model, and how far they lie from each other."""

import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from arrowlp.batching.entries import Entry, numbered_apart
from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.changes.applying import Changer, vectors_of
from arrowlp_core.changes.change import Change, parsed_changes
from arrowlp_core.changes.table import read_cases
from arrowlp_core.errors import InputError, errors_in
from arrowlp_core.formats.text import quoted
from arrowlp_core.model.arrow import VECTORS, BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_master.driver.groundwork import Variation

MOST_CASES = 10_000
# Distances go by so many of the entries that each name or pattern stands for, and by no more than so many in all.
SAMPLED_ENTRIES, MOST_ENTRIES = 8, 1000
LONGEST_STEM = 60  # letters, of up to four bytes each
_NOT_IN_A_FILES_NAME = re.compile(r'^[. ]|[/\\:*?"<>|\x00-\x1f\ud800-\udfff]')


class Case(NamedTuple):
    entry: Entry
    """Its `path` is the case's name."""
    changes: list[Change]
    places: list[str]
    """For messages: where each change was given."""

    @property
    def name(self) -> str:
        return self.entry.path


def cases_from(given: Mapping[Any, Any] | str | os.PathLike[str]) -> list[Case]:
    found: dict[str, list[tuple[str, Change]]] = {}
    if isinstance(given, str | os.PathLike):
        for name, changes in read_cases(given).items():
            found[name] = [(f"{given}, line {line}", change) for line, change in changes]
    elif not isinstance(given, Mapping) or not given:
        raise InputError('cases must be the path of a table, or a dict such as {"tight": {"row_upper": {"cap": 50}}}')
    else:
        for key, changes in given.items():
            place = f"case {quoted(str(key))}"
            if str(key) in found:
                raise InputError(f"{place} stands twice")
            with errors_in(place):
                found[str(key)] = [(place, change) for change in parsed_changes(changes)]
    if len(found) > MOST_CASES:
        raise InputError(f"{len(found):,} cases are more than the limit of {MOST_CASES:,}. Make several sweeps")
    stems = numbered_apart([_NOT_IN_A_FILES_NAME.sub("_", name[:LONGEST_STEM]) or "_" for name in found])
    return [
        Case(Entry(name, stem), [change for _, change in changes], [place for place, _ in changes])
        for stem, (name, changes) in zip(stems, found.items(), strict=True)
    ]


def surveyed(changer: Changer, cases: list[Case]) -> tuple[Variation, Floats]:
    """What varies, and a point for each case by which its neighbours are found. Refuses a case that makes no LP."""
    model, samples = changer.model, {name: set[int]() for name in VECTORS}
    varies = np.zeros(model.num_cols, bool), np.zeros(model.num_rows, bool)
    for case in cases:
        for change, place in zip(case.changes, case.places, strict=True):
            with errors_in(place):
                at = changer.places(change)
            varies[change.is_of_rows][at] = True
            for name in vectors_of(change):
                samples[name].update(at[:: 1 + len(at) // SAMPLED_ENTRIES].tolist())
    sampled = {name: np.array(sorted(at), np.intp)[:: 1 + len(at) // MOST_ENTRIES] for name, at in samples.items()}
    (cols, rows), points = map(np.flatnonzero, varies), []
    lower, upper = np.full(len(cols), np.inf), np.full(len(cols), -np.inf)
    for case in cases:
        with errors_in(f"case {quoted(case.name)}"):
            lp = changer.changed(case.changes)
        lower = np.minimum(lower, _entries(changer, lp, "col_lower", cols))
        upper = np.maximum(upper, _entries(changer, lp, "col_upper", cols))
        points.append(np.concatenate([_entries(changer, lp, name, at) for name, at in sampled.items()]))
    return Variation(cols, lower, upper, rows), _comparable(np.array(points))


def _entries(changer: Changer, lp: Model, vector: str, at: Ints) -> Floats:
    if not isinstance(lp, BlockProblem):
        return np.asarray(getattr(lp, vector)[at])
    members = lp.border.rows if "row" in vector else lp.border.cols
    is_inside = ~np.isin(at, members)
    values = getattr(changer.in_one_piece, vector)[at] if is_inside.any() else np.empty(len(at))
    _, here, there = np.intersect1d(at, members, return_indices=True)
    values[here] = getattr(lp.border, vector)[there]
    return values


def _comparable(points: Floats) -> Floats:
    """Each entry over its largest finite size. No bound lies a little beyond that."""
    sizes = np.where(np.isfinite(points), np.abs(points), 0.0).max(axis=0, initial=0.0)
    return np.asarray(np.clip(points / np.where(sizes > 0, sizes, 1.0), -1.5, 1.5))
