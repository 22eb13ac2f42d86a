"""`linprog` with SciPy's arguments and result."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import OptimizeResult, OptimizeWarning

from arrowlp.bridges._common import NamesOnDemand, solve_extracted, summary
from arrowlp.bridges._options import SOLVER_OPTIONS
from arrowlp_core.arrays import Floats, Sparse
from arrowlp_core.errors import InputError
from arrowlp_core.formats.modelling.extracted import Extracted, has_feasible_point, refuse_integer
from arrowlp_core.results.result import Result

_SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex")
_STATUS_CODES = {"optimal": 0, "running": 0, "infeasible": 2, "unbounded": 3, "stalled": 4}
_LIMIT_REACHED = 1
_TOLERANCES = ("primal_feasibility_tolerance", "dual_feasibility_tolerance")


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str | None = None,
    callback: Callable[[Any], object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    ub_blocks: Any = None,
    eq_blocks: Any = None,
    col_blocks: Any = None,
    relax: bool = False,
    **solver_options: Any,
) -> Any:
    """Minimise `c @ x` subject to `A_ub @ x <= b_ub`, `A_eq @ x == b_eq` and `bounds`, like `scipy.optimize.linprog`.

    Returns SciPy's `OptimizeResult`, with arrowlp's own `Result` as its field `arrowlp`. The proof of an unbounded
    LP is its field `ray`, and that of an infeasible one is `ineqlin.ray` with `eqlin.ray`.

    Args:
        method: One of arrowlp's. SciPy's names stand for the default.
        callback: Called with an `OptimizeResult` for each better solution.
        options: SciPy's `maxiter` (rounds), `time_limit`, `disp` and feasibility tolerances, or arrowlp's options.
        x0: Ignored, as by SciPy's HiGHS methods.
        ub_blocks, eq_blocks, col_blocks: A block label for each row of `A_ub`, each row of `A_eq`, each variable,
            as for `Problem`. Without any, the blocks are detected.
        relax: Ignore `integrality`, which is otherwise refused.
        solver_options: As for `arrowlp.solve`.
    """
    cost = _vector(c, "c")
    if not len(cost):
        raise InputError("c is empty: it needs a cost for each variable")
    inequalities, limits = _rows(A_ub, b_ub, "ub", len(cost))
    equalities, targets = _rows(A_eq, b_eq, "eq", len(cost))
    if integrality is not None:
        _check_integrality(_vector(integrality, "integrality"), relax)
    lower, upper = _bounds(bounds, len(cost))
    split = len(limits)
    lp = Extracted(
        cost=cost,
        matrix=sp.vstack([inequalities, equalities], format="csr"),
        row_lower=np.concatenate([np.full(split, -np.inf), targets]),
        row_upper=np.concatenate([limits, targets]),
        col_lower=lower,
        col_upper=upper,
        row_names=NamesOnDemand(split + len(targets), lambda i: f"A_ub[{i}]" if i < split else f"A_eq[{i - split}]"),
        col_names=NamesOnDemand(len(cost), lambda j: f"x[{j}]"),
        row_blocks=_row_blocks(ub_blocks, eq_blocks, split, len(targets)),
        col_blocks=col_blocks,
    )
    chosen = _translated(options or {}) | solver_options
    if method is not None and str(method).lower() not in _SCIPY_METHODS:
        chosen["method"] = method
    if callback is not None:
        chosen["on_solution"] = lambda best: callback(_scipy_result(best, lp, split))
    return _scipy_result(solve_extracted(lp, chosen, verbose=bool(options and options.get("disp"))), lp, split)


def _vector(values: Any, argument: str) -> Floats:
    try:
        vector = np.atleast_1d(np.array(() if values is None else values, float).squeeze())
    except (TypeError, ValueError) as error:
        raise InputError(f"{argument} must hold numbers: {error}") from None
    if vector.size and vector.ndim != 1:
        raise InputError(f"{argument} must be one-dimensional, but has shape {vector.shape}")
    return vector.ravel()


def _rows(matrix: Any, side: Any, kind: str, cols: int) -> tuple[Sparse, Floats]:
    values = _vector(side, f"b_{kind}")
    try:
        if not sp.issparse(matrix):
            matrix = np.asarray(() if matrix is None else matrix, float)
            matrix = matrix if matrix.size else np.empty((0, cols))
    except (TypeError, ValueError) as error:
        raise InputError(f"A_{kind} must be a two-dimensional array of numbers: {error}") from None
    if matrix.shape != (len(values), cols):
        raise InputError(
            f"A_{kind} has shape {matrix.shape}, but b_{kind} has {len(values)} values and c has {cols}: "
            f"it needs the shape {len(values), cols}"
        )
    return sp.csr_array(matrix), values


def _bounds(bounds: Any, cols: int) -> tuple[Floats, Floats]:
    try:
        if hasattr(bounds, "lb"):
            bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
        pairs = np.array(() if bounds is None else bounds, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"bounds must hold pairs of numbers or None: {error}") from None
    if pairs.size == 0:
        pairs = np.array([0.0, np.inf])
    if pairs.shape != (cols, 2):
        if pairs.size != 2:
            raise InputError(f"bounds has shape {pairs.shape}: give one pair, or one for each of the {cols} variables")
        pairs = np.tile(pairs.ravel(), (cols, 1))
    lower, upper = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs).T
    return lower, upper


def _check_integrality(kinds: Floats, relax: bool) -> None:
    for at in np.flatnonzero((kinds != 0) & (kinds != 1))[:1]:
        raise InputError(f'variable "x[{at}]" has the integrality {kinds[at]:g}, which a linear program cannot hold')
    if kinds.any() and not relax:
        raise refuse_integer(f"x[{np.flatnonzero(kinds)[0]}]")


def _row_blocks(ub_blocks: Any, eq_blocks: Any, inequalities: int, equalities: int) -> list[Any] | None:
    if ub_blocks is None and eq_blocks is None:
        return None
    labels: list[Any] = []
    for given, count, kind in ((ub_blocks, inequalities, "ub"), (eq_blocks, equalities, "eq")):
        if given is not None and (not hasattr(given, "__len__") or len(given) != count):
            raise InputError(f"{kind}_blocks needs a label for each of the {count} rows of A_{kind}")
        labels += [-1] * count if given is None else given.tolist() if isinstance(given, np.ndarray) else list(given)
    return labels


def _translated(options: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    chosen = {name: value for name, value in given.items() if name in SOLVER_OPTIONS}
    if chosen.get("time_limit") == np.inf:
        del chosen["time_limit"]
    if "maxiter" in given:
        chosen.setdefault("max_rounds", given["maxiter"])
    if tolerances := [given[name] for name in _TOLERANCES if name in given]:
        chosen.setdefault("feasibility", min(tolerances))
    if unknown := [str(name) for name in given if name not in (*SOLVER_OPTIONS, *_TOLERANCES, "maxiter", "disp")]:
        warnings.warn(f"arrowlp ignores the options {', '.join(unknown)}", OptimizeWarning, stacklevel=3)
    return chosen


def _scipy_result(result: Result, lp: Extracted, split: int) -> Any:
    answer = OptimizeResult(
        x=None,
        fun=None,
        slack=None,
        con=None,
        success=result.status == "optimal",
        status=_STATUS_CODES.get(result.status, _LIMIT_REACHED),
        message=summary(result),
        nit=result.rounds,
        ray=result.col_ray,
        arrowlp=result,
    )
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        answer[name] = OptimizeResult(residual=None, marginals=None)
    answer.ineqlin.ray, answer.eqlin.ray = (None, None) if result.row_ray is None else np.split(result.row_ray, [split])
    if result.x is None or not has_feasible_point(result):
        return answer
    x = result.x
    answer.slack, answer.con = np.split(lp.row_upper - lp.matrix @ x, [split])
    answer.update(x=x, fun=result.objective)
    answer.ineqlin.residual, answer.eqlin.residual = answer.slack, answer.con
    answer.lower.residual, answer.upper.residual = x - lp.col_lower, lp.col_upper - x
    if result.y is not None and result.reduced_costs is not None:
        answer.ineqlin.marginals, answer.eqlin.marginals = np.split(result.y, [split])
        answer.lower.marginals = np.maximum(result.reduced_costs, 0)
        answer.upper.marginals = np.minimum(result.reduced_costs, 0)
    return answer
