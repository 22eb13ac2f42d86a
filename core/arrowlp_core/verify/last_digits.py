"""Sums that miss a limit through rounding alone, and the change to a vector's last digits that mends them.

With terms of 1e10, a sum is a multiple of 2e-6, and the feasibility limit is nearly absolute. A reduced cost of 1e-16
that points at a bound of 1e15 costs the dual objective a tenth.
"""

from typing import TypeAlias

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Sparse, entry_rows, rows_of_entries
from arrowlp_core.deadline import check_stop

Range: TypeAlias = tuple[Floats, Floats]

# A sum is nudged only if it misses by less than this share of its terms.
ONLY_ROUNDING = 1e-10
MOST_PASSES = 40
# The passes end early after as much work as multiplying out this many entries. An entry of a missing sum counts more.
MOST_WORK, WORK_OF_A_CHOICE = 2e8, 100


def nudged(matrix: Sparse, vector: Floats, own: Range, sums: Range, allowed: Floats) -> Floats:
    """Within its `own` bounds, so that `matrix @ vector` misses the bounds of the `sums` by what is `allowed` at most.

    If that fails, it is the vector that came nearest.
    """
    random, best, least, steepest = np.random.default_rng(0), vector, np.inf, np.full(len(vector), np.nan)
    work = 0
    for done in range(MOST_PASSES):
        check_stop()
        values = matrix @ vector
        missing = np.clip(values, *sums) - values
        rows = np.flatnonzero(np.abs(missing) > allowed)
        if (excess := float((np.abs(missing[rows]) / allowed[rows]).sum())) < least:
            best, least = vector, excess
        entries, missing = matrix[rows], missing[rows]
        terms = abs(entries) @ np.abs(vector)
        rounding = ONLY_ROUNDING * (terms + abs(entries).sum(axis=1) * np.abs(vector).sum() / max(1, len(vector)))
        work += matrix.nnz + WORK_OF_A_CHOICE * entries.nnz
        if not len(rows) or (done and work > MOST_WORK) or (np.abs(missing) > rounding).any():
            break
        _find_steepest(matrix, allowed, entries.indices, steepest)
        # With room on the far side, aim a little beyond the bound, where the next nudge cannot undo this one.
        # Every other pass aims at the bound itself, for another sum may be this one's mirror image.
        has_room = ((sums[1] - sums[0])[rows] > rounding) * (done % 2)
        missing += np.sign(missing) * has_room * random.integers(0, 8, len(rows)) * np.spacing(terms)
        owner, cols = entry_rows(entries), entries.indices
        change = missing[owner] / entries.data
        moved = vector[cols] + np.copysign(np.maximum(np.abs(change), np.spacing(np.abs(vector[cols]))), change)
        fits = (own[0][cols] <= moved) & (moved <= own[1][cols])
        # The entry that disturbs other sums least, with some chance in it so that no two sums take turns for ever.
        harm = np.abs(moved - vector[cols]) * steepest[cols] * random.uniform(1, 3, len(cols))
        chosen = np.lexsort((np.where(fits, harm, np.inf), owner))[entries.indptr[:-1]]
        chosen, vector = chosen[fits[chosen]], vector.copy()
        vector[cols[chosen]] = moved[chosen]
    return best


def _find_steepest(matrix: Sparse, allowed: Floats, cols: Ints, steepest: Floats) -> None:
    """Of these columns, unless it is known: the largest entry, beside what its row is allowed to miss."""
    if len(new := cols[np.isnan(steepest[cols])]):
        is_new = np.zeros(len(steepest), bool)
        is_new[new], steepest[new] = True, 0.0
        places = np.flatnonzero(is_new[matrix.indices])
        rows = rows_of_entries(matrix, places)
        np.maximum.at(steepest, matrix.indices[places], np.abs(matrix.data[places]) / allowed[rows])
