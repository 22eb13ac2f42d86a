"""A two-stage program scenario by scenario, whether it was built in Python or read from SMPS files."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy.sparse as sp

from arrowlp.scenarios.program import BuiltProgram
from arrowlp.scenarios.risk import Risk
from arrowlp.scenarios.scenario import Scenario, Scenarios
from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.errors import InputError
from arrowlp_core.formats.smps.program import StochasticProgram
from arrowlp_core.formats.smps.subtrees import Subtrees
from arrowlp_core.model.arrow import Block, BlockMatrices, BlockProblem, Border
from arrowlp_core.model.names import RepeatedNames


@dataclass(frozen=True, eq=False)
class _Leaves:
    subtrees: Subtrees
    border: Border
    offsets: Floats

    def __len__(self) -> int:
        return len(self.subtrees)

    def __getitem__(self, index: int, /) -> Scenario:
        block, border = self.subtrees[index], self.border
        cost = self.subtrees.stages[1].cost.fill(self.subtrees.levels[1].values[index : index + 1])
        second = cost, block.col_lower, block.col_upper, block.row_lower, block.row_upper
        first = border.cost, border.col_lower, border.col_upper
        return Scenario(block.matrices, *second, *first, border.rows, self.offsets.item(index))


@dataclass(frozen=True, eq=False)
class Stages:
    """It holds no names, since it travels to the workers."""

    scenarios: Scenarios
    probabilities: Floats
    risk: Risk | None
    border: Border
    unchanged_border: Border

    @property
    def first_stage_cols(self) -> int:
        """The border's, less CVaR's threshold."""
        return len(self.border.cost) - bool(self.risk)

    def scenario(self, index: int) -> Scenario:
        """With the changes that were made to the model's first stage."""
        scenario, new, old = self.scenarios[index], self.border, self.unchanged_border
        first = slice(len(scenario.first_cost))
        return scenario._replace(
            first_cost=scenario.first_cost + (new.cost - old.cost)[first],
            first_lower=np.where((new.col_lower != old.col_lower)[first], new.col_lower[first], scenario.first_lower),
            first_upper=np.where((new.col_upper != old.col_upper)[first], new.col_upper[first], scenario.first_upper),
        )

    def alone(self, index: int, weight: float = 1.0, cols: slice = slice(0), rows: slice = slice(0)) -> Block:
        """The scenario's whole LP, with its first stage before its second."""
        scenario = self.scenario(index)
        shared = scenario.shared_rows
        return Block(
            self._whole_matrices(scenario.matrices, tuple(shared.tolist())),
            weight * np.append(scenario.first_cost, scenario.cost),
            np.append(scenario.first_lower, scenario.col_lower),
            np.append(scenario.first_upper, scenario.col_upper),
            np.append(self.border.row_lower[shared], scenario.row_lower),
            np.append(self.border.row_upper[shared], scenario.row_upper),
            cols,
            rows,
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @cached_property
    def _whole_matrices(self) -> Any:
        border = self.border.matrix[:, : self.first_stage_cols]

        @lru_cache(maxsize=1)
        def joined(matrices: BlockMatrices, shared: tuple[int, ...]) -> BlockMatrices:
            top, below = border[list(shared)], sp.hstack([matrices.linked, matrices.own], "csr")
            top.resize(len(shared), below.shape[1])
            whole: Sparse = sp.vstack([top, below], "csr")
            return BlockMatrices(whole, sp.csr_array((whole.shape[0], 0)), sp.csr_array((0, whole.shape[1])))

        return joined


def require_stochastic(model: object, purpose: str) -> BuiltProgram | StochasticProgram:
    if isinstance(model, BuiltProgram | StochasticProgram):
        return model
    what = "has no scenarios"
    if getattr(model, "changes", None):
        what = "was changed beyond its first stage, and so is a plain LP"
    raise InputError(f"{purpose} needs a stochastic program, from SMPS files or from two_stage. This model {what}")


def stages_of(model: object, purpose: str) -> Stages:
    model = require_stochastic(model, purpose)
    if isinstance(model, BuiltProgram):
        return Stages(model.blocks.scenarios, model.probabilities, model.risk, model.border, model.blocks.border)
    if (count := len(model.blocks.levels)) != 2:
        raise InputError(f"{purpose} is for programs with two stages, and this one has {count}")
    border = model.blocks.border()
    leaves = _Leaves(model.blocks, border, model.offsets)
    return Stages(leaves, model.blocks.levels[1].probabilities, None, model.border, border)


def names_of(model: BlockProblem) -> tuple[list[str], list[list[str]], list[list[str]]]:
    """Of the scenarios, and of the columns and the rows: the border's first, and then each scenario's own."""
    if not (isinstance(model.col_names, RepeatedNames) and isinstance(model.row_names, RepeatedNames)):
        raise InputError("the model's names were replaced, so they no longer tell its scenarios")
    cols, rows = list(model.col_names.runs()), list(model.row_names.runs())
    return [suffix[1:] for _, suffix in cols[1:]], [stems for stems, _ in cols], [stems for stems, _ in rows]
