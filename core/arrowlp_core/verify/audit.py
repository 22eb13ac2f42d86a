"""Checking a result against a model. Nothing that the result states is believed: all is computed again."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from arrowlp_core.arrays import Floats, Ints, Mask
from arrowlp_core.files import spill
from arrowlp_core.model.base import Model
from arrowlp_core.model.units import Units, units_of
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result, Shortfall, Status
from arrowlp_core.verify.basis import basis_faults
from arrowlp_core.verify.rays import exact_ray, meets_older_rule
from arrowlp_core.verify.tally import ROUNDING, Claim, KktErrors
from arrowlp_core.verify.verifier import measure, submatrices

# How far a stated number may lie from the computed one, over 1 + its size. Another machine may add in another order.
AGREEMENT = 1e-9
PRIMAL_FIGURES, DUAL_FIGURES = ("objective", "primal_residual"), ("dual_objective", "dual_residual")
PAIR_FIGURES = ("gap", "objective_error")
COLUMN_VECTORS = {"x": "columns.values", "reduced_costs": "columns.reduced_costs", "col_ray": "columns.ray"}
ROW_VECTORS = {"y": "rows.duals", "activities": "rows.activities", "row_ray": "rows.ray"}
FIELDS = COLUMN_VECTORS | ROW_VECTORS

Vectors = dict[str, Floats]


@dataclass(frozen=True)
class Verdict:
    """Whether a result holds. It is true when `reasons` is empty.

    The figures are computed from the result's vectors; one is None where the vector that it needs is missing.
    """

    status: str
    """What the result claims."""
    reasons: list[str]
    """Why it does not hold."""
    gap_limit: float
    feasibility_limit: float
    objective: float | None = None
    dual_objective: float | None = None
    gap: float | None = None
    primal_residual: float | None = None
    dual_residual: float | None = None
    objective_error: float | None = None
    rigorous_bound: float | None = None
    """If asked for: at most the optimum of a minimisation, or at least that of a maximisation, despite rounding."""
    rigorous_reason: str | None = None
    """Why there is no such bound."""
    rigorous_columns: tuple[str, ...] = ()
    """The columns that prevent one."""
    changes: tuple[dict[str, Any], ...] = ()
    """Those that the LP has, beside the model as it was read."""

    @property
    def ok(self) -> bool:
        return not self.reasons

    def __bool__(self) -> bool:
        return self.ok


def verify(model: Model, result: Result, gap: float | None = None, feasibility: float | None = None) -> Verdict:
    """Check the result's proof and every figure that it states, at its own limits unless others are given."""
    limits = Options(
        gap=result.gap_limit if gap is None else gap,
        feasibility=result.feasibility_limit if feasibility is None else feasibility,
    )
    reasons = list(_other_model(model, result))
    vectors, faults = _vectors(model, result)
    if faults:
        return Verdict(result.status, reasons + faults, limits.gap, limits.feasibility, changes=model.changes)

    x, y, units = vectors.get("x"), vectors.get("y"), units_of(model)
    measured = measure(
        model, np.zeros(model.num_cols) if x is None else x, np.zeros(model.num_rows) if y is None else y, units
    )
    known = PRIMAL_FIGURES * (x is not None) + DUAL_FIGURES * (y is not None)
    known += PAIR_FIGURES * (x is not None and y is not None)
    figures: dict[str, Any] = {name: float(getattr(measured, name)) for name in known}
    reasons += _unproven_status(model, units, result.status, vectors, measured, limits)
    reasons += _false_figures(result, figures)
    reasons += _false_products(model, vectors, "activities", measured.activities)
    reasons += _false_products(model, vectors, "reduced_costs", measured.reduced_costs)
    reasons += _false_basis(model, units, result, vectors, limits.feasibility)
    return Verdict(result.status, reasons, limits.gap, limits.feasibility, **figures, changes=model.changes)


def with_rigorous_bound(verdict: Verdict, model: Model, result: Result) -> Verdict:
    """The bound rests on the duals alone, so it is true even if the result does not hold."""
    from arrowlp_core.verify.rigorous.bound import rigorous_bound  # it loads SciPy's factorisations

    if verdict.dual_objective is None:
        return replace(verdict, rigorous_reason="a bound needs rows.duals, and the result has none that can be used")
    value, reason, columns = rigorous_bound(model, np.asarray(result.y, np.float64))
    return replace(verdict, rigorous_bound=value, rigorous_reason=reason, rigorous_columns=columns)


def _other_model(model: Model, result: Result) -> Iterator[str]:
    if result.digest is not None and result.digest != model.digest():
        yield "the result belongs to another model, or the model was changed: their digests differ"
    yield from _other_names("column", result.col_names, model.col_names)
    yield from _other_names("row", result.row_names, model.row_names)


def _other_names(noun: str, stated: Sequence[str], true: Sequence[str]) -> Iterator[str]:
    if stated is true or not len(stated):
        return
    if len(stated) != len(true):
        yield f"the result names {len(stated):,} {noun}s, but the model has {len(true):,}"
    elif any(map(operator.ne, stated, true)):
        for at, (name, expected) in enumerate(zip(stated, true, strict=True)):
            if name != expected and name != expected.replace(" ", "_"):  # as in a solution file that HiGHS wrote
                yield f'{noun} {at + 1} is "{name}" in the result, but "{expected}" in the model'
                return


def _vectors(model: Model, result: Result) -> tuple[Vectors, list[str]]:
    """Those that the result has, and what makes any of them unusable."""
    vectors, faults = {}, []
    for fields, names, noun in ((COLUMN_VECTORS, model.col_names, "columns"), (ROW_VECTORS, model.row_names, "rows")):
        for attribute, field in fields.items():
            if getattr(result, attribute) is None:
                continue
            vector = np.asarray(getattr(result, attribute), dtype=np.float64)
            if vector.shape == (len(names),):
                vectors[attribute] = vector
                for at in _failing(np.isfinite, vector)[:1]:
                    faults.append(f'{field} has {vector[at]} for "{names[at]}", which is not a finite number')
            elif vector.size:  # an empty list stands for no vector
                faults.append(f"{field} has {vector.size:,} entries, but the model has {len(names):,} {noun}")
    return vectors, faults


def _unproven_status(
    model: Model, units: Units, status: str, vectors: Vectors, errors: KktErrors, limits: Options
) -> Iterator[str]:
    proof = {"optimal": ("x", "y"), "infeasible": ("row_ray",), "unbounded": ("x", "col_ray")}.get(status, ())
    for ray in ("row_ray", "col_ray"):
        if ray in vectors and vectors[ray].size and ray not in proof:
            yield f"the result has {FIELDS[ray]}, which does not go with the status {status}"
    if status not in get_args(Status):
        yield f"{status!r} is not a status"
    elif missing := [FIELDS[attribute] for attribute in proof if attribute not in vectors]:
        yield f"the status {status} needs {' and '.join(missing)}, which the result lacks"
    elif status == "optimal":
        yield from _beyond(model, errors.shortfalls(limits.gap, limits.feasibility))
    elif status == "infeasible":
        yield from _false_ray(model, units, "row ray", vectors["row_ray"])
    elif status == "unbounded":
        infeasibility = list(_beyond(model, errors.infeasibility(limits.feasibility)))
        yield from infeasibility or _false_ray(model, units, "column ray", vectors["col_ray"])


def _false_ray(model: Model, units: Units, claim: Claim, ray: Floats) -> Iterator[str]:
    if exact_ray(model, units, claim, ray) is None:
        field, status = ("rows.ray", "infeasible") if claim == "row ray" else ("columns.ray", "unbounded")
        advice = ": it meets only the older rule, which let false rays pass. Solve the model again"
        yield f"{field} does not prove that the model is {status}{advice * meets_older_rule(model, units, claim, ray)}"


def _beyond(model: Model, shortfalls: list[Shortfall]) -> Iterator[str]:
    for figure, value, limit, place in shortfalls:
        units = " in the model's own units" if figure.startswith("scaled_") else ""
        where = f", at {place.named(model)}" if place else ""
        yield f"{figure.removeprefix('scaled_')} is {value:.3g}{units}, above the limit of {limit:g}{where}"


def _false_figures(result: Result, figures: dict[str, float]) -> Iterator[str]:
    for name in (*PRIMAL_FIGURES, *DUAL_FIGURES, *PAIR_FIGURES):
        stated, true = getattr(result, name), figures.get(name)
        if stated is None:
            continue
        if true is None:
            yield f"the result states {name} {stated:.12g}, but lacks the vectors that would show it"
        elif not math.isfinite(true) or not abs(stated - true) <= AGREEMENT * (1 + abs(true)):
            yield f"the result states {name} {stated:.12g}, but its vectors give {true:.12g}"


def _false_products(model: Model, vectors: Vectors, attribute: str, true: Floats) -> Iterator[str]:
    """Compare the stated activities with Ax, or the stated reduced costs with c - A'y."""
    stated, of_rows = vectors.get(attribute), attribute == "activities"
    if stated is None or not stated.size:
        return
    factor = "x" if of_rows else "y"
    if factor not in vectors:
        yield f"the result has {FIELDS[attribute]}, but lacks the {FIELDS[factor]} that would show them"
        return
    with np.errstate(all="ignore"):
        wrong = _failing(_agree, stated, true)
        if len(wrong):  # large terms that cancel leave more rounding
            wrong = _failing(_agree, stated, true, _rounding(model, vectors[factor], of_rows))
    for at in wrong[:1]:
        name = (model.row_names if of_rows else model.col_names)[at]
        others = f" ({len(wrong) - 1:,} more differ)" if len(wrong) > 1 else ""
        claim = f'{FIELDS[attribute]} has {stated[at]:.12g} for "{name}"'
        yield f"{claim}, but {FIELDS[factor]} give {true[at]:.12g}{others}"


def _false_basis(model: Model, units: Units, result: Result, vectors: Vectors, limit: float) -> Iterator[str]:
    if result.col_basis is None and result.row_basis is None:
        return
    if result.col_basis is None or result.row_basis is None or not {"x", "y"} <= vectors.keys():
        yield "a basis needs columns.basis, rows.basis, columns.values and rows.duals, and the result lacks some"
        return
    basis = np.asarray(result.col_basis, str), np.asarray(result.row_basis, str)
    yield from basis_faults(model, units, vectors["x"], vectors["y"], *basis, limit)


def _agree(stated: Floats, true: Floats, rounding: Floats | float = 0.0) -> Mask:
    return np.asarray(np.abs(stated - true) - AGREEMENT * (1 + np.abs(true)) - rounding <= 0)


def _failing(test: Callable[..., Mask], *vectors: Floats) -> Ints:
    """Where the entries fail a test. It is made a stretch at a time, as the vectors may live on disk."""
    found = (span.start + np.flatnonzero(~test(*(each[span] for each in vectors))) for span in spill.spans(*vectors))
    return np.concatenate([np.zeros(0, np.intp), *found])


def _rounding(model: Model, factor: Floats, of_rows: bool) -> Floats:
    """How far two orders of summation may take each entry of Ax, or of A'y: more for larger terms, and for many."""
    sizes, counts = np.zeros((2, model.num_rows if of_rows else model.num_cols))
    for matrix, rows, cols in submatrices(model):
        if of_rows:
            sizes[rows] += abs(matrix) @ np.abs(factor[cols])
            counts[rows] += np.diff(matrix.indptr)
        else:
            sizes[cols] += abs(matrix).T @ np.abs(factor[rows])
            counts[cols] += np.bincount(matrix.indices, minlength=matrix.shape[1])
    return np.asarray(sizes * np.maximum(ROUNDING, counts * np.finfo(float).eps))
