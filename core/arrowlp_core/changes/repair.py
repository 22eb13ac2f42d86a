"""The least change of chosen rows that makes an LP feasible: the LP that finds it, and what that stands for."""

import numpy as np
import scipy.sparse as sp

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.changes.change import Change
from arrowlp_core.model.problem import Problem

LEAST_MOVE = 1e-11  # of a row's terms: less is rounding


def elastic_problem(problem: Problem, rows: Ints) -> Problem:
    """It has a further column for each bound of these rows, by which that bound gives way, and minimises their sum."""
    below, above = rows[np.isfinite(problem.row_lower[rows])], rows[np.isfinite(problem.row_upper[rows])]
    count, signs = len(below) + len(above), np.repeat([1.0, -1.0], [len(below), len(above)])
    giving = sp.csr_array((signs, (np.append(below, above), np.arange(count))), (problem.num_rows, count))
    return Problem(
        np.append(np.zeros(problem.num_cols), np.ones(count)),
        sp.hstack([problem.matrix, giving], format="csr"),
        problem.row_lower,
        problem.row_upper,
        np.append(problem.col_lower, np.zeros(count)),
        np.append(problem.col_upper, np.full(count, np.inf)),
        row_names=problem.row_names,
    )


def moves_of(problem: Problem, rows: Ints, elastic_x: Floats) -> list[tuple[Change, float]]:
    """Each with the bound that it replaces, the largest move first. Bounds go to the activities, so the point fits."""
    x, matrix = np.clip(elastic_x[: problem.num_cols], problem.col_lower, problem.col_upper), problem.matrix[rows]
    activities = matrix @ x
    nearest = np.clip(activities, problem.row_lower[rows], problem.row_upper[rows])
    sizes = np.abs(activities - nearest)
    moved = np.flatnonzero(sizes > LEAST_MOVE * (abs(matrix) @ np.abs(x) + np.abs(nearest)))
    return [
        (Change("row_lower" if new < old else "row_upper", problem.row_names[rows[at]], new), old)
        for at in moved[np.argsort(-sizes[moved], kind="stable")].tolist()
        for new, old in [(activities.item(at), nearest.item(at))]
    ]
