"""Whether a basis describes the solution that it comes with. That its matrix is nonsingular is not checked."""

from collections.abc import Iterator

import numpy as np

from arrowlp_core.arrays import Floats, Mask, Words
from arrowlp_core.model.base import Model
from arrowlp_core.model.units import Units
from arrowlp_core.verify.verifier import parts


def basis_faults(
    model: Model, units: Units, x: Floats, y: Floats, col_basis: Words, row_basis: Words, limit: float
) -> Iterator[str]:
    """Each row has one basic entry. Those have no multiplier, and the others lie where the basis says.

    Both are judged in the LP's own units, to the feasibility `limit`.
    """
    if (col_basis.shape, row_basis.shape) != (x.shape, y.shape):
        yield f"the basis has {col_basis.size:,} columns and {row_basis.size:,} rows, which is not the model's size"
        return
    if (basic := np.count_nonzero(col_basis == "basic") + np.count_nonzero(row_basis == "basic")) != len(y):
        yield f"the basis has {basic:,} basic entries, but the model has {len(y):,} rows"
    wrong_cols, wrong_rows = np.zeros(len(x), bool), np.zeros(len(y), bool)
    col_worth, row_worth, cost = np.zeros(len(x)), np.zeros(len(y)), 0.0
    with np.errstate(all="ignore"):
        for (lp, values, duals, ax, aty, own, terms), cols, rows in parts(model, units, x, y):
            wrong_cols[cols] = _misplaced(col_basis[cols], values, lp.col_lower, lp.col_upper, own.cols, limit)
            wrong_rows[rows] = _misplaced(row_basis[rows], ax, lp.row_lower, lp.row_upper, own.rows + terms, limit)
            col_worth[cols], row_worth[rows] = np.abs(lp.cost - aty) * own.cols, np.abs(duals) * own.rows
            cost += float(lp.cost @ values)
    for noun, names, basis, wrong, worth, multiplier in (
        ("column", model.col_names, col_basis, wrong_cols, col_worth, "reduced cost"),
        ("row", model.row_names, row_basis, wrong_rows, row_worth, "dual"),
    ):
        for at in np.flatnonzero(wrong)[:1]:
            yield f'the basis has {noun} "{names[at]}" at "{basis[at]}", but its value is not there'
        for at in np.flatnonzero((basis == "basic") & ~(worth <= limit * max(units.all_terms, abs(cost))))[:1]:
            yield f'{noun} "{names[at]}" is basic, but its {multiplier} is not zero'


def _misplaced(basis: Words, values: Floats, lower: Floats, upper: Floats, scales: Floats, limit: float) -> Mask:
    at_zero = (basis == "zero") & np.isinf(lower) & np.isinf(upper)
    stated = np.select(
        [basis == "basic", basis == "lower", basis == "upper", at_zero], [values, lower, upper, 0], np.nan
    )
    return np.asarray(~(np.isfinite(stated) & (np.abs(values - stated) <= limit * (np.abs(stated) + scales))))
