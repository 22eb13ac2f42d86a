"""The model that `two_stage` gives: the deterministic equivalent of scenarios that are built when first needed."""

import hashlib
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

import numpy as np
import scipy.sparse as sp

from arrowlp.scenarios.building import Builder, Labelled
from arrowlp.scenarios.recipe import FirstStage, Names, Recipe
from arrowlp.scenarios.risk import EXCESS, TAIL, THRESHOLD, Risk
from arrowlp.scenarios.scenario import Scenario, ScenarioBlocks
from arrowlp.scenarios.store import SAME_EACH_TIME, ScenarioStore
from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.deadline import Deadline
from arrowlp_core.errors import InputError
from arrowlp_core.formats.text import quoted
from arrowlp_core.model.arrow import VECTORS, Block, BlockMatrices, BlockProblem, Border
from arrowlp_core.model.bounds import uncross
from arrowlp_core.model.names import RepeatedNames
from arrowlp_core.options import Options

_OF_ALL_SCENARIOS = ("border", "blocks", "offset", "col_names", "row_names")
_BUILDING = threading.RLock()


class BuiltProgram(BlockProblem):
    blocks: "WeightedBlocks"

    def __init__(
        self, recipe: Recipe, scenarios: Labelled, probabilities: Floats, cvar: tuple[float, float] | None
    ) -> None:
        """The first scenario is built at once, so that most faults show here."""
        first, built = recipe.first(*scenarios[0])
        self.name, self.maximize, self.read_options = first.name, first.maximize, {}
        self.probabilities, self.risk = probabilities, cvar and Risk(*cvar, -1.0 if first.maximize else 1.0)
        self._source, self._first_checksum = _Local((recipe, scenarios)), built.checksum()

    @property
    def recipe(self) -> Recipe:
        return self._source.value[0]  # type: ignore[no-any-return]

    @property
    def first_stage_cols(self) -> int:
        return len(self.border.cols) - bool(self.risk)

    @property
    def nonzeros(self) -> int:
        return int(self.blocks.nonzeros + self.border.matrix.nnz)

    def unchanged_digest(self) -> str:
        sha = hashlib.sha256(repr(("scenarios", self.maximize, self.risk and tuple(self.risk))).encode())
        border = self.blocks.border
        for array in (self.probabilities, border.matrix.data, border.matrix.indices, border.matrix.indptr):
            sha.update(array.astype("<f8").data)
        for name in VECTORS:
            sha.update((getattr(border, name) + 0.0).astype("<f8").data)
        sha.update(self.blocks.scenarios.checksums.data)
        return f"sha256:{sha.hexdigest()}"

    def complete(self, builder: Builder) -> None:
        with _BUILDING:
            if "blocks" not in vars(self):
                self._take_all(builder)

    def __repr__(self) -> str:
        return f"<two-stage program {self.name!r} with {len(self.probabilities):,} scenarios>"

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in _OF_ALL_SCENARIOS:
                return super().__getattr__(name)
            with ExitStack() as stack:
                self.complete(Builder(stack, Options(), Deadline()))
            return vars(self)[name]

    def __getstate__(self) -> dict[str, Any]:
        self.blocks  # noqa: B018  (else each copy would build them)
        return vars(self)

    def _take_all(self, builder: Builder) -> None:
        recipe, scenarios = self._source.value
        first, built = recipe.first(*scenarios[0])
        if built.checksum() != self._first_checksum or first.maximize != self.maximize:
            raise InputError(
                f"scenario {quoted(scenarios[0][0])} came out otherwise than when two_stage was called. "
                f"{SAME_EACH_TIME}, and change nothing that it reads before the solve"
            )
        store = ScenarioStore(recipe, first, scenarios, built)
        totals, names, seen = _Totals(store[0], self.risk), [built[1:]], dict[Any, Any]()
        for each in builder.built(recipe, first, scenarios[1:], sum(map(len, built.parts))):
            store.add(each)
            totals.add(store[len(names)], self.probabilities.item(len(names)))
            names.append(seen.setdefault(each[1:], each[1:]))
        border, labels, is_averse = totals.border(first), [label for label, _ in scenarios], bool(self.risk)
        self.offset = float((1 - (self.risk.weight if self.risk else 0.0)) * totals.mean[-1])
        self.col_names = ScenarioNames(first.cols + (THRESHOLD,) * is_averse, names, 0, (EXCESS,) * is_averse, labels)
        self.row_names = ScenarioNames(first.rows, names, 1, (TAIL,) * is_averse, labels)
        self.take_border(border)
        sizes = self.col_names.counts, self.row_names.counts, totals.nonzeros()
        self.blocks = WeightedBlocks(store, self.probabilities, self.risk, border, *sizes)


class _Local:
    """A value that copies share, and that does not travel."""

    def __init__(self, value: Any = None) -> None:
        self.value = value

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), ()

    def __deepcopy__(self, memo: object) -> "_Local":
        return self


class _Totals:
    """The first stage costs its mean, and keeps within the bounds of all scenarios."""

    def __init__(self, first: Scenario, risk: Risk | None) -> None:
        self._first, self._risk, self._nonzeros = np.append(first.first_cost, first.offset), risk, 0
        self.mean, self._lower, self._upper = self._first.copy(), first.first_lower, first.first_upper
        self._first_costs = Counter[bytes]()
        self.add(first, 0.0)

    def add(self, scenario: Scenario, probability: float) -> None:
        # By differences, so that a cost which all scenarios share is exact.
        self.mean += probability * (np.append(scenario.first_cost, scenario.offset) - self._first)
        self._lower = np.maximum(self._lower, scenario.first_lower)
        self._upper = np.minimum(self._upper, scenario.first_upper)
        self._nonzeros += scenario.matrices.own.nnz + scenario.matrices.linked.nnz
        if self._risk:
            self._nonzeros += int(np.count_nonzero(scenario.cost)) + 2
            self._first_costs[scenario.first_cost.tobytes()] += 1

    def nonzeros(self) -> int:
        beyond_mean = (np.count_nonzero(np.frombuffer(key) != self.mean[:-1]) for key in self._first_costs)
        return int(self._nonzeros + np.dot(list(beyond_mean), list(self._first_costs.values())))

    def border(self, first: FirstStage) -> Border:
        cost, lower, upper, matrix = self.mean[:-1], self._lower, self._upper, first.matrix
        uncross(lower, upper)
        for at in np.flatnonzero(lower > upper)[:1]:
            raise InputError(
                f"the first-stage variable {quoted(first.cols[at])} is at least {lower[at]:.15g} in one scenario and "
                f"at most {upper[at]:.15g} in another, so the model is infeasible as written"
            )
        if self._risk:
            cost, lower, upper = np.append(cost, self._risk.weight), np.append(lower, -np.inf), np.append(upper, np.inf)
            matrix = sp.csr_array((matrix.data, matrix.indices, matrix.indptr), (len(first.rows), len(cost)))
        places = np.arange(len(cost)), np.arange(len(first.rows))
        return Border(matrix, cost, lower, upper, first.row_lower, first.row_upper, *places, linking_rows=0)


class WeightedBlocks(ScenarioBlocks):
    def __init__(
        self,
        scenarios: ScenarioStore,
        probabilities: Floats,
        risk: Risk | None,
        border: Border,
        cols: Ints,
        rows: Ints,
        nonzeros: int,
    ) -> None:
        """`border` is the one before any changes."""
        super().__init__(cols, rows, nonzeros)
        self.scenarios, self._probabilities, self._risk, self.border = scenarios, probabilities, risk, border
        self._with_tails = _Local()

    def block(self, index: int, cols: slice, rows: slice) -> Block:
        scenario, probability = self.scenarios[index], self._probabilities.item(index)
        if not self._risk:
            return Block(scenario.matrices, probability * scenario.cost, *scenario[2:6], cols, rows)
        shared = self._with_tails.value = self._with_tails.value or WeakValueDictionary[Any, BlockMatrices]()
        key = scenario.matrices, scenario.cost.tobytes(), scenario.first_cost.tobytes()
        if (matrices := shared.get(key)) is None:
            matrices = shared[key] = self._risk.matrices(scenario, self.border.cost[:-1])
        return self._risk.block(scenario, matrices, probability, cols, rows)


class ScenarioNames(RepeatedNames):
    """The first stage's as they are, and then NAME@SCENARIO."""

    def __init__(
        self, first: Names, names: Sequence[tuple[Names, ...]], axis: int, last: Names, labels: Sequence[str]
    ) -> None:
        """`last` ends each scenario's names."""
        stems = {key: [*each[axis], *last] for key, each in {id(each): each for each in names}.items()}
        self._runs = [(list(first), "")]
        self._runs += [(stems[id(each)], f"@{label}") for each, label in zip(names, labels, strict=True)]
        self.counts: Ints = np.array([len(stems) for stems, _ in self._runs])
        self._ends = np.cumsum(self.counts)

    def __len__(self) -> int:
        return int(self._ends[-1])

    def name(self, index: int) -> str:
        run = int(np.searchsorted(self._ends, index, side="right"))
        stems, suffix = self._runs[run]
        return stems[index - self._ends.item(run)] + suffix

    def runs(self) -> Iterator[tuple[list[str], str]]:
        return iter(self._runs)
