"""The verifier. It alone grants a status, from the vectors and the user's own LP. It shares nothing with the method.

An LP is checked in parts, whose tallies add up. So any number of processes can each take some of its blocks.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from arrowlp_core.arrays import SLAB_ENTRIES, Floats, Ints, Sparse, row_slabs, slab_of
from arrowlp_core.files import spill
from arrowlp_core.model.arrow import Block, BlockMatrices, BlockProblem, Border
from arrowlp_core.model.base import Model
from arrowlp_core.model.problem import Problem
from arrowlp_core.model.stacks import stacks
from arrowlp_core.model.units import Units, units_of
from arrowlp_core.verify.tally import Claim, KktErrors, Part, Slab, Tally

BorderSums = list[tuple[Ints, NDArray[np.longdouble]]]
"""Where each sum is not zero, and its entries there. A worker's blocks may touch little of a long border."""


class Coupling:
    """Multiplies blocks out at the border's x and y, and sums what they add to the border's Ax and A'y."""

    def __init__(self, border: Border, units: Units, x: Floats, y: Floats, claim: Claim = "pair") -> None:
        self.border, self.units, self._claim = border, units, claim
        self.x, self.y = admissible(border, x, y, claim)
        # With the extra digits, it hardly matters how many processes share these long sums.
        sizes = y, x, x if claim == "row ray" else y
        self.ax, self.aty, self.terms = (np.zeros(len(vector), np.longdouble) for vector in sizes)
        self._matrices: BlockMatrices | None = None
        self._own: Sparse = None

    def block_part(self, block: Block, x: Floats, y: Floats) -> Part:
        matrices, linking = block.matrices, self.border.linking_rows
        x, y = admissible(block, x, y, self._claim)
        if matrices is not self._matrices:
            self._matrices, self._linked_transposed = matrices, matrices.linked.T
            self._linked_ax, self._priced = matrices.linked @ self.x, matrices.usage.T @ self.y[:linking]
        if matrices.own is not self._own:
            self._own, self._own_transposed = matrices.own, matrices.own.T
            self._own_sizes, self._block_units = magnitudes(matrices.own), self.units.of_block(matrices.own)
        if linking:
            usage = matrices.usage @ x
            self.ax[:linking] += usage
            if self._claim == "pair":
                self.terms[:linking] += np.abs(usage)
        self.aty += self._linked_transposed @ y.astype(np.longdouble)
        ax, aty = matrices.own @ x + self._linked_ax, self._own_transposed @ y + self._priced
        return Part(block, x, y, ax, aty, self._block_units, self._block_terms(matrices, x, y))

    def _block_terms(self, matrices: BlockMatrices, x: Floats, y: Floats) -> Floats:
        if self._claim == "pair":
            return np.asarray(self._own_sizes @ (np.abs(x) + self._block_units.cols) + np.abs(self._linked_ax))
        linked, usage, linking = magnitudes(matrices.linked), magnitudes(matrices.usage), self.border.linking_rows
        if self._claim == "row ray":
            self.terms += linked.T @ np.abs(y)
            return np.asarray(self._own_sizes.T @ np.abs(y) + usage.T @ np.abs(self.y[:linking]))
        self.terms[:linking] += usage @ np.abs(x)
        return np.asarray(self._own_sizes @ np.abs(x) + linked @ np.abs(self.x))

    def sums(self) -> BorderSums:
        return [(at := np.flatnonzero(each), each[at]) for each in (self.ax, self.aty, self.terms)]

    def merge(self, other: BorderSums) -> None:
        for own, (at, added) in zip((self.ax, self.aty, self.terms), other, strict=True):
            own[at] += added

    def border_part(self) -> Part:
        """Once all blocks are in."""
        alone = _part(self.border, self.units, self.x, self.y, self._claim)
        sums = self.ax + alone.ax, self.aty + alone.aty, self.terms + alone.terms
        ax, aty, terms = (each.astype(float) for each in sums)
        return alone._replace(ax=ax, aty=aty, terms=terms)


def measure(model: Model, x: Floats, y: Floats, units: Units | None = None) -> KktErrors:
    """The figures of a primal-dual pair. Here and below, a caller that has `units_of(model)` may save their making."""
    new, units = spill.long_vector if spill.is_spilled(x) else np.empty, units or units_of(model)
    tally, activities, reduced_costs = Tally("pair", model.maximize), new(model.num_rows), new(model.num_cols)
    with np.errstate(all="ignore"):
        for part, cols, rows in parts(model, units, x, y, activities, reduced_costs):
            tally.add(part)
            activities[rows], reduced_costs[cols] = part.ax, part.lp.cost - part.aty
    return tally.figures(model.offset, units, activities, reduced_costs)


def proves_infeasible(model: Model, ray: Floats, units: Units | None = None) -> bool:
    """With zero costs, the ray's dual objective is positive, and no reduced cost points at an infinite bound."""
    return tally_of_ray(model, units or units_of(model), "row ray", ray).proves_ray()


def proves_unbounded(model: Model, x: Floats, ray: Floats, feasibility: float, units: Units | None = None) -> bool:
    """`x` is feasible, and the ray improves the objective while crossing no finite bound."""
    units = units or units_of(model)
    feasible = not measure(model, x, np.zeros(model.num_rows), units).infeasibility(feasibility)
    return feasible and tally_of_ray(model, units, "column ray", ray).proves_ray()


def tally_of_ray(model: Model, units: Units, claim: Claim, ray: Floats) -> Tally:
    x, y = (np.zeros(model.num_cols), ray) if claim == "row ray" else (ray, np.zeros(model.num_rows))
    tally = Tally(claim, model.maximize)
    with np.errstate(all="ignore"):
        for part, _, _ in parts(model, units, x, y, claim=claim):
            tally.add(part)
    return tally


def admissible(lp: Problem | Block | Border, x: Floats, y: Floats, claim: Claim) -> tuple[Floats, Floats]:
    """A ray loses its entries that point at a forbidden side. A NaN stays."""
    if claim == "row ray":
        return x, y * np.isfinite(np.where(y > 0, lp.row_lower, lp.row_upper))
    return (x * np.isinf(np.where(x > 0, lp.col_upper, lp.col_lower)) if claim == "column ray" else x), y


def magnitudes(matrix: Sparse) -> Sparse:
    """Unlike `abs`, this neither copies nor sorts the indices."""
    return sp.csr_array((np.abs(matrix.data), matrix.indices, matrix.indptr), matrix.shape)


def _part(lp: Problem | Border, units: Units, x: Floats, y: Floats, claim: Claim) -> Part:
    (x, y), sizes = admissible(lp, x, y, claim), magnitudes(lp.matrix)
    terms = sizes.T @ np.abs(y) if claim == "row ray" else sizes @ (np.abs(x) + (units.cols if claim == "pair" else 0))
    return Part(lp, x, y, lp.matrix @ x, lp.matrix.T @ y, units, terms)


def submatrices(model: Model) -> Iterator[tuple[Sparse, Ints | slice, Ints | slice]]:
    """Every entry of the matrix once, with where each submatrix's rows and columns stand."""
    if isinstance(model, Problem):
        yield model.matrix, slice(None), slice(None)
        return
    assert isinstance(model, BlockProblem)
    border = model.border
    yield border.matrix, border.rows, border.cols
    for block, _, _ in stacks(model.blocks):
        yield block.matrices.own, block.rows, block.cols
        yield block.matrices.linked, block.rows, border.cols
        yield block.matrices.usage, border.rows[: border.linking_rows], block.cols


def _slabs(lp: Problem, units: Units, x: Floats, y: Floats) -> Iterator[tuple[Part, slice, slice]]:
    """A pair's columns and then its rows, in runs, so that no scratch array is as large as the matrix."""
    sizes, none = np.abs(x) + units.cols, slice(0, 0)

    def part(cols: slice, rows: slice, ax: Floats, aty: Floats, terms: Floats) -> tuple[Part, slice, slice]:
        sides = lp.col_lower[cols], lp.col_upper[cols], lp.row_lower[rows], lp.row_upper[rows]
        own_units = replace(units, cols=units.cols[cols], rows=units.rows[rows])
        return Part(Slab(cols, rows, lp.cost[cols], *sides), x[cols], y[rows], ax, aty, own_units, terms), cols, rows

    aty = lp.matrix.T @ y
    for start in range(0, len(x), SLAB_ENTRIES):
        cols = slice(start, start + SLAB_ENTRIES)
        yield part(cols, none, y[none], aty[cols], y[none])
    for rows in row_slabs(lp.matrix):
        slab = slab_of(lp.matrix, rows)
        yield part(none, rows, slab @ x, x[none], magnitudes(slab) @ sizes)


def parts(
    model: Model, units: Units, x: Floats, y: Floats, *filled: Floats, claim: Claim = "pair"
) -> Iterator[tuple[Part, Ints | slice, Ints | slice]]:
    """Every column and row of the LP once, a part at a time, with where the part's columns and rows stand.

    Vectors that live on disk give up their memory along the way: `x`, `y`, and those that the caller fills.
    """
    if isinstance(model, Problem) and claim == "pair" and model.nonzeros > SLAB_ENTRIES:
        yield from _slabs(model, units, x, y)
        return
    if isinstance(model, Problem):
        yield _part(model, units, x, y, claim), slice(None), slice(None)
        return
    assert isinstance(model, BlockProblem)
    border = model.border
    coupling = Coupling(border, units, x[border.cols], y[border.rows], claim)
    unreleased = 0
    for block, _, _ in stacks(model.blocks):
        yield coupling.block_part(block, x[block.cols], y[block.rows]), block.cols, block.rows
        if (unreleased := unreleased + len(block.cost) + len(block.row_lower)) >= spill.SPAN:
            spill.release(x, y, *filled)
            unreleased = 0
    yield coupling.border_part(), border.cols, border.rows
