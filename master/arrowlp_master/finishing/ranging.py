"""How far each cost, and each row's active bound, may move before an optimal basis changes."""

import highspy
import numpy as np

from arrowlp_core.arrays import Floats, Words
from arrowlp_core.highs import FROM_BASIS, basis_statuses, minimisation, new_highs, run
from arrowlp_core.model.problem import Problem
from arrowlp_core.results.result import BASIS_STATUSES, Result

# The verifier has judged the basis in the LP's own units. HiGHS must take it as it is, and not pivot.
_AS_IT_IS = {"simplex_iteration_limit": 1, "primal_feasibility_tolerance": 1e15, "dual_feasibility_tolerance": 1e15}


def ranges(problem: Problem, vertex: Result) -> tuple[Floats, Floats] | None:
    """Of the costs and of the bounds, each a table with the least and the greatest. None if HiGHS fails."""
    assert vertex.col_basis is not None and vertex.row_basis is not None and vertex.activities is not None
    lp = minimisation(problem)
    if lp.matrix.nnz:
        highs, basis = new_highs(lp, solver="simplex", **FROM_BASIS, **_AS_IT_IS), highspy.HighsBasis()
        basis.col_status, basis.row_status, basis.valid = _statuses(vertex.col_basis), _statuses(vertex.row_basis), True
        highs.setBasis(basis)
        if run(highs) != "optimal" or highs.getInfo().simplex_iteration_count:
            return None
        status, found = highs.getRanging()
        if status == highspy.HighsStatus.kError:
            return None
        costs = np.column_stack([found.col_cost_dn.value_, found.col_cost_up.value_])[: problem.num_cols]
        bounds = np.column_stack([found.row_bound_dn.value_, found.row_bound_up.value_])
    else:
        is_at = vertex.col_basis == "upper", vertex.col_basis == "lower"
        costs, bounds = np.where(np.column_stack(is_at), [-np.inf, np.inf], 0.0), np.zeros((problem.num_rows, 2))
    costs[lp.col_lower == lp.col_upper] = -np.inf, np.inf
    return (-costs[:, ::-1] if problem.maximize else costs) + 0.0, _of_rows(problem, vertex, bounds) + 0.0


def _of_rows(problem: Problem, vertex: Result, bounds: Floats) -> Floats:
    """HiGHS lets an active bound pass the other one, and for a basic row tells what would happen if it were forced."""
    lower, upper, activities, basis = problem.row_lower, problem.row_upper, vertex.activities, vertex.row_basis
    assert activities is not None and basis is not None
    is_equation, is_basic = lower == upper, (basis == "basic") | (basis == "zero")
    least = np.where(~is_equation & (basis == "upper"), np.maximum(bounds[:, 0], lower), bounds[:, 0])
    greatest = np.where(~is_equation & (basis == "lower"), np.minimum(bounds[:, 1], upper), bounds[:, 1])
    # A row that does not bind has the range of its nearer bound.
    by_upper = upper - activities < activities - lower
    least[is_basic] = np.where(is_equation | by_upper, activities, -np.inf)[is_basic]
    greatest[is_basic] = np.where(is_equation | (~by_upper & np.isfinite(lower)), activities, np.inf)[is_basic]
    return np.column_stack([least, greatest])


def _statuses(words: Words) -> list[object]:
    return basis_statuses(np.select([words == each for each in BASIS_STATUSES], range(len(BASIS_STATUSES))))
