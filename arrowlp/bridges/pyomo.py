"""A solver for Pyomo. Importing this module makes `SolverFactory("arrowlp")` find it."""

import importlib.metadata
import math
import re
from typing import Any, Self

from arrowlp.bridges._common import has_feasible_point, needing, summary
from arrowlp_core.results.result import Result

with needing("pyomo"):
    import pyomo.environ as pyo
    from pyomo.common.collections import Bunch
    from pyomo.core.expr.symbol_map import SymbolMap
    from pyomo.core.staleflag import StaleFlagManager
    from pyomo.opt import Solution, SolutionStatus, SolverResults

    from arrowlp.bridges._pyomo_model import LinearModel, linear_model

__all__ = ["ArrowLP"]

# Pyomo's solver status and termination condition.
_STATUSES = {
    "optimal": ("ok", "optimal"),
    "infeasible": ("warning", "infeasible"),
    "unbounded": ("warning", "unbounded"),
    "time_limit": ("aborted", "maxTimeLimit"),
    "round_limit": ("aborted", "maxIterations"),
    "cancelled": ("aborted", "userInterrupt"),
    "stalled": ("warning", "minStepLength"),
}
# Arguments of Pyomo's `solve` that concern files or starting points, of which there are none here.
_WITHOUT_EFFECT = ("keepfiles", "symbolic_solver_labels", "report_timing", "warmstart", "solver_io", "suffixes")


class ArrowLP:
    """Options are those of `arrowlp.solve`, with `relax` and `row_blocks`.

    They may be given to the factory, set in `options`, or given to `solve`. `row_blocks` is an indexed `Block`, a list
    of blocks, or a function from a constraint to its block label. By default the blocks are detected.
    """

    name = "arrowlp"

    def __init__(self, options: Any = None, **more: Any) -> None:
        self.options = Bunch(**dict(options or {}), **more)
        self.result: Result | None = None
        """arrowlp's own, of the latest solve."""

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return False

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", importlib.metadata.version("arrowlp"))[:3]))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        return None

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        options: Any = None,
        **more: Any,
    ) -> Any:
        """Returns Pyomo's `SolverResults`. Duals and reduced costs go to the import suffixes `dual` and `rc`."""
        given = dict(self.options) | dict(options or {}) | more | ({"time_limit": timelimit} if timelimit else {})
        chosen = {name: value for name, value in given.items() if name not in _WITHOUT_EFFECT}
        linear = linear_model(model, bool(chosen.pop("relax", False)), chosen.pop("row_blocks", None))
        self.result = result = linear.lp.solve(chosen, verbose=tee)
        results = _results(linear, result)
        if has_feasible_point(result):
            if load_solutions:
                _load(model, linear, result)
            else:
                _attach_solution(results, linear, result)
        return results


def _results(linear: LinearModel, result: Result) -> Any:
    results, lp = SolverResults(), linear.lp
    status, condition = _STATUSES[result.status]
    results.solver.name = "arrowlp"
    results.solver.status = pyo.SolverStatus(status)
    results.solver.termination_condition = pyo.TerminationCondition(condition)
    results.solver.termination_message = results.solver.message = summary(result)
    results.solver.wallclock_time = result.seconds.get("total", 0.0)
    problem = results.problem
    problem.name, problem.sense = lp.name, pyo.maximize if lp.maximize else pyo.minimize
    problem.number_of_constraints, problem.number_of_variables = lp.matrix.shape
    problem.number_of_nonzeros = lp.matrix.nnz
    worst = -math.inf if lp.maximize else math.inf
    bounded = result.dual_residual is not None and result.dual_residual <= result.feasibility_limit
    reached = result.objective if has_feasible_point(result) else worst
    bound = result.dual_objective if bounded else -worst
    problem.lower_bound, problem.upper_bound = (reached, bound) if lp.maximize else (bound, reached)
    return results


def _load(model: Any, linear: LinearModel, result: Result) -> None:
    assert result.x is not None
    StaleFlagManager.mark_all_as_stale()
    for variable, value in zip(linear.variables, result.x.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)
    for name, items, values in (("dual", linear.constraints, result.y), ("rc", linear.variables, result.reduced_costs)):
        suffix = model.component(name)
        if isinstance(suffix, pyo.Suffix) and suffix.import_enabled():
            suffix.clear_all_values()
            if values is not None:
                suffix.update_values(zip(items, values.tolist(), strict=True))


def _attach_solution(results: Any, linear: LinearModel, result: Result) -> None:
    """For `model.solutions.load_from(results)`."""
    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
    solution.gap = result.gap
    for prefix, table, items, fields in (
        ("x", solution.variable, linear.variables, {"Value": result.x, "Rc": result.reduced_costs}),
        ("c", solution.constraint, linear.constraints, {"Dual": result.y}),
    ):
        lists = {field: values.tolist() for field, values in fields.items() if values is not None}
        for at, item in enumerate(items):
            symbols.addSymbol(item, f"{prefix}{at}")
            table[f"{prefix}{at}"] = {field: values[at] for field, values in lists.items()}
    results.solution.insert(solution)
    results._smap, results._smap_id = symbols, None


pyo.SolverFactory.register("arrowlp", doc="Decomposition of block-structured linear programs")(ArrowLP)
