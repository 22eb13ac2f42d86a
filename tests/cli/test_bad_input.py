import shutil
import socket

import pytest

from arrowlp import read_result
from arrowlp.cli import progress
from tests.commands import arrowlp, arrowlp_process

MODEL = "Minimize\n 3 u - 4 x - 2 y\nSubject To\n a: x - u <= 1\n b: y - u <= 2\n link: x + y <= 9\nEnd\n"
FILES = {
    "good.lp": MODEL,
    "good.dec": "NBLOCKS 2\nBLOCK 1\na\nBLOCK 2\nb\n",
    "stranger.dec": "NBLOCKS 2\nBLOCK 1\na\nBLOCK 2\nnowhere\n",
    "twice.dec": "NBLOCKS 2\nBLOCK 1\na\nlink\nBLOCK 2\nb\nlink\n",
    "nan.mps": "NAME\nROWS\n N cost\n L labour\nCOLUMNS\n x cost 1 labour nan\nRHS\nENDATA\n",
    "empty.mps": "",
    "fake.mps.gz": "\x1f\x8b not really",
    "notes.txt": "a shopping list",
    "cut.json": '{"format": 1, "status": "opt',
    "future.json": '{"format": 99, "status": "optimal"}',
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_bytes(text.encode("latin-1"))
    (tmp_path / "folder.json").mkdir()
    return tmp_path


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve missing.mps", "missing.mps"),
        ("solve missing.mps --executor ray", "missing.mps"),
        ("solve empty.mps", "empty.mps"),
        ("solve fake.mps.gz", "fake.mps.gz"),
        ("solve notes.txt", "notes.txt"),
        ("solve folder.json", "folder.json"),
        ("solve future.json", "looks like a result"),
        ("solve good.lp --dec=", "path is empty"),
        ("solve good.lp --speed 9", "arrowlp solve --help"),
        ("solve nan.mps", "nan.mps, line 6"),
        ("solve good.lp --dec missing.dec", "missing.dec"),
        ("solve good.lp --dec stranger.dec", "nowhere"),
        ("solve good.lp --dec twice.dec", "link"),
        ("solve good.lp --scenarios 5", "scenarios"),
        ("solve good.lp --gap 0", "--gap"),
        ("solve good.lp --gap nan", "--gap"),
        ("solve good.lp --gap tight", "--gap"),
        ("solve good.lp --feasibility inf", "--feasibility"),
        ("solve good.lp --time-limit -1", "--time-limit"),
        ("solve good.lp --max-rounds 0", "--max-rounds"),
        ("solve good.lp --workers 0", "--workers"),
        ("solve good.lp --blocks 0", "--blocks"),
        ("solve good.lp --executor cloud", "--executor"),
        ("solve good.lp --executor inline --address auto", "address"),
        ("solve good.lp --address nonsense", "nonsense"),
        ("solve good.lp --output plan.txt", ".json, .npz or .sol"),
        ("solve good.lp --output nowhere/plan.json", "nowhere"),
        ("solve good.lp --output folder.json", "folder"),
        ("solve good.lp --colour", "--colour"),
        ("solve", "MODEL"),
        ("verify good.lp missing.json", "missing.json"),
        ("verify good.lp cut.json", "cut short"),
        ("verify good.lp future.json", "upgrade"),
        ("verify good.lp notes.txt", "notes.txt"),
        ("example ship out", "ship"),
        ("example flow out --size 0", "size"),
        ("example flow out --size 1000000000", "size"),
        ("example flow out --seed -1", "seed"),
        ("example flow notes.txt", "notes.txt"),
        ("resolve good.lp", "resolve"),
    ],
)
def test_the_cause_is_named_and_nothing_is_written(folder, command, cause):
    before = sorted(folder.iterdir())
    outcome = arrowlp(*command.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err.partition("error: ")[2]
    assert sorted(folder.iterdir()) == before


def test_a_fault_found_while_ray_starts_shows_no_traceback():
    outcome = arrowlp_process("solve", "nan.mps", "--executor", "ray", "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("error: nan.mps, line 6")
    assert len(outcome.err.splitlines()) == 1


def test_a_cluster_that_does_not_answer_is_named():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        outcome = arrowlp("solve", "good.lp", "--address", address)
    assert outcome.code == 2
    assert address in outcome.err


def test_bad_input_keeps_an_earlier_result(folder):
    (folder / "plan.json").write_text("earlier")
    assert arrowlp("solve", "nan.mps", "--output", "plan.json").code == 2
    assert (folder / "plan.json").read_text() == "earlier"


def test_a_folder_that_goes_during_the_solve_does_not_cost_the_answer(folder, monkeypatch):
    (folder / "out").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.setattr(progress.RoundLog, "add", lambda *_: shutil.rmtree(folder / "out", ignore_errors=True))
    outcome = arrowlp("solve", "good.lp", "--output", "out/plan.json")
    (refuge,) = folder.glob("*/plan.json")
    assert outcome.code == 1
    assert str(refuge) in outcome.err
    assert read_result(refuge).status == "optimal"


def test_a_name_cannot_steer_the_terminal():
    outcome = arrowlp("solve", "\x1b[2Jmissing.mps")
    assert "\\x1b[2Jmissing.mps" in outcome.err
    assert "\x1b" not in outcome.err


def test_a_fault_of_the_program_is_one_line(monkeypatch):
    monkeypatch.delenv("ARROWLP_DEBUG", raising=False)
    monkeypatch.setattr("arrowlp.cli.solve.solve_file", lambda *_, **__: 1 / 0)
    outcome = arrowlp("solve", "good.lp")
    assert (outcome.code, len(outcome.err.splitlines())) == (1, 1)
    assert "ZeroDivisionError" in outcome.err
