"""A `Problem` from the arrays that people have, and changed after it was made."""

import numpy as np
import pytest

import arrowlp

COST, MATRIX = [3, -4, -2], [[-1, 1, 0], [-1, 0, 1], [0, 1, 1]]


def plants(**changes):
    return arrowlp.Problem(**({"cost": COST, "matrix": MATRIX, "row_upper": [1, 2, 9]} | changes))


@pytest.mark.parametrize(
    ("field", "value"),
    [("cost", [1, 2, 3]), ("col_upper", [1, None, 1e30]), ("row_lower", -5), ("matrix", np.eye(3))],
)
def test_an_assignment_means_what_the_argument_does(field, value):
    problem = plants()
    setattr(problem, field, value)
    assert problem.digest() == plants(**{field: value}).digest() != plants().digest()


def test_blocks_may_be_assigned():
    problem = plants()
    problem.row_blocks = ["east", "west", None]
    result = arrowlp.solve(problem)
    assert (result.structure.blocks, result.objective) == (2, pytest.approx(-17, rel=2e-6))


@pytest.mark.parametrize(("field", "value"), [("cost", [1, 2]), ("matrix", np.eye(2)), ("row_blocks", {0: "east"})])
def test_an_assignment_that_does_not_fit_is_refused(field, value):
    with pytest.raises(arrowlp.InputError, match=field):
        setattr(plants(), field, value)


@pytest.mark.parametrize("use", [arrowlp.solve, arrowlp.inspect])
@pytest.mark.parametrize(("field", "value"), [("cost", np.nan), ("col_upper", -1)])
def test_a_bad_change_in_place_is_refused(use, field, value):
    problem = plants()
    getattr(problem, field)[1] = value
    with pytest.raises(arrowlp.InputError, match='column "c1"'):
        use(problem)


def test_the_callers_costs_are_left_alone():
    cost = np.ones(3)
    plants(cost=cost).cost[0] = 5
    assert cost[0] == 1


def test_a_linking_row_among_strings_in_an_array():
    assert list(plants(row_blocks=np.array(["east", "west", -1])).row_blocks) == [0, 1, -1]


@pytest.mark.parametrize("kind", ["Int64", "string", "category"])
def test_a_missing_label_of_pandas_is_a_linking_row(kind):
    labels = pytest.importorskip("pandas").Series([4, 7, None], dtype=kind)
    assert list(plants(row_blocks=labels).row_blocks) == [0, 1, -1]


@pytest.mark.parametrize("changes", [{"cost": np.array(COST) * 1j}, {"cost": [10**400, 0, 0]}, {"col_names": 3}])
def test_arguments_of_the_wrong_kind(changes):
    with pytest.raises(arrowlp.InputError, match=next(iter(changes))):
        plants(**changes)


def test_a_result_file_needs_a_result_and_a_path():
    with pytest.raises(arrowlp.InputError, match="must be a Result"):
        arrowlp.write_result("plan.json", plants())
    with pytest.raises(arrowlp.InputError, match="must be a file's path"):
        arrowlp.read_result(None)


def test_bounds_that_cross_by_rounding_are_equal():
    given = np.array([0.1 + 0.2])
    problem = arrowlp.Problem([1], [[1]], given, 0.3, given, 0.3)
    assert (problem.row_lower[0], problem.col_lower[0], given[0]) == (0.3, 0.3, 0.1 + 0.2)
