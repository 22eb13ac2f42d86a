import time

import numpy as np
import pytest
import scipy.sparse as sp

import arrowlp
from arrowlp import Problem
from tests.highs_reference import optimum

_FIELDS = ("cost", "matrix", "row_lower", "row_upper", "col_lower", "col_upper", "row_blocks", "col_blocks", "maximize")


def changed(problem, **fields):
    return Problem(**{name: getattr(problem, name) for name in (*_FIELDS, "offset")} | fields)


def unlabelled(problem):
    return changed(problem, row_blocks=None, col_blocks=None)


def _copies(cost, cap):
    """Three blocks each copy one linking variable, and a linking row caps the copies' sum."""
    matrix = [[0, 1, 1, 1], [-1, 1, 0, 0], [-1, 0, 1, 0], [-1, 0, 0, 1]]
    return Problem([cost, 0, 0, 0], matrix, [-np.inf, 0, 0, 0], [cap, 0, 0, 0], row_blocks=[-1, 0, 1, 2])


INFEASIBLE, UNBOUNDED = _copies(1, -1), _copies(-1, np.inf)


def many_scenarios(count=400):
    """A newsvendor. By default it has enough blocks for a sampled start."""
    demand = np.random.default_rng(0).uniform(10, 20, count)
    matrix = sp.hstack([np.ones((count, 1)), sp.eye_array(count)])
    return Problem(np.r_[1, np.full(count, 3 / count)], matrix, demand, row_blocks=np.arange(count))


def without_structure(rows=1000):
    """Its factor is dense."""
    rng = np.random.default_rng(0)
    matrix = sp.random_array((rows, 2 * rows), density=6 / rows, rng=rng, format="csr")
    return Problem(-np.ones(2 * rows), matrix, row_upper=np.ones(rows), col_upper=np.ones(2 * rows))


def dawdle(monkeypatch, method):
    """In this process, the method never ends a round."""

    def step(self):
        while True:
            time.sleep(0.01)
            self.deadline.enforce()

    monkeypatch.setattr(method, "step", step)


def assert_proven(problem, result, status="optimal", objective=None):
    assert result.status == status
    assert result.message == "" if status == "optimal" else result.message.endswith("explain says more)")
    assert arrowlp.verify(problem, result).reasons == []
    if status == "optimal":
        expected = optimum(problem)[0] if objective is None else objective
        assert result.objective == pytest.approx(expected, rel=1e-5, abs=1e-5)


def solve_and_compare(problem, status, objective, method="level"):
    result = arrowlp.solve(problem, executor="inline", method=method)
    assert result.status == status, result.message
    assert arrowlp.verify(problem, result)
    if status == "optimal":
        assert result.objective == pytest.approx(objective, rel=2e-5, abs=2e-5)
        slack = 1e-6 * max(1, abs(objective))
        assert all(entry.lower_bound is None or entry.lower_bound <= objective + slack for entry in result.history)
        assert all(entry.upper_bound is None or entry.upper_bound >= objective - slack for entry in result.history)
    return result
