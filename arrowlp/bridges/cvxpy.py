"""Solving a CVXPY problem that reduces to a linear program: `problem.solve(solver=ArrowLP())`."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from arrowlp.bridges._common import solve_extracted
from arrowlp_core.extras import needing
from arrowlp_core.formats.modelling.extracted import Extracted, has_feasible_point, refuse_integer
from arrowlp_core.model.names import NumberedNames
from arrowlp_core.results.result import Result

with needing("this bridge", "cvxpy"):
    from cvxpy import settings
    from cvxpy.reductions.solution import Solution, failure_solution
    from cvxpy.reductions.solvers import utilities
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

__all__ = ["ArrowLP"]

_STATUSES = {"optimal": settings.OPTIMAL, "infeasible": settings.INFEASIBLE, "unbounded": settings.UNBOUNDED}
_OF_CVXPY = ("use_quad_obj",)


class ArrowLP(ConicSolver):  # type: ignore[misc]
    """Options are those of `arrowlp.solve`, with `relax`, `url` and `token`. Give them here, or to `problem.solve`.

    `problem.solver_stats.extra_stats` is arrowlp's own `Result`, of the LP that CVXPY has made.
    """

    BOUNDED_VARIABLES = True
    MIP_CAPABLE = True  # so that `relax` gets its say
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self.options = options

    def name(self) -> str:
        return "ARROWLP"

    def import_solver(self) -> None:
        pass

    def cite(self, data: Any) -> str:
        return ""

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        data["binary"], data["integer"] = (
            [int(at) for at, *_ in places] for places in (problem.x.boolean_idx, problem.x.integer_idx)
        )
        data["bounds"] = problem.lower_bounds, problem.upper_bounds
        return data, inverse

    def solve_via_data(
        self, data: dict[str, Any], warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Result:
        options = {name: value for name, value in (self.options | solver_opts).items() if name not in _OF_CVXPY}
        if not options.pop("relax", False) and (whole := data["binary"] + data["integer"]):
            raise refuse_integer(_variable_at(data[settings.PARAM_PROB], whole[0]))
        cache = {} if solver_cache is None else solver_cache
        last = cache.get(self.name()) if warm_start else None
        result = cache[self.name()] = solve_extracted(_extracted(data), options, verbose=verbose, last=last)
        return result

    def invert(self, result: Result, inverse: Any) -> Any:
        figures = {
            settings.SOLVE_TIME: result.seconds.get("total"),
            settings.NUM_ITERS: result.rounds,
            settings.EXTRA_STATS: result,
        }
        if not has_feasible_point(result):
            return failure_solution(_STATUSES.get(result.status, settings.SOLVER_ERROR), figures)
        assert result.y is not None
        constraints = [*inverse[self.EQ_CONSTR], *inverse[self.NEQ_CONSTR]]
        duals = utilities.get_dual_values(-result.y, utilities.extract_dual_value, constraints)
        status, objective = (
            _STATUSES.get(result.status, settings.USER_LIMIT),
            result.objective + inverse[settings.OFFSET],
        )
        return Solution(status, objective, {inverse[self.VAR_ID]: result.x}, duals, figures)


def _extracted(data: dict[str, Any]) -> Extracted:
    """CVXPY has Ax + s = b, where the first entries of s are zero and the others are not negative."""
    cost, sides = np.array(data[settings.C], float), np.array(data[settings.B], float)
    lower, upper = (
        np.full(len(cost), none) if given is None else np.array(given, float)
        for given, none in zip(data["bounds"], (-np.inf, np.inf), strict=True)
    )
    binary = data["binary"]
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    return Extracted(
        cost=cost,
        matrix=sp.csr_array(data[settings.A]),
        row_lower=np.where(np.arange(len(sides)) < data[ConicSolver.DIMS].zero, sides, -np.inf),
        row_upper=sides,
        col_lower=lower,
        col_upper=upper,
        row_names=NumberedNames("r", len(sides)),
        col_names=NumberedNames("c", len(cost)),
    )


def _variable_at(problem: Any, place: int) -> str:
    starts = problem.var_id_to_col
    return next(str(each.name()) for each in problem.variables if 0 <= place - starts[each.id] < each.size)
