import runpy
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[3] / "examples" / "certificates"

CHECKS = {
    "matrix_game": lambda e: (e["x"] @ e["losses"]).max() - (e["losses"] @ e["y"]).min() <= 1e-4,
    # The first firm is at its capacity. Each other makes the price, 43.75, less its cost.
    "cournot_market": lambda e: np.allclose(e["run"].solution, [15, 23.75, 13.75, 3.75], atol=1e-3),
    "disjoint_polytopes": lambda e: e["found"].empty,
    "largest_eigenvalue": lambda e: e["found"].resolution <= 1e-3,
    "matrix_completion": lambda e: e["found"].resolution <= 0.05 and e["error"] < 0.02,
    # All 9 units cross the four roads between two columns of the grid.
    "flow_by_shortest_paths": lambda e: e["found"].solution.max() == pytest.approx(9 / 4, abs=1e-5),
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_example(path):
    assert CHECKS[path.stem](runpy.run_path(str(path)))
