"""The scanning kernels give what NumPy gives, whatever the text."""

import random
import warnings

import numpy as np
import pytest

from arrowlp_core.errors import InputError
from arrowlp_core.formats import name_table, words
from arrowlp_core.formats.name_table import NameTable
from arrowlp_core.formats.reading import read
from arrowlp_core.formats.scanning import layout
from arrowlp_core.formats.splitting import framed, split
from arrowlp_core.formats.words import Words, number
from tests.core.formats.samples import LP, MPS


@pytest.fixture
def both_ways(monkeypatch):
    layout.SCANNING.wait()

    def run(work):
        found = []
        for fewest in (np.inf, 1):
            monkeypatch.setattr(layout, "FEWEST_ITEMS", fewest)
            found.append(work())
        return found

    return run


@pytest.mark.parametrize("loner", [None, 1])
def test_words_and_lines_are_the_same_at_any_place_in_a_block(both_ways, loner):
    rng = random.Random(0)
    for size in range(300):
        letters = rng.choices(b"a\xc3 \t\n\1", [rng.random() ** 3 for _ in range(6)], k=size)
        text = np.frombuffer(framed(bytes(letters)), np.uint8)
        plain, compiled = both_ways(lambda text=text: [each.tolist() for each in split(text, loner)])
        assert compiled == plain


def test_numbers_are_rounded_as_python_rounds_them(both_ways):
    rng = random.Random(0)
    spelled = [
        "".join(rng.choices("0123456789.e+-", [3] * 10 + [2, 2, 1, 1], k=rng.randrange(24))) for _ in range(30_000)
    ]
    spelled += [f"{rng.randrange(10 ** rng.randrange(1, 20))}E{rng.randrange(-30, 30):+}" for _ in range(10_000)]
    spelled += [str(2**53 + 1), "9007199254740993e1", "1d3", "-inf", "1_0", "1e", "1e+", ".", "-.5", "1e0001", "1f3"]
    for found in both_ways(lambda: Words.of(spelled).numbers()):
        np.testing.assert_array_equal(found, [number(word) for word in spelled])


@pytest.mark.parametrize("collide", [False, True])
def test_names_are_hashed_packed_compared_and_found_alike(both_ways, monkeypatch, collide):
    monkeypatch.setattr(words, "_MULTIPLIER", np.uint64(0) if collide else words._MULTIPLIER)
    monkeypatch.setattr(name_table, "_MANY_NAMES", 1000)
    rng = random.Random(0)
    pool = ["é" * rng.choice([0, 2, 3, 4, 7, 20]) + str(rng.randrange(10**3)) for _ in range(150 if collide else 9000)]
    names, asked = rng.choices(pool, k=len(pool)), rng.choices(pool, k=len(pool))

    def work():
        table, given = NameTable(Words.of(names).packed()), Words.of(asked)
        arrays = table.firsts, table.find(given), given.hashes(), Words.of(sorted(asked)).changes()
        return [table.names.text, *(each.tolist() for each in arrays)]

    plain, compiled = both_ways(work)
    assert compiled == plain


@pytest.mark.parametrize(("name", "text"), [("plan.mps", MPS), ("plan.lp", LP)], ids=["mps", "lp"])
def test_a_damaged_file_gives_the_same_lp_or_the_same_error(both_ways, tmp_path, name, text):
    def outcome():
        try:
            with warnings.catch_warnings(action="ignore"):
                problem = read(tmp_path / name, relax=True)
        except InputError as error:
            return str(error)
        return problem.digest(), list(problem.col_names), list(problem.row_names)

    rng, kinds = random.Random(0), set()
    for _ in range(60):
        at = rng.randrange(len(text))
        (tmp_path / name).write_text(text[:at] + rng.choice([" ", "\n", "-", "7", "x"]) + text[at + 1 :])
        plain, compiled = both_ways(outcome)
        assert compiled == plain
        kinds.add(type(plain))
    assert kinds == {str, tuple}
