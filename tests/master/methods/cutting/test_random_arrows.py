"""The method against HiGHS on random arrow-shaped LPs. ARROWLP_TEST_SEEDS=5000 runs that many of each kind."""

import os

import numpy as np
import pytest

from arrowlp_core.model.labels import column_blocks
from arrowlp_core.structure import shape
from arrowlp_master.driver import preparation
from arrowlp_master.methods.cutting.level import parameters
from tests.master.models import changed, solve_and_compare
from tests.random_lps import highs_verdict, in_other_units, random_arrow

SEEDS = int(os.environ.get("ARROWLP_TEST_SEEDS", "0"))
CREEPING = 2364  # its level set is a sliver
WALLED_IN = 20134  # the box around its sample holds no prices at which the blocks are bounded


def seeds(first, count):
    return range(first, first + (SEEDS or count))


@pytest.fixture
def compiled(monkeypatch):
    monkeypatch.setattr(preparation, "COMPILED_NONZEROS", 0)


@pytest.mark.parametrize("seed", sorted({*seeds(0, 120), CREEPING}))
def test_with_highs_in_the_blocks(seed):
    problem = random_arrow(seed)
    solve_and_compare(problem, *highs_verdict(problem))


@pytest.mark.parametrize("seed", seeds(10_000, 120))
def test_with_the_compiled_simplex(seed, compiled):
    problem = random_arrow(seed)
    solve_and_compare(problem, *highs_verdict(problem))


@pytest.mark.parametrize("seed", sorted({*seeds(20_000, 40), WALLED_IN}))
def test_from_a_sample_however_misleading(seed, compiled, monkeypatch):
    monkeypatch.setattr(parameters, "FEWEST_BLOCKS_TO_SAMPLE", 0)
    monkeypatch.setattr(parameters, "COMMON", 0)
    problem = random_arrow(seed)
    solve_and_compare(problem, *highs_verdict(problem))


@pytest.mark.parametrize("seed", seeds(30_000, 20))
def test_with_the_step_for_large_borders(seed, monkeypatch):
    monkeypatch.setattr(parameters, "DENSE_STEP_LIMIT", 0)
    problem = random_arrow(seed)
    solve_and_compare(problem, *highs_verdict(problem))


@pytest.mark.parametrize("seed", seeds(40_000, 30))
def test_in_other_units(seed, compiled):
    problem = random_arrow(seed)
    status, objective = highs_verdict(problem)
    if status == "optimal":  # an optimum of zero has no relative gap to speak of, so move it away
        problem.offset += 100 - objective
        objective = 100
    values, costs = 10.0 ** np.random.default_rng(seed).integers(-2, 7, 2)
    solve_and_compare(in_other_units(problem, values, costs), status, objective and objective * values * costs)


@pytest.mark.parametrize("seed", seeds(50_000, 80))
def test_with_sparse_cuts(seed, monkeypatch):
    monkeypatch.setattr(shape, "WIDE_BORDER", 0)
    problem = random_arrow(seed)
    problem = changed(problem, **without_linking_variables(problem))
    solve_and_compare(problem, *highs_verdict(problem))


def without_linking_variables(problem):
    kept = column_blocks(problem.matrix, problem.row_blocks, problem.col_blocks) >= 0
    kept[0] |= not kept.any()
    vectors = {name: getattr(problem, name)[kept] for name in ("cost", "col_lower", "col_upper")}
    return vectors | {"matrix": problem.matrix[:, kept], "col_blocks": None}
