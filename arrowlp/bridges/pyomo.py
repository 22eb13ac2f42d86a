"""A solver for Pyomo. Importing this module makes `SolverFactory("arrowlp")` find it."""

import importlib.metadata
import math
import re
from typing import Any, Self

import numpy as np

from arrowlp.bridges._common import parsed_options, solve_extracted, summary
from arrowlp_core.arrays import Floats
from arrowlp_core.extras import needing
from arrowlp_core.formats.modelling.extracted import Extracted, has_feasible_point
from arrowlp_core.results.result import Result

with needing("this bridge", "pyomo"):
    import pyomo.environ as pyo
    from pyomo.common.collections import Bunch
    from pyomo.core.base.PyomoModel import ModelSolutions
    from pyomo.core.expr.symbol_map import SymbolMap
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
# Arguments of Pyomo's `solve` that concern a solver's files, of which there are none here.
_WITHOUT_EFFECT = ("keepfiles", "symbolic_solver_labels", "file_determinism", "report_timing", "solver_io", "suffixes")


class ArrowLP:
    """Options are those of `arrowlp.solve`, with `relax`, `row_blocks`, and the `url` and `token` of a service.

    They may be given to the factory, set in `options`, or given to `solve`. `row_blocks` is an indexed `Block`, a list
    of blocks, or a function from a constraint to its block label. By default the blocks are detected.
    """

    name = "arrowlp"

    def __init__(self, options: Any = None, **more: Any) -> None:
        self.options = Bunch(**parsed_options(options), **more)
        self.result: Result | None = None
        """arrowlp's own, of the latest solve."""

    def set_options(self, options: Any) -> None:
        """From a mapping, or from text such as "gap=1e-4 workers=2"."""
        self.options.update(parsed_options(dict(options) if hasattr(options, "items") else options))

    def config_block(self, init: bool = False) -> Any:
        """The flags of `pyomo solve`."""
        from pyomo.scripting.solve_config import default_config_block

        return default_config_block(self, init)[0]

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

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
        options_string: str | None = None,
        logfile: str | None = None,
        warmstart: bool = False,
        **more: Any,
    ) -> Any:
        """Returns Pyomo's `SolverResults`. `warmstart` starts from this solver's last solution.

        The import suffixes `dual`, `rc` and `slack` are filled in. As in AMPL, the ray of an infeasible model goes to
        `dunbdd`, and that of an unbounded one to `unbdd`.
        """
        given = dict(self.options) | parsed_options(options) | parsed_options(options_string) | more
        if timelimit := timelimit or given.get("timelimit"):
            given["time_limit"] = timelimit
        chosen = {name: value for name, value in given.items() if name not in (*_WITHOUT_EFFECT, "timelimit")}
        linear = linear_model(model, bool(chosen.pop("relax", False)), chosen.pop("row_blocks", None))
        last = self.result if warmstart else None
        self.result = result = solve_extracted(linear.lp, chosen, verbose=tee, log_file=logfile, last=last)
        results = _results(linear, result)
        if has_feasible_point(result):
            _attach_solution(results, linear, result)
            if load_solutions:
                (model.solutions if hasattr(model, "solutions") else ModelSolutions(model)).load_from(results)
                results.solution.clear()
        if load_solutions:
            _load_suffix(model, "dunbdd", linear.constraints, result.row_ray)
            _load_suffix(model, "unbdd", linear.variables, result.col_ray)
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


def _load_suffix(model: Any, name: str, items: list[Any], values: Floats | None) -> None:
    suffix = model.component(name)
    if isinstance(suffix, pyo.Suffix) and suffix.import_enabled():
        suffix.clear_all_values()
        if values is not None:
            suffix.update_values(zip(items, values.tolist(), strict=True))


def _slacks(lp: Extracted, x: Floats) -> Floats:
    """The bound less the body. Of two bounds the farther one counts, as with Pyomo's CPLEX and Gurobi."""
    body = lp.matrix @ x
    below, above = lp.row_lower - body, lp.row_upper - body
    return np.asarray(np.where(np.isinf(below) | (np.isfinite(above) & (above > -below)), above, below))


def _attach_solution(results: Any, linear: LinearModel, result: Result) -> None:
    """For `model.solutions.load_from(results)`."""
    assert result.x is not None
    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
    solution.gap = result.gap
    for prefix, table, items, fields in (
        ("x", solution.variable, linear.variables, {"Value": result.x, "Rc": result.reduced_costs}),
        ("c", solution.constraint, linear.constraints, {"Dual": result.y, "Slack": _slacks(linear.lp, result.x)}),
    ):
        lists = {field: values.tolist() for field, values in fields.items() if values is not None}
        for at, item in enumerate(items):
            symbols.addSymbol(item, f"{prefix}{at}")
            table[f"{prefix}{at}"] = {field: values[at] for field, values in lists.items()}
    if linear.objective is not None:
        symbols.addSymbol(linear.objective, "objective")
        solution.objective["objective"] = {"Value": result.objective}
    results.solution.insert(solution)
    results._smap, results._smap_id = symbols, None


pyo.SolverFactory.register("arrowlp", doc="Decomposition of block-structured linear programs")(ArrowLP)
