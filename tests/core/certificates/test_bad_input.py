import json

import numpy as np
import pytest

import arrowlp.certificates as c
from arrowlp import InputError

SQUARE = c.Box([0, 0], [1, 1])


@pytest.mark.parametrize(
    ("answer", "says"),
    [
        ([1, np.nan], "step 1 must be finite, but has NaN at position 1"),
        ([np.inf, 0], "infinite"),
        ([1, 2, 3], r"shape \(2,\), but has the shape \(3,\)"),
        ([[1], [2]], "shape"),
        (1.0, "shape"),
        (None, "real numbers"),
        ([1j, 0], "real numbers"),
        ("text", "real numbers"),
    ],
)
def test_a_bad_answer_of_the_field(method, answer, says):
    with pytest.raises(InputError, match=says):
        method(lambda _: answer, SQUARE, resolution=1e-3)


@pytest.mark.parametrize(
    ("oracle", "says"),
    [
        (lambda _: [0, 0], "zero vector"),
        (lambda _: [np.nan, 0], "NaN"),
        (lambda _: True, "shape"),
        (lambda _: [1, 0], "empty"),
        (lambda x: [1, 0] if x[0] > 0.3 else [-1, 0], "empty"),
    ],
)
def test_a_bad_separation_oracle(method, oracle, says):
    with pytest.raises(InputError, match=says):
        method(lambda x: x, c.Separated(oracle, SQUARE), resolution=1e-3)


@pytest.mark.parametrize("target", [0, -1, np.nan, np.inf, None, "1e-3"])
def test_a_bad_target(method, target):
    with pytest.raises(InputError, match="target resolution must be a positive"):
        method(lambda x: x, SQUARE, resolution=target)


def test_an_infeasible_lp(method):
    with pytest.raises(InputError, match=r"empty|infeasible"):
        c.benders([1], [1], [[1], [-1]], [[1], [0]], [-5, 0], radius=2, resolution=1e-3, method=method)
    with pytest.raises(InputError, match="infeasible"):
        c.lagrange([1], [[1]], [-5], [[1]], [0], radius=2, penalty=1, resolution=1e-3, method=method)


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda: c.Box([0, 2], [1, 1]), "empty: at position 1"),
        (lambda: c.Box([], []), "empty"),
        (lambda: c.Box([0], [np.inf]), "finite"),
        (lambda: c.Box([0], [1, 2]), "shape"),
        (lambda: c.Nerml(c.Box([-1e200], [1e200])), "so wide"),
        (lambda: c.Ellipsoid(c.Ball([0], 1e200)), "so wide"),
        (lambda: c.Ball([0], -1), "radius"),
        (lambda: c.Simplex(0), "size"),
        (lambda: c.Simplex(2, setup="l1"), "entropy"),
        (lambda: c.Spectahedron(2, 0), "trace"),
        (lambda: c.Product(), "empty"),
        (lambda: c.nerml(abs, ([0], [1]), resolution=1), "must be a Box"),
        (lambda: c.nerml(None, SQUARE, resolution=1), "must be a function"),
        (lambda: c.nerml(abs, SQUARE, resolution=1, max_steps=0), "max_steps"),
        (lambda: c.nerml(abs, SQUARE, resolution=1, memory=0), "memory"),
        (lambda: c.nerml(abs, SQUARE, resolution=1, gamma=1), "gamma"),
        (lambda: c.nerml(abs, c.Separated(lambda _: [1, 1], SQUARE), resolution=1, max_steps=1), "no point"),
        (lambda: c.ellipsoid(abs, c.Simplex(100_000), resolution=1), "use nerml"),
        (lambda: c.Run([[0, 0]], [[1, 1]], [0.5], SQUARE), "sum to 1"),
        (lambda: c.Run([[0, 0]] * 2, [[1, 1]] * 2, [2, -1], SQUARE), "nonnegative"),
        (lambda: c.saddle_field(abs, SQUARE), "Product"),
        (lambda: c.saddle_field(lambda x, y: [x], c.Product(SQUARE, SQUARE))(np.zeros(4)), "2 values"),
        (lambda: c.norm(2) + c.norm(3), "2 variables, and another 3"),
        (lambda: -1 * c.norm(2), "positive"),
        (lambda: c.norm(2).of(np.eye(3)), "2 rows"),
        (lambda: c.largest_eigenvalues(2, 3), "no 3 eigenvalues"),
        (lambda: c.minimize(c.norm(2), lambda _: [0, np.nan], resolution=1), "linear oracle's answer must be finite"),
        (lambda: c.minimize(c.norm(2), abs, resolution=1, constraints=[c.norm(2)]), "penalty"),
        (lambda: c.minimize(c.norm(2), abs, resolution=1, method="ellipsoid"), "nerml or ellipsoid"),
        (lambda: c.intersect([abs], 2, 1), "two"),
        (lambda: c.intersect(abs, 2, 1), "must be a list"),
        (lambda: c.minimize(c.norm(2), abs, resolution=1, constraints=c.norm(2)), "must be a list"),
        (lambda: c.minimize(c.norm(3), SQUARE.minimize, resolution=1), r"on this Box .* shape \(2,\)"),
        (lambda: c.Simplex(2).minimize([1, np.nan]), "NaN"),
        (lambda: c.nerml(abs, SQUARE, resolution=1, until=3), "until must be a function"),
        (lambda: c.with_best_weights(c.Run([[0]], [[1]], [1], c.Ball([0]))), "Box"),
    ],
)
def test_bad_arguments(call, says):
    with pytest.raises(InputError, match=says):
        call()


def test_bad_files(tmp_path):
    path = tmp_path / "run.npz"
    with pytest.raises(InputError, match="cannot read"):
        c.Run.load(path)
    c.Run([[0, 0]], [[1, 1]], [1], SQUARE).save(path)
    whole, fields = path.read_bytes(), dict(np.load(path))
    for content in (b"", b"text", whole[:-30]):
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            c.Run.load(path)
    for change, says in (({"weights": [0.1]}, "sum to 1"), ({"header": json.dumps({"format": 2})}, "upgrade")):
        np.savez(path, **fields | change)
        with pytest.raises(InputError, match=says):
            c.Run.load(path)
