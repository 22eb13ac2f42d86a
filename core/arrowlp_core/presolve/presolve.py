"""Applying the reductions in turn while they pay, and undoing them in reverse."""

import operator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arrowlp_core.arrays import SLAB_ENTRIES, Floats, Ints, Mask, Sparse
from arrowlp_core.deadline import check_stop
from arrowlp_core.files.cores import on_all_cores
from arrowlp_core.highs import Lp
from arrowlp_core.native.rows import Rows
from arrowlp_core.presolve.doubleton_equations import doubleton_equations
from arrowlp_core.presolve.fixed_columns import fixed_columns
from arrowlp_core.presolve.implied_rows import implied_rows
from arrowlp_core.presolve.layout import PRESOLVE, Restriction
from arrowlp_core.presolve.parallel_rows import parallel_rows
from arrowlp_core.presolve.reduction import Held, MovesDuals, Postsolve, Reduction, Vectors
from arrowlp_core.presolve.singleton_rows import singleton_rows
from arrowlp_core.presolve.slack_columns import slack_columns

REDUCTIONS: tuple[Reduction, ...] = (
    singleton_rows,
    fixed_columns,
    doubleton_equations,
    slack_columns,
    implied_rows,
    parallel_rows,
)
# A pass costs about as much as an iteration, so another follows only one that removes this share of the LP.
WORTHWHILE = 0.02
MOST_PASSES = 30


class _Step(NamedTuple):
    kept_rows: Mask
    kept_cols: Mask
    postsolve: Postsolve | None


@dataclass(frozen=True, eq=False)
class Presolved:
    """The way back from the smaller LP."""

    offset: float
    rows: Ints
    """Where its rows stand in the LP that was given; `cols` likewise."""
    cols: Ints
    steps: tuple[_Step, ...]

    def reduced(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The smaller LP's pair. It is optimal if the given one is."""
        y = y.copy()
        for kept_rows, _, postsolve in self.steps:
            if isinstance(postsolve, MovesDuals):
                postsolve.redo(y)
            y = y[kept_rows]
        return x[self.cols], y

    def restored(self, x: Floats, y: Floats, reduced_costs: Floats, as_rays: bool = False) -> tuple[Floats, Floats]:
        """The reduced costs of a ray are -A'y."""
        vectors = Vectors(x.copy(), y.copy(), reduced_costs.copy(), 0.0 if as_rays else 1.0)
        for kept_rows, kept_cols, postsolve in reversed(self.steps):
            vectors.x, vectors.y = _spread(vectors.x, kept_cols), _spread(vectors.y, kept_rows)
            vectors.reduced_costs = _spread(vectors.reduced_costs, kept_cols)
            if postsolve is not None:
                postsolve.undo(vectors)
        return vectors.x, vectors.y


def presolve(lp: Lp, held: Held | None = None, reductions: tuple[Reduction, ...] = REDUCTIONS) -> tuple[Lp, Presolved]:
    """The entries of each row must be sorted."""
    lp, held = lp._replace(matrix=lp.matrix.tocsr()), held or Held()
    rows, cols = (np.arange(size, dtype=lp.matrix.indptr.dtype) for size in lp.matrix.shape)
    offset, steps, idle = 0.0, [], set[Reduction]()
    for _ in range(MOST_PASSES):
        size = len(rows) + len(cols)
        for reduction in (each for each in reductions if each not in idle):
            check_stop()
            reduced = reduction(lp, held)
            if not len(reduced.rows) + len(reduced.cols):
                idle.add(reduction)
                continue
            idle.clear()
            kept_rows, kept_cols = np.ones(len(rows), bool), np.ones(len(cols), bool)
            kept_rows[reduced.rows], kept_cols[reduced.cols] = False, False
            lp, offset = _restricted(reduced.lp, kept_rows, kept_cols), offset + reduced.offset
            rows, cols = rows[kept_rows], cols[kept_cols]
            held = Held(_renumbered(held.rows, kept_rows), _renumbered(held.cols, kept_cols))
            steps.append(_Step(kept_rows, kept_cols, reduced.postsolve))
        if size - len(rows) - len(cols) <= WORTHWHILE * size:
            break
    return lp, Presolved(offset, rows, cols, tuple(steps))


def _restricted(lp: Lp, rows: Mask, cols: Mask) -> Lp:
    def of_matrix() -> Sparse:
        new_columns = np.cumsum(cols, dtype=np.int32) * cols - 1
        result = Rows.with_room(int(np.count_nonzero(rows)), lp.matrix.nnz)
        given = {"matrix": Rows.of(lp.matrix), "rows": len(rows), "kept_rows": rows.view(np.int8)}
        PRESOLVE("restrict", Restriction(**given, new_columns=new_columns, result=result))
        return result.filled(int(np.count_nonzero(cols)))

    def of_vectors() -> dict[str, Floats]:
        kept = dict.fromkeys(("cost", "col_lower", "col_upper"), cols) | dict.fromkeys(("row_lower", "row_upper"), rows)
        return {name: getattr(lp, name)[each] for name, each in kept.items() if not each.all()}

    matrix, vectors = on_all_cores(operator.call, [of_matrix, of_vectors], None if lp.matrix.nnz > SLAB_ENTRIES else 1)
    return lp._replace(matrix=matrix, **vectors)


def _renumbered(places: Ints, kept: Mask) -> Ints:
    return (np.cumsum(kept) - 1)[places] if len(places) else places


def _spread(values: Floats, kept: Mask) -> Floats:
    if len(values) == len(kept):
        return values
    spread = np.zeros(len(kept))
    spread[kept] = values
    return spread
