"""From the modeller's function to one scenario, cut into its first and its second stage."""

import hashlib
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp.scenarios.packing import Parts, packed
from arrowlp.scenarios.scenario import Scenario
from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.changes.matching import Matcher
from arrowlp_core.errors import InputError, errors_in
from arrowlp_core.formats.text import quoted
from arrowlp_core.model.arrow import BlockMatrices
from arrowlp_core.model.problem import Problem

Names = tuple[str, ...]


class FirstStage(NamedTuple):
    """As the first scenario has it."""

    cols: Names
    rows: Names
    """Those on first-stage variables alone."""
    matrix: Sparse
    row_lower: Floats
    row_upper: Floats
    maximize: bool
    name: str


class Built(NamedTuple):
    parts: Parts
    cols: Names
    """Of its second stage; `rows` likewise."""
    rows: Names

    def checksum(self) -> bytes:
        return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in self.parts)).digest()


@dataclass(frozen=True)
class Recipe:
    build: Callable[[Any], Any]
    patterns: Names
    relax: bool

    def first(self, label: str, data: Any) -> tuple[FirstStage, Built]:
        with errors_in(f"scenario {quoted(label)}"):
            problem = self._problem(label, data)
            names = tuple(problem.col_names)
            at = _first_stage_places(self.patterns, names)
            rows = np.flatnonzero(np.diff(problem.matrix[:, np.delete(np.arange(len(names)), at)].indptr) == 0)
            first = FirstStage(
                tuple(names[each] for each in at),
                tuple(problem.row_names[each] for each in rows.tolist()),
                problem.matrix[rows][:, at],
                problem.row_lower[rows],
                problem.row_upper[rows],
                problem.maximize,
                problem.name,
            )
            return first, self._cut(problem, first)

    def built(self, first: FirstStage, label: str, data: Any) -> Built:
        with errors_in(f"scenario {quoted(label)}"):
            return self._cut(self._problem(label, data), first)

    def several(self, first: FirstStage, scenarios: Iterable[tuple[str, Any]]) -> list[Built]:
        """What is equal is one object, and so is pickled once."""
        seen: dict[Any, Any] = {}
        return [
            Built(*(seen.setdefault(field, field) for field in (tuple(seen.setdefault(p, p) for p in parts), *names)))
            for parts, *names in (self.built(first, *scenario) for scenario in scenarios)
        ]

    def _problem(self, label: str, data: Any) -> Problem:
        try:
            return _as_problem(self.build(data), self.relax)
        except Exception as error:
            error.add_note(f"arrowlp was building the scenario {quoted(label)}.")
            raise

    def _cut(self, problem: Problem, first: FirstStage) -> Built:
        if problem.maximize != first.maximize:
            raise InputError(f"it {'maximises' if problem.maximize else 'minimises'}, and the first scenario does not")
        at, own, own_names = _columns(self.patterns, tuple(problem.col_names), first.cols)
        linked, matrix, row_names = problem.matrix[:, at], problem.matrix[:, own], list(problem.row_names)
        linked.sort_indices()
        alone = np.flatnonzero(np.diff(matrix.indptr) == 0).tolist()
        shared = _shared_rows(first, problem, linked, {row_names[row]: row for row in alone})
        rows = np.delete(np.arange(problem.num_rows), list(shared.values()))
        matrices = BlockMatrices(matrix[rows], linked[rows], sp.csr_array((0, len(own))))
        cost, lower, upper = problem.cost, problem.col_lower, problem.col_upper
        second = cost[own], lower[own], upper[own], problem.row_lower[rows], problem.row_upper[rows]
        scenario = Scenario(
            matrices, *second, cost[at], lower[at], upper[at], np.array(list(shared), np.intp), problem.offset
        )
        return Built(packed(scenario), own_names, tuple(row_names[row] for row in rows.tolist()))


def _shared_rows(first: FirstStage, problem: Problem, linked: Sparse, alone: dict[str, int]) -> dict[int, int]:
    """The border's rows that the scenario repeats, each with its place there."""
    if not (pairs := [(at, alone[name]) for at, name in enumerate(first.rows) if name in alone]):
        return {}
    there, here = np.array(pairs).T
    are_equal = np.diff((first.matrix[there] != linked[here]).indptr) == 0
    are_equal &= (first.row_lower[there] == problem.row_lower[here]) & (
        first.row_upper[there] == problem.row_upper[here]
    )
    return dict(zip(there[are_equal].tolist(), here[are_equal].tolist(), strict=True))


@lru_cache(maxsize=1)  # scenarios mostly have the same names
def _columns(patterns: Names, names: Names, first: Names) -> tuple[Ints, Ints, Names]:
    """The places of the first stage, in its order, and the places and names of the second."""
    places = {names[at]: at for at in _first_stage_places(patterns, names)}
    for name in sorted(places.keys() ^ set(first))[:1]:
        where = "here, but not in the first scenario" if name in places else "in the first scenario, but not here"
        raise InputError(f"the first-stage variable {quoted(name)} stands {where}")
    at = np.array([places[name] for name in first], np.intp)
    if not len(own := np.delete(np.arange(len(names)), at)):
        raise InputError("all its variables are in first_stage, so it has no second stage")
    return at, own, tuple(names[each] for each in own.tolist())


def _first_stage_places(patterns: Sequence[str], names: Names) -> list[int]:
    """An indexed variable's name stands for all its entries."""
    matcher, found = Matcher("variable", names), set[int]()
    for pattern in patterns:
        stems = f"{pattern}[", f"{pattern}("
        entries = [at for at, name in enumerate(names) if name == pattern or name.startswith(stems)]
        with errors_in("first_stage"):
            found.update(entries or matcher.places(pattern).tolist())
    if len({names[at] for at in found}) < len(found):
        raise InputError("some of its first-stage variables have the same name")
    return sorted(found)


def _as_problem(model: Any, relax: bool) -> Problem:
    if isinstance(model, Problem):
        model.check()
        return model
    if "pyomo.core" in sys.modules and any(kind.__module__.startswith("pyomo.") for kind in type(model).__mro__):
        from arrowlp.bridges._pyomo_model import linear_model

        return Problem(**vars(linear_model(model, relax, None, with_unused=True).lp))
    if "linopy" in sys.modules and isinstance(model, sys.modules["linopy"].Model):
        from arrowlp_core.formats.modelling.linopy_lp import unscaled_problem

        return unscaled_problem(model, relax)
    raise InputError(f"build must return a Problem, a Pyomo model or a linopy model, not {type(model).__name__}")
