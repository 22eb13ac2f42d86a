"""The methods nerml and ellipsoid on LPs."""

import numpy as np
import pytest

import arrowlp
from arrowlp.certificates import Certificate
from tests.commands import arrowlp as command
from tests.commands import write_example
from tests.master.losing import LosingPool, at, solve_on
from tests.random_lps import highs_verdict, random_arrow

every_method = pytest.mark.parametrize("method", ["nerml", "ellipsoid"])


def both_borders(maximize=False):
    """A capacity at 1 a unit limits both blocks, which also share a resource. The optimum is at (4, 4, 3)."""
    sign = -1 if maximize else 1
    return arrowlp.Problem(
        sign * np.array([1, -3, -1.5]),
        [[-1, 1, 0], [-1, 0, 1], [0, 1, 1], [1, 0, 0]],
        row_upper=[0, 0, 7, 4],
        row_blocks=[0, 1, -1, -1],
        col_blocks=[-1, 0, 1],
        maximize=maximize,
    )


@every_method
@pytest.mark.parametrize("seed", [1, 9, 11, 14, 15, 19, 23, 37, 43])
def test_the_verdict_is_that_of_highs(method, seed):
    problem = random_arrow(seed)
    status, objective = highs_verdict(problem)
    result = arrowlp.solve(problem, method=method, executor="inline")
    assert (result.status, result.method) == (status, method)
    assert arrowlp.verify(problem, result)
    assert objective is None or result.objective == pytest.approx(objective, rel=1e-5, abs=1e-5)


def test_nerml_leaves_a_plateau():
    problem = random_arrow(6114)
    result = arrowlp.solve(problem, method="nerml", gap=1e-2)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(highs_verdict(problem)[1], rel=1e-2)


@every_method
@pytest.mark.parametrize("maximize", [False, True])
def test_one_set_of_weights_gives_the_solution_and_true_bounds(method, maximize):
    rounds, optimum = [], 12.5 if maximize else -12.5
    result = arrowlp.solve(both_borders(maximize), method=method, on_round=rounds.append)
    assert result.status == "optimal"
    assert result.x == pytest.approx([4, 4, 3], abs=1e-4)
    assert isinstance(certificate := result.certificate, Certificate)
    assert (certificate.primal_weights == certificate.dual_weights).all()
    assert certificate.primal_weights[:, 0] @ certificate.points == pytest.approx([4, 1.5], abs=1e-4)
    assert len(rounds) == result.rounds
    assert max(entry.lower_bound or -np.inf for entry in rounds) == pytest.approx(optimum, abs=1e-4)
    assert all(entry.lower_bound is None or entry.lower_bound <= optimum + 1e-9 for entry in rounds)
    assert all(entry.upper_bound is None or entry.upper_bound >= optimum - 1e-9 for entry in rounds)


@every_method
def test_a_round_limit_gives_a_pair_within_its_resolution(method):
    result = arrowlp.solve(both_borders(), method=method, max_rounds=12)
    assert (result.status, result.rounds) == ("round_limit", 12)
    assert result.objective + 12.5 <= result.resolution
    assert arrowlp.verify(both_borders(), result)


@every_method
def test_a_solution_far_outside_the_first_box(method):
    rows = [[-1e-3, 1, 0], [-1e-3, 0, 1], [0, -1, -1]]
    problem = arrowlp.Problem([1, 0, 0], rows, row_upper=[0, 0, -4e6], row_blocks=[0, 1, -1])
    result = arrowlp.solve(problem, method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2e9, rel=1e-5))


@every_method
def test_blocks_without_a_border(method):
    problem = arrowlp.Problem([-1, -2], np.eye(2), row_upper=[3, 4], row_blocks=[0, 1])
    result = arrowlp.solve(problem, method=method)
    assert (result.status, result.objective, result.rounds) == ("optimal", -11, 1)


@every_method
def test_on_ray(method, ray_cluster):
    result = arrowlp.solve(both_borders(), method=method, executor="ray", workers=2, gap=1e-4)
    assert (result.status, result.method, result.executor) == ("optimal", method, "ray")
    assert result.objective == pytest.approx(-12.5, rel=1e-3)


def test_a_lost_worker():
    result = solve_on(LosingPool(at(10)), both_borders(), method="nerml")
    assert (result.status, len(result.faults)) == ("optimal", 1)


def test_the_command(tmp_path):
    model, output = write_example(tmp_path, "flow", 2), tmp_path / "result.json"
    solved = command("solve", model, "--method", "nerml", "--gap", "1e-3", "--json", "--output", output)
    assert (solved.code, solved.json["method"]) == (0, "nerml")
    assert command("verify", model, output).code == 0


@pytest.mark.parametrize(("method", "rows", "advice"), [("ellipsoid", 101, "level or nerml"), ("nerml", 401, "level$")])
def test_a_border_too_large_is_refused(method, rows, advice):
    matrix = np.vstack([np.eye(2), np.ones((rows, 2))])
    problem = arrowlp.Problem([-1, -1], matrix, row_upper=np.ones(rows + 2), row_blocks=[0, 1] + [-1] * rows)
    with pytest.raises(arrowlp.InputError, match=f"too large for the method {method}: .* {rows} rows .* Use {advice}"):
        arrowlp.solve(problem, method=method)


@every_method
def test_rows_that_the_bounds_imply_do_not_count(method):
    rows = [[0, 0, 0]] * 250 + [[1, 0, 0]] * 251 + [[-1, 1, 0], [-1, 0, 1]]
    problem = arrowlp.Problem(
        [1, -3, -1],
        rows,
        row_upper=[0] * 250 + [9] * 250 + [4, 0, 0],
        col_upper=[9, np.inf, np.inf],
        row_blocks=[-1] * 501 + [0, 1],
        col_blocks=[-1, 0, 1],
    )
    result = arrowlp.solve(problem, method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-12, rel=1e-5))
    assert result.y[:501] == pytest.approx([0] * 500 + [-3], abs=1e-4)


def test_the_service(served):
    job_id = served.example("flow", 2, method="nerml", gap=1e-3)
    kinds = [kind for _, kind, _ in served.events(job_id)]
    solution = served.http.get(f"/v1/jobs/{job_id}/solution").json()
    assert (solution["status"], solution["method"]) == ("optimal", "nerml")
    assert kinds.count("round") == solution["rounds"]
