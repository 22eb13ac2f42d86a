import numpy as np
import pytest

from arrowlp.certificates import Ball, Box, Product, Run, Simplex, Spectahedron, nerml

KINDS = [{"solid": solid, "setup": setup} for solid in (False, True) for setup in ("entropy", "euclidean")]
DOMAINS = [
    Box([-1, 2, 0], [3, 2, 0.5]),
    Ball([1, -2, 0], 1.5),
    *(Simplex(4, 2.5, **kind) for kind in KINDS),
    *(Spectahedron(3, 2.0, **kind) for kind in KINDS),
    Product(Box([0], [30]), Product(Simplex(3), Ball([0, 0], 0.1)), Spectahedron(2)),
]
every_domain = pytest.mark.parametrize("domain", DOMAINS, ids=lambda domain: type(domain).__name__)


@every_domain
def test_a_linear_form_is_minimised(method, domain):
    form = np.random.default_rng(0).normal(size=domain.size)
    run = method(lambda _: form, domain, resolution=1e-4)
    assert -1e-12 <= form @ (run.solution - domain.minimize(form)) <= run.resolution + 1e-12 <= 1.0001e-4


@every_domain
def test_the_first_ellipsoid_holds_the_domain(domain):
    for form in np.random.default_rng(1).normal(size=(30, domain.size)):
        offset = domain.minimize(form) - domain.centre
        along = np.linalg.lstsq(domain._axes(), offset)[0]
        assert np.allclose(domain._axes() @ along, offset)
        assert np.linalg.norm(along) <= 1 + 1e-12


@every_domain
def test_the_mirror_map_has_the_stated_derivative(domain):
    random = np.random.default_rng(2)
    for scale in (0.1, 1, 3):
        slope, rows = (
            domain._slope(domain.centre) + scale * random.normal(size=domain.size),
            random.normal(size=(3, domain.size)),
        )
        rows, chosen = np.array([domain._tangent(row) for row in rows]), np.array([True, False, True])
        moves = [domain._mirror(slope + 1e-7 * row).point - domain._mirror(slope - 1e-7 * row).point for row in rows]
        expected = rows[chosen] @ np.transpose(moves)[:, chosen] / 2e-7
        assert domain._mirror(slope).curvature(rows, chosen) == pytest.approx(expected, rel=1e-4, abs=1e-6)


@every_domain
def test_a_saved_run_gives_the_same_figures(domain, tmp_path):
    target = np.random.default_rng(3).normal(size=domain.size)
    run = nerml(lambda point: point - target, domain, resolution=1e-9, max_steps=5)
    run.save(tmp_path / "run")
    loaded = Run.load(tmp_path / "run")
    assert loaded.resolution == pytest.approx(run.resolution)
    assert loaded.solution == pytest.approx(run.solution)


@pytest.mark.parametrize(
    ("domain", "form", "least"),
    [
        (Box([-1, 0], [2, 3]), [1, -2], -7),
        (Ball([1, 1], 2), [3, 4], -3),
        (Simplex(3, 2), [3, 1, 2], 2),
        (Simplex(3, 2, solid=True), [3, 1, 2], 0),
        (Spectahedron(2, 3), [2, 1, 1, 2], 3),
        (Product(Simplex(2), Box([0], [1])), [5, 4, -1], 3),
    ],
)
def test_known_minima(domain, form, least):
    assert form @ domain.minimize(np.array(form, float)) == pytest.approx(least)


@pytest.mark.parametrize("domain", [Box([2, 3], [2, 3]), Simplex(1), Spectahedron(1)])
def test_a_single_point_takes_one_step(method, domain):
    run = method(lambda point: point, domain, resolution=1e-12)
    assert (run.steps, run.resolution, run.solution.tolist()) == (1, 0, domain.centre.tolist())
