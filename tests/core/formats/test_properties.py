"""Seeded properties of the parsers."""

import random
import re
import warnings

import numpy as np
import pytest

from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.formats import text, words
from arrowlp_core.formats.dec import write_dec
from arrowlp_core.formats.mps_writer import write_mps
from arrowlp_core.formats.name_table import NameTable
from arrowlp_core.formats.reading import read
from arrowlp_core.formats.words import Words, number
from arrowlp_core.model.problem import Problem
from tests.core.formats.samples import DEC, LP, MPS, contents

INSERTS = """RHS ROWS COLUMNS RANGES BOUNDS ENDATA NAME OBJSENSE OBJNAME MAX 'MARKER' 'INTORG' N E FR BV MI
cost wood desks End st bounds gen bin min free inf nan
BLOCK BLOCKVARS NBLOCKS LINKINGVARS + - * : <= >= = [ ] ( ) ^ / \\ $ . , e 0 -1
# #x $wood *desks 1e 1e-5 1e19 1e30 -1e30 1e999 é""".split()  # noqa: SIM905


def random_problem(rng, alphabet):
    def names(prefix, count):
        return [f"{prefix}{at}_" + "".join(rng.choice(list(alphabet), rng.integers(0, 30))) for at in range(count)]

    def numbers(size):
        return np.where(
            rng.random(size) < 0.5,
            rng.integers(-3, 4, size),
            rng.normal(size=size) * 10.0 ** rng.integers(-30, 15, size),
        )

    def bounds(size):
        lower = rng.integers(-50, 50, size) / 4 * (rng.random(size) < 0.7)  # a range's width must be exact
        upper = lower + rng.integers(0, 4, size) / 8
        return np.where(rng.random(size) < 0.4, -np.inf, lower), np.where(rng.random(size) < 0.4, np.inf, upper)

    rows, cols = rng.integers(0, 25), rng.integers(1, 25)
    return Problem(
        *(
            numbers(cols),
            numbers((rows, cols)) * (rng.random((rows, cols)) < rng.random()),
            *bounds(rows),
            *bounds(cols),
        ),
        maximize=rng.random() < 0.5,
        offset=numbers(1)[0],
        row_names=names("r", rows),
        col_names=names("c", cols),
        row_blocks=np.append(0, rng.integers(-1, 4, rows))[:rows],
    )


def as_lp(problem, rng):
    def gap():
        return rng.choice(["", " ", "  ", "\n", " \\ a remark\n"])

    def term(value, name):
        return f"{gap()}{'-' if value < 0 else '+'}{gap()}{'' if abs(value) == 1 and name else abs(value)}{gap()}{name}"

    names = problem.col_names
    lines = [
        "max" if problem.maximize else "min",
        "".join(map(term, problem.cost, names)) + term(problem.offset, ""),
        "st",
    ]
    for name, row, lower, upper in zip(
        problem.row_names, problem.matrix.toarray(), problem.row_lower, problem.row_upper, strict=True
    ):
        body = "".join(term(row[j], names[j]) for j in rng.permutation(np.flatnonzero(row)))
        lines.append(f"{name}: {lower} <= 0 {names[0]}{body}{gap()}<={gap()}{upper}")
    lines += ["bounds", *map("{} <= {} <= {}".format, problem.col_lower, names, problem.col_upper), "end"]
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(30))
def test_mps_and_dec_round_trip(tmp_path, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    problem, path = random_problem(rng, "ab1*$\\'-:é日😀"), tmp_path / rng.choice(["a.mps", "a.mps.gz"])
    monkeypatch.setattr(text, "BLOCK", int(2 ** rng.integers(8, 16)))
    write_mps(problem, path)
    if problem.num_rows:
        write_dec(problem, tmp_path / "a.dec")
    again = read(path)
    assert contents(again) == contents(problem)
    assert again.digest() == problem.digest()
    assert not problem.num_rows or list(again.row_blocks) == list(problem.row_blocks)


@pytest.mark.parametrize("seed", range(30))
def test_lp_round_trip(read_text, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, "eE1._#;é")
    monkeypatch.setattr(text, "BLOCK", int(2 ** rng.integers(8, 16)))
    assert contents(read_text(as_lp(problem, rng), "plan.lp")) == contents(problem)


def mutated(original, rng):
    pieces = re.findall(r"\S+|\s", original)
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(pieces)), rng.randrange(len(pieces))
        pieces[at : at + rng.choice([0, 1, 1, 6])] = rng.choice(
            [
                [],
                [rng.choice(INSERTS)],
                [f" {rng.choice(INSERTS)} "],
                [f"\n{rng.choice(INSERTS)}\n"],
                pieces[other : other + 8],
            ]
        )
        pieces = pieces or ["\n"]
    saved = bytearray("".join(pieces).encode())
    if rng.random() < 0.1:
        saved[rng.randrange(len(saved))] = rng.randrange(256)
    return bytes(saved)


@pytest.mark.parametrize("kind", ["mps", "lp", "dec"])
def test_a_mutated_file_gives_a_model_or_a_clear_error(read_text, monkeypatch, kind):
    """And the same model, wherever the seams between its pieces fall."""
    rng, refused = random.Random(kind), 0
    for _ in range(200):
        content = mutated({"mps": MPS, "lp": LP, "dec": DEC}[kind], rng)
        files = (MPS, "plan.mps", content) if kind == "dec" else (content, f"plan.{kind}")
        outcomes = []
        for block in (2**20, 40):
            monkeypatch.setattr(text, "BLOCK", block)
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                warnings.simplefilter("ignore", ModelWarning)
                try:
                    problem = read_text(*files, relax=True)
                    outcomes.append((contents(problem), str(problem.row_blocks)))
                except InputError as error:
                    assert f"plan.{kind}" in str(error) and str(error).isprintable(), content
                    outcomes.append(None)
        assert outcomes[0] == outcomes[1], content
        refused += outcomes[0] is None
    assert 0 < refused < 200


@pytest.mark.parametrize(
    "odd", [[], [".5", "-.5", "5.", "+5", "-inf", "+", "1e"], ["007", "1D3", "1e999", "true", "1,5", "+-1"]]
)
def test_numbers_are_rounded_as_python_rounds_them(odd):
    rng = np.random.default_rng(0)
    values = (rng.normal(size=3000) * 10.0 ** rng.integers(-320, 300, 3000)).tolist()
    spelled = [*map(repr, values), *map("{:.25e}".format, values), *(str(3**k) for k in range(80)), *odd]
    np.testing.assert_array_equal(Words.of(spelled * 2).numbers(), [number(word) for word in spelled] * 2)
    assert [number(word) for word in spelled[:3000]] == values


@pytest.mark.parametrize("collide", [False, True])
def test_the_name_table_agrees_with_a_dict(monkeypatch, collide):
    if collide:
        monkeypatch.setattr(words, "_MULTIPLIER", np.uint64(0))
    rng = random.Random(0)
    pool = ["p" * rng.choice([0, 5, 8, 13, 40]) + str(rng.randrange(10**4)) for _ in range(150 if collide else 60_000)]
    names, asked = rng.choices(pool, k=len(pool)), rng.choices(pool, k=len(pool))
    places = {name: at for at, name in reversed(list(enumerate(names)))}
    table = NameTable(Words.of(names).packed())
    assert table.firsts.tolist() == [places[name] for name in names]
    assert table.find(Words.of(asked)).tolist() == [places.get(name, -1) for name in asked]
