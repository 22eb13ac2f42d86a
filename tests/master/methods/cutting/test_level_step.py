import numpy as np
import pytest
import scipy.sparse as sp

from arrowlp_core.highs import Lp
from arrowlp_master.methods.cutting.level import parameters
from arrowlp_master.methods.cutting.level.cuts import Cuts
from arrowlp_master.methods.cutting.level.projection import Aim, level_point
from arrowlp_master.methods.cutting.level.slopes import RowProducts, Slopes


@pytest.mark.parametrize("density", [0.03, 1.0], ids=["compact", "dense"])
def test_slopes_multiply_as_their_matrix_does(density):
    rng = np.random.default_rng(0)
    starts = np.concatenate([[0], np.cumsum(rng.integers(1, 30, 12))])
    group = np.repeat(np.arange(12), np.diff(starts))
    matrix = rng.normal(size=(len(group), 150)) * (rng.random((12, 150)) < density)[group]
    order, columns, units = rng.permutation(len(group)), np.arange(3, 153), rng.uniform(1, 2, 150)
    given = np.ones((len(group), 155))
    given[np.ix_(order, columns)] = matrix / units
    slopes, w, z = Slopes(given, order, columns, units, starts), rng.normal(size=150), rng.random(len(group))
    assert slopes._compact == (density < 1)
    assert slopes.times(w) == pytest.approx(matrix @ w)
    assert slopes.transposed_times(z) == pytest.approx(z @ matrix)
    totals = np.bincount(group, z)
    means = np.add.reduceat(z[:, None] * matrix, starts[:-1]) / totals[:, None]
    found_means, spread = slopes.moments(z, totals)
    assert found_means == pytest.approx(means)
    assert spread == pytest.approx((matrix - means[group]).T * z @ (matrix - means[group]))


@pytest.mark.parametrize("densities", [[], [0.05] * 9, [1.0] * 3, [0.0, 0.05, 1.0, 0.1] * 5])
def test_short_and_long_rows_add_their_weighted_products(densities):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(len(densities), 40)) * (rng.random((len(densities), 40)) < np.array(densities)[:, None])
    total, weights = np.eye(40), rng.random(len(rows))
    RowProducts(rows).add_to(total, weights)
    assert total == pytest.approx(np.eye(40) + rows.T * weights @ rows)


def test_without_depth_the_step_is_the_projection_on_the_level_set(monkeypatch):
    """The model |a| + |b| at the level 1, seen from (3, 2.5)."""
    cuts = Cuts(2, 2)
    for point, sign in enumerate((1.0, -1.0)):
        cuts.add(point, sign * np.eye(2), np.zeros(2), np.zeros(2))
    frame = Lp(np.zeros(2), np.full(2, -9.0), np.full(2, 9.0), sp.csr_array((0, 2)), np.zeros(0), np.zeros(0))
    centre, ones = np.array([3.0, 2.5]), np.ones(2)

    def step(depth):
        monkeypatch.setattr(parameters, "DEPTH", depth)
        return level_point(frame, cuts, Aim(centre, ones, ones, 1.0, 1.0), centre / 6)

    shallow, deep = step(1e-7), step(50)
    assert shallow == pytest.approx([0.75, 0.25], abs=1e-3)
    assert np.abs(deep).sum() < 0.5
