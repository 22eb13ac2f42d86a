"""A stochastic program as a model: its deterministic equivalent, never built whole."""

import hashlib
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.formats.smps.subtrees import Span, Subtrees
from arrowlp_core.formats.smps.tree import first_scenario
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_core.model.names import LazyNames, RepeatedNames


class StochasticProgram(BlockProblem):
    blocks: Subtrees
    col_names: "NodeNames"
    row_names: "NodeNames"
    core_path: str | None = None
    """The file that it was read from."""
    read_again: Callable[..., Model]
    """As it was read, but for the arguments that are given."""

    def __init__(
        self,
        subtrees: Subtrees,
        col_names: list[list[str]],
        row_names: list[list[str]],
        scenario_names: Sequence[str],
        *,
        name: str,
        maximize: bool,
        offsets: Floats,
    ) -> None:
        """The names are the core's, stage by stage. `offsets` has the constant of each scenario, or one for all."""
        self.name, self.maximize, self.read_options = name, maximize, {}
        probabilities = subtrees.levels[-1].probabilities
        self.offset = math.fsum(probabilities * offsets) if offsets.ndim else float(offsets)
        self.offsets = np.broadcast_to(offsets, len(probabilities))
        self.blocks = subtrees
        self.take_border(subtrees.border())
        self.col_names = NodeNames(subtrees, subtrees.col_starts, col_names, scenario_names)
        self.row_names = NodeNames(subtrees, subtrees.row_starts, row_names, scenario_names)

    @property
    def num_scenarios(self) -> int:
        return len(self.blocks.levels[-1])

    @property
    def first_stage_cols(self) -> int:
        return self.blocks.stages[0].num_cols

    @property
    def nonzeros(self) -> int:
        total = 0
        for stage, level in zip(self.blocks.stages, self.blocks.levels, strict=True):
            pattern = stage.entries.values
            total += len(level) * (len(pattern.base) - len(pattern.places))
            total += int(np.count_nonzero(level.values[:, pattern.sources]))
        return total

    def unchanged_digest(self) -> str:
        sha = hashlib.sha256(repr(("tree", self.blocks.cut, self.maximize, self.offset + 0.0)).encode())
        for stage, level in zip(self.blocks.stages, self.blocks.levels, strict=True):
            entries = stage.entries
            arrays = [level.parents, level.probabilities, level.values, entries.rows, entries.col_stages, entries.cols]
            for part in (
                stage.cost,
                stage.col_lower,
                stage.col_upper,
                stage.row_lower,
                stage.row_upper,
                entries.values,
            ):
                arrays += [part.base, part.places, part.sources, part.shifts]
            for array in arrays:
                sha.update(repr(array.shape).encode())
                sha.update(np.ascontiguousarray(array + 0.0, "<f8").ravel().data)  # adding zero turns -0.0 into 0.0
        return f"sha256:{sha.hexdigest()}"


class NodeNames(RepeatedNames):
    """NAME@SCENARIO, after the first scenario that passes the node. The first stage keeps the core's names."""

    def __init__(self, subtrees: Subtrees, starts: Ints, names: list[list[str]], scenarios: Sequence[str]) -> None:
        self._subtrees, self._starts, self._names, self._scenarios = subtrees, starts, names, scenarios

    def __len__(self) -> int:
        return int(self._starts[-1])

    def name(self, index: int) -> str:
        block = int(np.searchsorted(self._starts, index, side="right")) - 1
        place = index - (int(self._starts[block]) if block >= 0 else 0)
        for stage, first, end in self._spans(block):
            names = self._names[stage]
            if place < (end - first) * len(names):
                return self.of_node(stage, first + place // len(names), place % len(names))
            place -= (end - first) * len(names)
        raise IndexError(index)

    def of_node(self, stage: int, node: int, place: int) -> str:
        return self._names[stage][place] + self._suffix(stage, node)

    def runs(self) -> Iterator[tuple[list[str], str]]:
        for block in range(-1, len(self._subtrees)):
            for stage, first, end in self._spans(block):
                for node in range(first, end):
                    yield self._names[stage], self._suffix(stage, node)

    def _spans(self, block: int) -> list[Span]:
        return self._subtrees.border_spans if block < 0 else self._subtrees.spans(block)

    def _suffix(self, stage: int, node: int) -> str:
        return f"@{self._scenarios[first_scenario(self._subtrees.levels, stage, node)]}" if stage else ""


class ScenarioNumbers(LazyNames):
    """s1, s2, ... for scenarios that the file does not name."""

    def __init__(self, count: int) -> None:
        self._count = count

    def __len__(self) -> int:
        return self._count

    def name(self, index: int) -> str:
        return f"s{index + 1}"
