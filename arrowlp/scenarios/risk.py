"""Conditional value at risk, as the rows and columns of Rockafellar and Uryasev (2000).

With s = 1 for a cost and -1 for a profit, each scenario has the row  s·threshold + excess >= s·outcome.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from arrowlp.scenarios.scenario import Scenario
from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.model.arrow import Block, BlockMatrices

THRESHOLD, EXCESS, TAIL = "cvar_threshold", "cvar_excess", "cvar_tail"


class Risk(NamedTuple):
    """The objective is (1 - weight) times the mean, plus weight times the mean of the worst 1 - level."""

    level: float
    weight: float
    sign: float

    def of(self, outcomes: Floats, probabilities: Floats) -> float:
        worst_first = np.argsort(-self.sign * outcomes)
        in_tail = np.diff(np.minimum(np.cumsum(probabilities[worst_first]), 1 - self.level), prepend=0.0)
        tail = in_tail @ outcomes[worst_first] / (1 - self.level)
        return float((1 - self.weight) * (probabilities @ outcomes) + self.weight * tail)

    def matrices(self, scenario: Scenario, mean_first_cost: Floats) -> BlockMatrices:
        """The mean cost of the first stage is certain, so it stands outside the outcome."""
        own = _with_last_row(scenario.matrices.own, np.append(-self.sign * scenario.cost, 1.0))
        beyond_mean = scenario.first_cost - mean_first_cost
        linked = _with_last_row(scenario.matrices.linked, self.sign * np.append(-beyond_mean, 1.0))
        return BlockMatrices(own, linked, sp.csr_array((0, own.shape[1])))

    def block(self, scenario: Scenario, matrices: BlockMatrices, probability: float, cols: slice, rows: slice) -> Block:
        excess_cost = self.sign * self.weight / (1 - self.level)
        return Block(
            matrices,
            probability * np.append((1 - self.weight) * scenario.cost, excess_cost),
            np.append(scenario.col_lower, 0.0),
            np.append(scenario.col_upper, np.inf),
            np.append(scenario.row_lower, self.sign * scenario.offset),
            np.append(scenario.row_upper, np.inf),
            cols,
            rows,
        )


def _with_last_row(matrix: Sparse, row: Floats) -> Sparse:
    at = np.flatnonzero(row).astype(np.int32)
    starts = np.append(matrix.indptr, matrix.nnz + len(at)).astype(np.int32)
    arrays = np.append(matrix.data, row[at]), np.append(matrix.indices, at), starts
    return sp.csr_array(arrays, (matrix.shape[0] + 1, len(row)))
