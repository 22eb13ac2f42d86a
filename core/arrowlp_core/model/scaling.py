"""The same LP in its own units. All factors are powers of two, so scaling changes no digit."""

import copy
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.units import Units

# The typical value and cost after scaling. Solvers' tolerances are absolute, and at these sizes they lie below the
# verifier's, and still well above rounding.
AMOUNT, COST = 16.0, 16.0


@dataclass(frozen=True, eq=False)
class Scaling:
    """What one unit of the scaled LP's columns, rows and objective is in the original."""

    cols: Floats
    rows: Floats
    objective: float

    @staticmethod
    def to(units: Units) -> "Scaling":
        objective = float(power_of_two(units.objective / (AMOUNT * COST)))
        return Scaling(power_of_two(units.cols / AMOUNT), power_of_two(units.rows / AMOUNT), objective)

    @property
    def duals(self) -> Floats:
        return self.objective / self.rows

    def applied(self, problem: Problem) -> Problem:
        scaled, matrix = copy.copy(problem), problem.matrix
        values = matrix.data * self.cols[matrix.indices] / np.repeat(self.rows, np.diff(matrix.indptr))
        scaled.matrix = sp.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)
        scaled.cost, scaled.offset = problem.cost * self.cols / self.objective, problem.offset / self.objective
        scaled.col_lower, scaled.col_upper = problem.col_lower / self.cols, problem.col_upper / self.cols
        scaled.row_lower, scaled.row_upper = problem.row_lower / self.rows, problem.row_upper / self.rows
        return scaled


def power_of_two(sizes: Floats | float) -> Floats:
    return np.asarray(np.exp2(np.round(np.log2(sizes))))
