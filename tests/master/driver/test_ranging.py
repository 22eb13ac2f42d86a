import copy

import numpy as np
import pytest

import arrowlp
from tests import commands
from tests.highs_reference import load


def random_lp(seed):
    generator = np.random.default_rng(seed)
    matrix = generator.normal(size=(5, 7)) * (generator.random((5, 7)) < 0.7)
    at = matrix @ generator.uniform(0, 2, 7)
    lower, upper = at - [0, np.inf, 1, 0.3, np.inf], at + np.array([0, 1, np.inf, 0.4, np.inf])
    return arrowlp.Problem(generator.normal(size=7), matrix, lower, upper, 0, 3, maximize=bool(seed % 2))


def keeps_its_basis(problem, result, vectors, at, value):
    other = copy.deepcopy(problem)
    for vector in vectors:
        getattr(other, vector)[at] = value
    (highs := load(other)).run()
    statuses = [*highs.getBasis().col_status, *highs.getBasis().row_status]
    were = [*result.col_basis, *result.row_basis]
    is_same = [each.name == "kBasic" for each in statuses] == [each == "basic" for each in were]
    is_at_same_point = np.allclose(highs.getSolution().col_value, result.x) or "cost" not in vectors
    return highs.getModelStatus().name == "kOptimal" and is_same and is_at_same_point


@pytest.mark.parametrize("seed", range(6))
def test_the_basis_holds_just_inside_each_range_and_not_just_outside(seed):
    problem = random_lp(seed)
    result = arrowlp.solve(problem, ranging=True, method="newton" if seed < 2 else "auto")
    trials = [(["cost"], at, pair) for at, pair in enumerate(result.cost_range)]
    for at, pair in enumerate(result.bound_range[:4]):
        is_upper = problem.row_upper[at] - result.activities[at] < result.activities[at] - problem.row_lower[at]
        trials.append((["row_lower", "row_upper"] if at == 0 else ["row_upper" if is_upper else "row_lower"], at, pair))
    for vectors, at, pair in trials:
        for end, outwards in zip(pair, (-1e-3, 1e-3), strict=True):
            assert keeps_its_basis(problem, result, vectors, at, np.clip(end, -1e3, 1e3) - outwards)
            assert np.isinf(end) or not keeps_its_basis(problem, result, vectors, at, end + outwards)
    assert result.bound_range[4].tolist() == [-np.inf, np.inf]


@pytest.mark.parametrize("suffix", ["json", "npz", "sol"])
def test_the_command_writes_ranges_that_are_read_back(tmp_path, suffix):
    (model := tmp_path / "a.lp").write_text("max\n 3 x + 2 y\nst\n a: x <= 4\n b: y <= 4\n c: x + y <= 6\nend\n")
    path = tmp_path / f"a.{suffix}"
    assert commands.arrowlp("solve", model, "--ranging", "-o", path).code == 0
    result = arrowlp.read_result(path)
    assert result.cost_range.tolist() == [[2, np.inf], [0, 3]]
    assert result.bound_range.tolist() == [[2, 6], [2, np.inf], [4, 8]]
    assert result.row("c").range_upper == 8 and result.columns_frame().loc["x", "range_lower"] == 2
    assert arrowlp.verify(model, result)


def test_an_lp_without_entries_has_ranges_too():
    result = arrowlp.solve(arrowlp.Problem([1, -1], [[0, 0]], -1, None, 0, 2), ranging=True)
    assert result.cost_range.tolist() == [[0, np.inf], [-np.inf, 0]] and result.bound_range.tolist() == [[-np.inf, 0]]
