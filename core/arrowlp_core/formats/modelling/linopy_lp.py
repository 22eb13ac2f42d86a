"""The LP of a linopy model, in linopy's order of rows and columns, and its solution handed back."""

import warnings
from typing import Any

import numpy as np
import scipy.sparse as sp
from linopy import constants

from arrowlp_core.arrays import Floats, Ints, Mask, Sparse
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.formats.modelling.coordinate_names import CoordinateNames
from arrowlp_core.formats.modelling.extracted import Extracted, has_feasible_point, refuse_integer
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result

# linopy takes a coefficient up to this for rounding noise, and drops it before any solver sees it.
_NOISE = 1e-10
_CONDITIONS = {"round_limit": "iteration_limit", "cancelled": "user_interrupt", "stalled": "suboptimal"}


def extract(model: Any, relax: bool, advice: str = "relax=True") -> Extracted:
    """`advice` is how the user would ask for `relax`."""
    _check(model, relax, advice)
    sanitize(model)
    arrays = model.matrices
    matrix = sp.csr_array((0, len(arrays.vlabels))) if arrays.A is None else arrays.A
    absent, tiny = _clean(matrix)
    row_names = CoordinateNames(model.constraints, arrays.clabels)
    if tiny.any():
        others = f", as are those of {tiny.sum() - 1:,} more" * bool(tiny.sum() > 1)
        warnings.warn(
            f'the coefficients of the constraint "{row_names[int(tiny.argmax())]}" are all below {_NOISE:g}{others}. '
            "linopy drops such a row for other solvers, but it counts for arrowlp, so the answers may differ",
            ModelWarning,
            stacklevel=2,
        )
    return Extracted(
        cost=arrays.c,
        matrix=matrix,
        row_lower=np.where((arrays.sense == "<") | absent, -np.inf, arrays.b),
        row_upper=np.where((arrays.sense == ">") | absent, np.inf, arrays.b),
        col_lower=arrays.lb,
        col_upper=arrays.ub,
        row_names=row_names,
        col_names=CoordinateNames(model.variables, arrays.vlabels),
        maximize=model.sense == "max",
    )


def unscaled_problem(model: Any, relax: bool) -> Problem:
    """For a solution that does not go back through linopy, which would undo its own scaling."""
    factors = (
        model.objective.scaling,
        *(item.solver_scaling.values for _, item in model.variables.items()),
        *(item.scaling.values for _, item in model.constraints.items()),
    )
    if any((np.asarray(each) != 1).any() for each in factors):
        raise InputError("the linopy model has scaling factors. Leave them out: arrowlp scales the LP itself")
    return Problem(**vars(extract(model, relax)))


def sanitize(model: Any) -> None:
    """Rows with an infinite side lose their labels."""
    model.constraints.sanitize_infinities()
    model.constraints.label_index.invalidate()


def linopy_answer(model: Any, result: Result) -> tuple[Any, Any]:
    """linopy's `Status` and `Solution`."""
    status = constants.Status.from_termination_condition(_CONDITIONS.get(result.status, result.status))
    solution = constants.Solution()
    if result.x is not None and result.objective is not None and has_feasible_point(result):
        solution.objective = result.objective
        solution.primal = by_label(model.variables, model.variables.label_index.vlabels, result.x)
        if result.y is not None:
            solution.dual = by_label(model.constraints, model.constraints.label_index.clabels, result.y)
    elif status.is_ok:
        # To linopy and PyPSA, "ok" promises a solution.
        status.status = constants.SolverStatus.warning
    return status, solution


def label_count(group: Any) -> int:
    return int(max((item.range[1] for _, item in group.items()), default=0))


def by_label(group: Any, labels: Ints, values: Floats) -> Floats:
    spread = np.full(label_count(group), np.nan)
    spread[labels] = values
    return spread


def _check(model: Any, relax: bool, advice: str) -> None:
    if model.objective.expression.empty:
        raise InputError("the model has no objective: call add_objective first")
    unsupported = [
        *(["a quadratic objective"] if model.is_quadratic else []),
        *(f'the semi-continuous variable "{name}"' for name in model.semi_continuous),
        *(f'a special ordered set on "{name}"' for name in model.variables.sos),
        *(f'the indicator constraint "{name}"' for name, rows in model.constraints.items() if rows.is_indicator),
    ]
    if unsupported:
        raise InputError(f"the model has {unsupported[0]}, and arrowlp solves linear programs only")
    for name in () if relax else (*model.binaries, *model.integers):
        if (model.variables[name].labels.values != -1).any():
            raise refuse_integer(name, advice)


def _clean(matrix: Sparse) -> tuple[Mask, Mask]:
    """Drop NaN, which is linopy's missing term, and noise beside a row's larger entries.

    Gives the rows of NaN alone, and those whose entries are all tiny, but not all zero.
    linopy's own `sanitize_zeros` would drop a row that is left empty, although `0 >= 5` makes a model infeasible.
    """
    sizes, lengths = np.abs(matrix.data), np.diff(matrix.indptr)
    largest, filled = np.zeros(len(lengths)), lengths > 0
    largest[filled] = np.fmax.reduceat(sizes, matrix.indptr[:-1][filled])
    matrix.data[~(sizes > _NOISE * np.repeat(np.minimum(largest, 1), lengths))] = 0
    matrix.eliminate_zeros()
    return np.isnan(largest), (largest > 0) & (largest <= _NOISE)
