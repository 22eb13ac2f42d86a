import numpy as np
import pytest

from arrowlp import InputError

cp = pytest.importorskip("cvxpy")
from arrowlp.bridges.cvxpy import ArrowLP  # noqa: E402


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
def test_values_and_duals_are_those_of_highs(sense):
    generator, sign = np.random.default_rng(0), 1 if sense is cp.Minimize else -1
    x, y, price = cp.Variable((2, 3), bounds=[-1, 4]), cp.Variable(3, nonneg=True), cp.Parameter(value=1.0)
    rows = [(1 + generator.random((2, 2))) @ x >= generator.random((2, 3)), x[0] + y == 2.5, cp.sum(y) <= 5]
    cost = cp.norm1(x[1] - 0.3) + cp.sum(cp.multiply(generator.random((2, 3)), x)) + price * cp.sum(y) / 9 + 7
    problem, solver = cp.Problem(sense(sign * cost), rows), ArrowLP(threads=1)
    for price.value in (1.0, 3.0):
        found = []
        for each in (cp.HIGHS, solver):
            objective = problem.solve(solver=each)
            found.append(np.hstack([objective, x.value.ravel(), y.value, *(np.ravel(row.dual_value) for row in rows)]))
        assert found[1] == pytest.approx(found[0], abs=1e-6)
    assert problem.solver_stats.extra_stats.status == problem.status == "optimal"


def test_statuses_and_what_is_no_linear_program():
    x, whole = cp.Variable(), cp.Variable(boolean=True, name="open")
    for rows, status in (([x >= 1, x <= 0], "infeasible"), ([x <= 0], "unbounded"), ([], "unbounded")):
        (problem := cp.Problem(cp.Minimize(x), rows)).solve(solver=ArrowLP())
        assert problem.status == status
    problem = cp.Problem(cp.Maximize(x + whole), [x <= whole / 2])
    with pytest.raises(InputError, match='"open" is integer'):
        problem.solve(solver=ArrowLP())
    assert problem.solve(solver=ArrowLP(), relax=True) == pytest.approx(1.5)
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(x**2)).solve(solver=ArrowLP())
