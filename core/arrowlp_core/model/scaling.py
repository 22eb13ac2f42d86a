"""The same LP in its own units. All factors are powers of two, so scaling changes no digit."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints, Sparse
from arrowlp_core.model.mapped import Part
from arrowlp_core.model.noise import bound_sizes, without_noise
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.units import Units, units_of

# The typical value and cost after scaling. Solvers' tolerances are absolute, and at these sizes they lie below the
# verifier's, and still well above rounding.
AMOUNT, COST = 16.0, 16.0
NEGLIGIBLE_TERM = 1e-10  # of its row, in the LP's own units


@dataclass(frozen=True, eq=False)
class Scaling:
    """What one unit of the scaled LP's columns, rows and objective is in the original.

    A factor that all columns or rows share is an array without dimensions.
    """

    cols: Floats
    rows: Floats
    objective: float

    @staticmethod
    def to(units: Units) -> "Scaling":
        objective = float(power_of_two(units.objective / (AMOUNT * COST)))
        return Scaling(power_of_two(units.cols / AMOUNT), power_of_two(units.rows / AMOUNT), objective)

    @staticmethod
    def alike(units: Units) -> "Scaling":
        """One factor for all rows and columns, which leaves the matrix as it is."""
        amount = power_of_two(units.amount / AMOUNT)
        return Scaling(amount, amount, Scaling.to(units).objective)

    def of_point(self, cols: Ints, rows: Ints) -> Floats:
        """The factors of these columns' values, followed by those of these rows' duals."""
        parts = ((self.cols, cols), (self.duals, rows))
        return np.concatenate([factors[at] if factors.ndim else np.full(len(at), factors) for factors, at in parts])

    @property
    def duals(self) -> Floats:
        return np.asarray(self.objective / self.rows)

    def applied(self, problem: Problem) -> Problem:
        scaled, matrix = copy.copy(problem), problem.matrix
        values = matrix.data * self.cols[matrix.indices] / np.repeat(self.rows, np.diff(matrix.indptr))
        scaled.matrix = sp.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)
        scaled.cost, scaled.offset = problem.cost * self.cols / self.objective, problem.offset / self.objective
        scaled.col_lower, scaled.col_upper = problem.col_lower / self.cols, problem.col_upper / self.cols
        scaled.row_lower, scaled.row_upper = problem.row_lower / self.rows, problem.row_upper / self.rows
        return scaled

    def of_part(self, part: Part) -> Part:
        """Blocks go on sharing their matrices, so the scaling must be `alike`."""
        bounds = {
            name: getattr(part, name) / self.cols for name in ("col_lower", "col_upper", "row_lower", "row_upper")
        }
        return replace(part, cost=part.cost * self.cols / self.objective, **bounds)


def power_of_two(sizes: Floats | float) -> Floats:
    return np.asarray(np.exp2(np.round(np.log2(sizes))))


def without_negligible_entries(problem: Problem, find_units: Callable[[], Units] | None = None) -> Sparse:
    """What the methods work on. Noise would sway their scaling, and presolve would divide by it."""
    matrix = problem.matrix
    if (clean := without_noise(matrix, bound_sizes(problem.row_lower, problem.row_upper))) is matrix:
        return matrix
    noise, units = (matrix - clean).tocoo(), find_units() if find_units else units_of(problem)
    kept = np.abs(noise.data) * units.cols[noise.col] > NEGLIGIBLE_TERM * units.rows[noise.row]
    return clean + sp.csr_array((noise.data[kept], (noise.row[kept], noise.col[kept])), matrix.shape)
