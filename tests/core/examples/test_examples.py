import numpy as np
import pytest

from arrowlp_core.errors import InputError
from arrowlp_core.examples import EXAMPLES, make
from arrowlp_core.model.labels import column_blocks
from tests.highs_reference import optimum


@pytest.mark.parametrize(("name", "variables", "rows"), [("capacity", 14, 1), ("stochastic", 12, 4), ("flow", 0, 62)])
def test_each_has_its_blocks_and_borders(name, variables, rows):
    problem = make(name, 5)
    assert set(problem.row_blocks) == {-1, 0, 1, 2, 3, 4}
    assert (problem.row_blocks == -1).sum() == rows
    assert (column_blocks(problem.matrix, problem.row_blocks) == -1).sum() == variables
    assert len({*problem.col_names, *problem.row_names}) == problem.num_cols + problem.num_rows


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_seed_decides_the_model(name):
    assert make(name, 2, 7).digest() == make(name, 2, 7).digest() != make(name, 2, 8).digest()


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("size", [1, 2, 4])
def test_each_has_an_optimum(name, size):
    assert optimum(make(name, size, seed=size))[0] > 0


def test_the_co2_cap_binds():
    problem = make("capacity", 4)
    assert optimum(problem)[2][problem.row_names.index("co2_cap")] < -1e-3


@pytest.mark.parametrize(
    "arguments", [("ship",), ("flow", 0), ("flow", 10**9), ("flow", 2.5), ("flow", np.int64(2), -1)]
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        make(*arguments)
