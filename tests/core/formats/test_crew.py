"""A file that several threads read gives what one thread would, down to its first error."""

import time

import numpy as np
import pytest

from arrowlp_core.errors import InputError
from arrowlp_core.files.cores import on_all_cores, spare_threads, threads_at_most
from arrowlp_core.formats import crew, name_table, text
from arrowlp_core.formats.name_table import NameTable
from arrowlp_core.formats.text import Source
from arrowlp_core.formats.words import Words


@pytest.fixture(autouse=True)
def four_threads(monkeypatch):
    monkeypatch.setattr(crew, "WORTHWHILE_BYTES", 0)
    monkeypatch.setattr(crew, "spare_threads", lambda: 4)
    monkeypatch.setattr(text, "BLOCK", 64)


def test_results_keep_their_order_though_later_work_ends_first(tmp_path):
    def slower_at_first(number):
        time.sleep(0.002 * (8 - number))
        return number

    kept = []
    with crew.Crew(Source(tmp_path)) as threads:
        for number in threads.mapped(slower_at_first, iter(range(8))):
            threads.hand_over(lambda number=number: slower_at_first(number), kept.append)
    assert kept == on_all_cores(slower_at_first, range(8), threads=3) == list(range(8))


@pytest.mark.parametrize("later", ["x9 nowhere 1", "x9 \0", "ROWS"])
def test_the_first_error_of_an_mps_file_is_reported(read_text, later):
    entries = [f" x{k} cap 1" for k in range(8)]
    entries[2] = " x2 cap one"
    with pytest.raises(InputError, match=r'line 7: "one"'):
        read_text("\n".join(["ROWS", " N cost", " L cap", "COLUMNS", *entries, f" {later}", "ENDATA"]))


@pytest.mark.parametrize("later", ["x <= <= 3", "\0", "Minimize"])
def test_the_first_error_of_an_lp_file_is_reported(read_text, later):
    rows = [f"r{k}: x + y >= {k}" for k in range(12)]
    rows[2] = "r2: x y ) >= 2"
    with pytest.raises(InputError, match="line 6"):
        read_text("\n".join(["Minimize", "x", "Subject To", *rows, later, "End"]), "plan.lp")


def test_a_table_in_regions_numbers_and_finds_like_a_plain_one(monkeypatch):
    names = Words.of(f"flow[{number}]" for number in np.random.default_rng(0).integers(3000, size=9000))
    plain = NameTable(names)
    monkeypatch.setattr(name_table, "_MANY_NAMES", 1000)
    table, asked = NameTable(names), Words.of(f"flow[{number}]" for number in range(4000))
    assert table.firsts.tolist() == plain.firsts.tolist() and table.find(asked).tolist() == plain.find(asked).tolist()


def test_threads_keep_to_the_workers_and_to_the_environment(monkeypatch):
    with threads_at_most(1):
        assert spare_threads() == 1
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert spare_threads() == 1
