import threading

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp

import arrowlp

SMALL = {"c": [-1, 4], "A_ub": [[-3, 1], [1, 2]], "b_ub": [6, 4], "bounds": [(None, None), (-3, None)]}


def plants(seed, count=4):
    """Plants of five products that share two resources. Random data make the duals unique."""
    rng = np.random.default_rng(seed)
    own = sp.block_diag([rng.uniform(1, 3, (2, 5)) for _ in range(count)])
    balances = sp.block_diag([rng.uniform(0.5, 1, (1, 5)) * [1, -1, 1, -1, 1] for _ in range(count)])
    arguments = {
        "c": -rng.uniform(1, 5, 5 * count),
        "A_ub": sp.vstack([own, rng.uniform(0, 1, (2, 5 * count))]),
        "b_ub": np.concatenate([rng.uniform(8, 12, 2 * count), [1.5 * count, 2 * count]]),
        "A_eq": balances,
        "b_eq": rng.uniform(0, 0.5, count),
        "bounds": (0, 2),
    }
    return arguments, {"ub_blocks": [*np.repeat(range(count), 2).tolist(), -1, -1], "eq_blocks": range(count)}


def assert_same(ours, theirs, tolerance=1e-7):
    assert isinstance(ours, scipy.optimize.OptimizeResult)
    assert (ours.status, ours.success) == (theirs.status, theirs.success) == (0, True)
    for name in ("fun", "x", "slack", "con"):
        assert ours[name] == pytest.approx(theirs[name], abs=tolerance)
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        assert ours[name].marginals == pytest.approx(theirs[name].marginals, abs=tolerance)
        assert ours[name].residual == pytest.approx(theirs[name].residual, abs=tolerance)


@pytest.mark.parametrize(
    "arguments",
    [
        SMALL,
        SMALL | {"method": "highs-ds", "options": {"time_limit": 60, "maxiter": 100}, "integrality": 0},
        SMALL | {"A_ub": sp.coo_matrix(SMALL["A_ub"]), "b_ub": [[6], [4]], "bounds": (-3, 20)},
        {"c": [1, 2], "A_eq": [[1, 1]], "b_eq": 3, "bounds": None},
        {"c": [1, -2], "bounds": np.array([[1, 2], [-np.inf, 5]])},
        {"c": [1, -2], "A_ub": np.empty((0, 2)), "b_ub": [], "bounds": [(1, 3)]},
        {"c": 2, "bounds": (1, None)},
    ],
)
def test_answers_as_scipy_does(arguments):
    assert_same(arrowlp.linprog(**arguments), scipy.optimize.linprog(**arguments))


@pytest.mark.parametrize("seed", range(3))
def test_blocks_are_solved_apart(seed):
    arguments, blocks = plants(seed)
    ours = arrowlp.linprog(**arguments, **blocks, gap=1e-8)
    assert_same(ours, scipy.optimize.linprog(**arguments), 1e-3)
    assert (ours.arrowlp.structure.blocks, ours.arrowlp.structure.linking_rows) == (4, 2)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ({"c": [1], "A_ub": [[1]], "b_ub": [-1]}, 2),
        ({"c": [1], "bounds": (2, 1)}, 2),
        ({"c": [-1, 0], "A_ub": [[1, -1]], "b_ub": [1]}, 3),
    ],
)
def test_statuses(arguments, status):
    ours = arrowlp.linprog(**arguments)
    assert ours.status == scipy.optimize.linprog(**arguments).status == status
    assert (ours.success, ours.x, ours.fun, ours.ineqlin.marginals) == (False, None, None, None)


def test_a_limit_is_no_success():
    arguments, blocks = plants(0)
    limited = arrowlp.linprog(**arguments, **blocks, options={"maxiter": 1})
    assert (limited.status, limited.success, limited.nit) == (1, False, 1)
    stop = threading.Event()
    assert arrowlp.linprog(**arguments, **blocks, stop=stop, on_round=lambda _: stop.set()).status == 1


def test_the_callback_and_the_display(capsys):
    arguments, blocks = plants(0)
    seen = []
    arrowlp.linprog(**arguments, **blocks, callback=seen.append, options={"disp": True})
    assert seen
    assert all(best.fun == pytest.approx(arguments["c"] @ best.x) and not best.success for best in seen)
    assert "arrowlp: optimal after" in capsys.readouterr().err


def test_integers_only_when_relaxed():
    with pytest.raises(arrowlp.InputError, match=r'"x\[1\]" is integer.*relax=True'):
        arrowlp.linprog(**SMALL, integrality=[0, 1])
    assert arrowlp.linprog(**SMALL, integrality=[0, 1], relax=True).fun == pytest.approx(-22)


def test_options_of_other_solvers_are_named():
    with pytest.warns(scipy.optimize.OptimizeWarning, match="presolve"):
        assert arrowlp.linprog(**SMALL, options={"presolve": False}).success


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"c": []}, "c is empty"),
        ({"c": ["a", "b"]}, "c must hold numbers"),
        ({"c": [1, np.nan]}, r'cost of column "x\[1\]"'),
        ({"b_ub": [6]}, r"A_ub has shape \(2, 2\), but b_ub has 1"),
        ({"b_ub": [6, np.nan]}, r'row "A_ub\[1\]"'),
        ({"A_ub": [[1, 2], [3]]}, "A_ub must be"),
        ({"bounds": [(0, 1)] * 3}, "bounds has shape"),
        ({"integrality": [0, 2], "relax": True}, "integrality 2"),
        ({"ub_blocks": [0]}, "ub_blocks needs a label for each of the 2 rows"),
        ({"method": "secant"}, "method must be"),
        ({"gaps": 1e-3}, 'Did you mean "gap"'),
    ],
)
def test_refusals(change, says):
    with pytest.raises(ValueError, match=says):
        arrowlp.linprog(**SMALL | change)
