"""The LPs that a two-stage program is judged by: with foresight, with mean data, and with a fixed plan."""

import hashlib
import math
import numbers
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from arrowlp.scenarios.scenario import ScenarioBlocks
from arrowlp.scenarios.stages import Stages, names_of
from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.changes.applying import Changer
from arrowlp_core.changes.change import Change
from arrowlp_core.changes.matching import Matcher
from arrowlp_core.errors import InputError
from arrowlp_core.formats.text import quoted
from arrowlp_core.model.arrow import VECTORS, Block, BlockProblem, Border
from arrowlp_core.model.base import Model
from arrowlp_core.model.names import NumberedNames
from arrowlp_core.model.problem import Problem


class _WholeScenarios(ScenarioBlocks):
    def __init__(self, stages: Stages) -> None:
        self._stages, sizes, self.offsets = stages, [(0, 0, 0)], np.zeros(len(stages.scenarios))
        lengths = np.diff(stages.border.matrix.indptr)
        for index in range(len(stages.scenarios)):
            scenario = stages.scenarios[index]
            matrices, shared, self.offsets[index] = scenario.matrices, scenario.shared_rows, scenario.offset
            cols, rows = len(scenario.first_cost) + len(scenario.cost), len(shared) + len(scenario.row_lower)
            sizes.append((cols, rows, matrices.own.nnz + matrices.linked.nnz + lengths[shared].sum()))
        all_cols, all_rows, nonzeros = np.array(sizes).T
        super().__init__(all_cols, all_rows, int(nonzeros.sum()))

    def block(self, index: int, cols: slice, rows: slice) -> Block:
        return self._stages.alone(index, self._stages.probabilities.item(index), cols, rows)


class Foresight(BlockProblem):
    """Each scenario has a first stage of its own, so the border is empty."""

    blocks: _WholeScenarios

    def __init__(self, model: BlockProblem, stages: Stages) -> None:
        self.name, self.maximize, self.read_options = f"{model.name} with foresight", model.maximize, {}
        self.blocks, self._stages, self._digest = _WholeScenarios(stages), stages, model.digest()
        self.offset = float(stages.probabilities @ self.blocks.offsets)
        self.col_names = NumberedNames("c", len(self.blocks.cols))
        self.row_names = NumberedNames("r", len(self.blocks.rows))
        none, nowhere = np.zeros(0), np.zeros(0, np.intp)
        self.take_border(Border(sp.csr_array((0, 0)), none, none, none, none, none, nowhere, nowhere, linking_rows=0))

    @property
    def nonzeros(self) -> int:
        return self.blocks.nonzeros

    def unchanged_digest(self) -> str:
        return f"sha256:{hashlib.sha256(f'{self._digest} with foresight'.encode()).hexdigest()}"

    def outcomes(self, x: Floats) -> Floats:
        """Each scenario's own objective."""
        values = (x[self.blocks.cols.stored(range(at, at + 1))] for at in range(len(self.blocks)))
        return np.array([self._stages.alone(at).cost @ own for at, own in enumerate(values)]) + self.blocks.offsets


def with_mean_data(model: BlockProblem, stages: Stages) -> Problem | None:
    """None if the scenarios differ in their variables or their rows."""
    (_, cols, rows), first = names_of(model), stages.first_stage_cols
    orders: dict[Any, tuple[Ints, Ints] | None] = {}
    wanted: list[list[str]] = []
    vectors: dict[str, Any] = dict.fromkeys(VECTORS, 0.0)
    matrix: Any = 0
    for weight, index, block, ends_run in _weighted(stages):
        shared = stages.scenarios[index].shared_rows
        if (key := (id(cols[index + 1]), id(rows[index + 1]), shared.tobytes())) not in orders:
            own_cols = (cols[0][:first] + cols[index + 1])[: len(block.cost)]
            own_rows = ([rows[0][at] for at in shared] + rows[index + 1])[: len(block.row_lower)]
            wanted = wanted or [own_cols, own_rows]
            col_order, row_order = map(_order, (own_cols, own_rows), wanted)
            orders[key] = None if col_order is None or row_order is None else (col_order, row_order)
        if (order := orders[key]) is None:
            return None
        for name in VECTORS:
            vectors[name] = vectors[name] + weight * getattr(block, name)[order["row" in name]]
        if ends_run:
            matrix = matrix + ends_run * block.matrices.own[order[1]][:, order[0]]
    return Problem(matrix=matrix, **vectors, maximize=model.maximize)


def _weighted(stages: Stages) -> Iterator[tuple[float, int, Block, float]]:
    """Each scenario that can happen. The last of a run with one matrix also has that run's weight."""
    held: tuple[float, int, Block] | None = None
    total = 0.0
    for index in np.flatnonzero(stages.probabilities).tolist():
        block = stages.alone(index)
        if held:
            is_same = block.matrices is held[2].matrices
            yield *held, 0.0 if is_same else total
            total *= is_same
        held = stages.probabilities.item(index), index, block
        total += held[0]
    assert held is not None
    yield *held, total


def _order(names: list[str], wanted: list[str]) -> Ints | None:
    if names == wanted:
        return np.arange(len(names))
    places = {name: at for at, name in enumerate(names)}
    is_alike = len(places) == len(names) == len(wanted) and places.keys() == set(wanted)
    return np.array([places[name] for name in wanted], np.intp) if is_alike else None


def with_plan(model: BlockProblem, values: Mapping[int, float]) -> Model:
    """With the border's variables at these places fixed."""
    fields, cols = ("col_lower", "col_upper"), model.border.cols
    changes = [Change(field, model.col_names[cols[at]], value) for at, value in values.items() for field in fields]  # type: ignore[arg-type]
    return Changer(model).changed(changes, [cols[at : at + 1] for at in values for _ in fields])


def within_bounds(model: BlockProblem, plan: Floats) -> dict[int, float]:
    """Of a solution, which may miss them by rounding."""
    first = slice(len(plan))
    return dict(enumerate(np.clip(plan, model.border.col_lower[first], model.border.col_upper[first]).tolist()))


def parsed_plan(model: BlockProblem, plan: Any, first: int, feasibility: float) -> dict[int, float]:
    """By place among the `first` variables."""
    if not hasattr(plan, "items") or not len(plan):
        raise InputError('plan must be a dict of first-stage variables and values, such as {"order": 15}, or a Result')
    names, border, values = model.col_names[:first], model.border, {}
    matcher = Matcher("first-stage variable", names)
    for name, value in _entries(plan):
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise InputError(f"the plan's value of {quoted(name)} must be a finite number, not {value!r}")
        for at in matcher.places(name).tolist():
            lower, upper = border.col_lower.item(at), border.col_upper.item(at)
            values[at] = min(max(float(value), lower), upper)
            if abs(values[at] - float(value)) > feasibility * (1 + abs(values[at])):
                bounds = f"outside its bounds {lower:.15g} and {upper:.15g}"
                raise InputError(f"the plan sets {quoted(names[at])} to {float(value):.15g}, {bounds}")
    return values


def _entries(plan: Any) -> Iterator[tuple[str, Any]]:
    for name, value in plan.items():
        if hasattr(value, "items"):
            yield from ((f"{name}[{index}]", each) for index, each in value.items())
        else:
            yield str(name), value
