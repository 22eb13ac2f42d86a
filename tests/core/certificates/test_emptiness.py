"""Propositions 4.1.1 and 4.1.2."""

import numpy as np
import pytest
from scipy.optimize import linprog

from arrowlp.certificates import intersect


def polytope(sides, limits):
    return lambda x: sides[np.argmax(sides @ x - limits)] if (sides @ x > limits).any() else None


def disc(centre):
    return lambda x: x - centre if np.linalg.norm(x - centre) > 1 else None


@pytest.mark.parametrize(("seed", "apart"), [(0, 0.2), (1, 1.0), (2, 0.3), (3, 1.2)])
def test_the_verdict_on_polytopes_is_that_of_an_lp(method, seed, apart):
    random = np.random.default_rng(seed)
    sides = [np.vstack([np.eye(2), -np.eye(2), random.normal(size=(3, 2))]) for _ in range(2)]
    limits = [0.5 + rows @ (sign * apart * np.array([0.6, 0.8])) for rows, sign in zip(sides, (1, -1), strict=True)]
    disjoint = linprog([0, 0], np.vstack(sides), np.concatenate(limits), bounds=(None, None)).status == 2
    assert disjoint == (apart >= 1)
    found = intersect(list(map(polytope, sides, limits)), 2, 3.0, method=method)
    assert found.empty == disjoint
    if disjoint:
        normal, limit = found.inequality
        assert -3.0 * np.linalg.norm(normal) > limit
    else:
        assert found.nearest[0] == pytest.approx(found.nearest[1], abs=1e-4)


def test_three_discs_that_meet_only_in_pairs(method):
    corners = 1.05 * np.array([[np.cos(angle), np.sin(angle)] for angle in np.radians([0, 120, 240])])
    assert not intersect([disc(corners[0]), disc(corners[1])], 2, 3.0, method=method).empty
    found = intersect(list(map(disc, corners)), 2, 3.0, method=method)
    assert found.empty

    # The margin is at least the δ of Proposition 4.1.2, and that at least twice the minimum less the resolution.
    run, rings = found.run, found.run.points.reshape(-1, 3, 2)
    values = ((rings - np.roll(rings, 1, axis=1)) ** 2).sum(axis=(1, 2)) / 2
    delta, least = 2 * (run.weights * run.productive) @ values - run.resolution, 3 * 3 * 0.05**2 / 2
    assert found.margin + 1e-12 >= delta >= 2 * least - run.resolution


def test_sets_that_touch_are_not_called_disjoint(method):
    assert not intersect([disc(np.array([-1, 0])), disc(np.array([1, 0]))], 2, 3.0, method=method).empty
