"""From a proved optimum to the one that the user gets. Whatever takes its place must pass the verifier too."""

import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from arrowlp_core.deadline import Deadline, Interrupted
from arrowlp_core.errors import ModelWarning
from arrowlp_core.formats.result_fields import FIGURES
from arrowlp_core.highs import minimisation
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.assembly import whole_problem
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import Result
from arrowlp_core.structure.plan import Plan
from arrowlp_core.verify.basis import basis_faults
from arrowlp_master.checking.checker import Pair, SolutionChecker
from arrowlp_master.checking.scattered import gathered
from arrowlp_master.finishing.crossover import vertices
from arrowlp_master.finishing.least_values import least_values
from arrowlp_master.finishing.ranging import ranges
from arrowlp_master.forms import is_badly_scaled, rescaled
from arrowlp_master.task import Task

NO_VERTEX = "no vertex"
_OF_THE_PAIR = (*FIGURES, "x", "y", "reduced_costs", "activities", "col_basis", "row_basis", "shortfalls")


def finished(result: Result, task: Task, deadline: Deadline) -> Result:
    """With values that cost nothing at their least, and at a vertex if the options ask for one."""
    if result.status != "optimal":
        return result
    task = replace(task, plan=None, arrow=None, analysis=None, is_widened=False)
    proved = result = gathered(result, task.model)
    with suppress(Interrupted):
        result = proved if deadline.passed() else deadline.run(lambda: _pulled_back(proved, task, deadline))
    if task.options.wants_vertex:
        result = _at_vertex(result, task, deadline)
    return _with_ranges(result, task, deadline) if task.options.ranging and result.col_basis is not None else result


def _pulled_back(result: Result, task: Task, deadline: Deadline) -> Result:
    assert result.x is not None and result.y is not None
    if (x := least_values(task.model, task.units, result.x, result.y, deadline)) is None:
        return result
    pulled = SolutionChecker(task).check(Pair(x, -result.y if task.model.maximize else result.y))
    return _with_pair(result, pulled) if _is_as_exact(pulled, result) else result


def _at_vertex(result: Result, task: Task, deadline: Deadline) -> Result:
    try:
        if vertex := deadline.run(lambda: _best_vertex(result, task, deadline)):
            return _with_pair(result, vertex)
        cause = "HiGHS found none that passes the verifier"
    except (Interrupted, MemoryError) as error:
        cause = _cause(error, deadline)
    return _warned(result, f"{NO_VERTEX}: {cause}. The solution is optimal, but has no basis")


def _with_ranges(vertex: Result, task: Task, deadline: Deadline) -> Result:
    model: Any = task.model
    try:
        if found := deadline.run(lambda: ranges(model if isinstance(model, Problem) else whole_problem(model), vertex)):
            return replace(vertex, cost_range=found[0], bound_range=found[1])
        cause = "HiGHS could not factorise the basis"
    except (Interrupted, MemoryError) as error:
        cause = _cause(error, deadline)
    return _warned(vertex, f"no ranges: {cause}")


def _cause(error: Exception, deadline: Deadline) -> str:
    if isinstance(error, MemoryError):
        return "the whole LP does not fit in memory"
    return "the solve was cancelled" if deadline.stop.is_set() else "the time limit was reached"


def _warned(result: Result, warning: str) -> Result:
    warnings.warn(warning, ModelWarning, stacklevel=2)
    return replace(result, message="; ".join(filter(None, [warning, result.message])))


def _best_vertex(result: Result, task: Task, deadline: Deadline) -> Result | None:
    """The first that is as exact as the result. One that is less so must at least have the same objective."""
    assert result.x is not None and result.y is not None and result.objective is not None
    deadline.enforce()
    model, inexact = task.model, None
    if isinstance(model, BlockProblem):
        task = replace(task, plan=Plan(whole_problem(model), model.num_rows, model.num_cols))
    allowance = task.options.gap * task.units.objective_scale(result.objective)
    for own_units in (True, False) if is_badly_scaled(task.units, isinstance(model, Problem)) else (False, True):
        planned = rescaled(task) if own_units else task
        for vertex in vertices(minimisation(planned.planned), *planned.planned_pair(result.x, result.y), deadline):
            found = SolutionChecker(planned).check(Pair(vertex.x, vertex.y))
            if found.status != "optimal":
                continue
            assert found.x is not None and found.y is not None and found.objective is not None
            basis = found.col_basis, found.row_basis = vertex.col_basis, vertex.row_basis
            if any(basis_faults(model, task.units, found.x, found.y, *basis, task.options.feasibility)):
                continue
            if _is_as_exact(found, result):
                return found
            if np.abs(found.objective - result.objective) <= allowance:
                inexact = found
    return inexact


def _is_as_exact(new: Result, old: Result) -> bool:
    allowed = {shortfall.figure: shortfall.value for shortfall in old.shortfalls}
    return new.status == "optimal" and all(each.value <= allowed.get(each.figure, 0.0) for each in new.shortfalls)


def _with_pair(result: Result, pair: Result) -> Result:
    return replace(result, **{name: getattr(pair, name) for name in _OF_THE_PAIR})
