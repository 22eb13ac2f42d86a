import csv
import gzip
import json
import os
import signal
import threading
from pathlib import Path

import pytest

import arrowlp
from arrowlp.batching import packing, tasks
from arrowlp.batching.entries import find_entries
from arrowlp.cli import main
from arrowlp_core.formats.dec import write_dec
from arrowlp_core.formats.mps_writer import write_mps

ON_RAY = ("--executor", "ray", "--workers", "2")


def write_lp(path, least=2, most=9):
    """min -x for least <= x <= most."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    write_mps(arrowlp.Problem([-1], [[1], [1]], [least, -1e30], [1e30, most]), path)


def write_example(stem, size=3):
    problem = arrowlp.example("flow", size)
    write_mps(problem, f"{stem}.mps")
    write_dec(problem, f"{stem}.dec")


def batch(*words):
    code = main(["batch", *words, "--out", "out"])
    with open("out/summary.csv", newline="", encoding="utf-8") as file:
        return code, {row["model"]: row for row in csv.DictReader(file)}


def column(rows, name):
    return [row[name] for row in rows.values()]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_on_ray_each_model_gets_a_result_and_a_bad_one_fails_alone(ray_cluster, capsys):
    write_example("a")
    arrowlp.write_split(arrowlp.example("flow", 3), "b")
    Path("c.mps").write_text("NAME\nROWS\n N cost\nCOLUMNS\n x nowhere 1\nENDATA\n")
    write_lp("d.mps", least=10)
    code, rows = batch("*", "missing.mps", *ON_RAY)
    assert list(rows) == ["a.mps", "b", "c.mps", "d.mps", "missing.mps"]
    assert column(rows, "status") == ["optimal", "optimal", "bad_input", "infeasible", "bad_input"]
    assert code == 2
    assert "line 5" in rows["c.mps"]["message"] and "missing.mps" in rows["missing.mps"]["message"]
    assert rows["a.mps"]["blocks"] == "3"
    assert sorted(path.name for path in Path("out").glob("*.json")) == ["a.json", "b.json", "d.json"]
    assert all(arrowlp.verify(model, f"out/{rows[model]['result']}") for model in ("a.mps", "b", "d.mps"))
    printed = capsys.readouterr()
    assert "[5/5" in printed.err and "5 models: 2 optimal, 2 bad_input, 1 infeasible" in printed.out


def test_a_large_model_gets_actors_unless_it_has_no_blocks(ray_cluster, monkeypatch):
    monkeypatch.setattr(packing, "RAY_NONZEROS", 1)
    write_example("a")
    write_lp("b.mps")
    code, rows = batch("a.mps", "b.mps", *ON_RAY, "--format", "npz")
    assert (code, column(rows, "workers")) == (0, ["2", "1"])
    assert arrowlp.verify("a.mps", "out/a.npz")
    assert column(batch("b.mps", *ON_RAY)[1], "status") == ["optimal"]


def test_files_that_a_node_does_not_have_are_read_by_the_batch_itself(ray_cluster, monkeypatch):
    monkeypatch.setattr(packing, "fingerprint", lambda *_: "that of files which only this machine has")
    write_example("a")
    assert batch("a.mps", *ON_RAY)[0] == 0
    assert arrowlp.read_result("out/a.json").executor == "ray"


def test_a_model_that_kills_its_process_fails_alone(ray_cluster, monkeypatch):
    def deadly(paths, *rest):
        from arrowlp.batching.tasks import solve_if_seen

        return os._exit(9) if paths[0] == "a.mps" else solve_if_seen(paths, *rest)

    monkeypatch.setattr(tasks, "solve_if_seen", deadly)
    monkeypatch.setattr("arrowlp.batching.cluster.RETRIES", 0)
    write_lp("a.mps")
    write_lp("b.mps")
    code, rows = batch("a.mps", "b.mps", *ON_RAY)
    assert (code, column(rows, "status")) == (1, ["failed", "optimal"])


def test_a_model_whose_process_hangs_or_dies_is_tried_again(ray_cluster, monkeypatch, tmp_path):
    def unlucky(*arguments):
        from arrowlp.batching.tasks import solve_if_seen

        for name in ("SIGSTOP", "SIGKILL"):
            if not (tmp_path / name).exists():
                (tmp_path / name).touch()
                os.kill(os.getpid(), getattr(signal, name))
        return solve_if_seen(*arguments)

    monkeypatch.setattr(tasks, "solve_if_seen", unlucky)
    monkeypatch.setenv("ARROWLP_PATIENCE", "0.3")
    write_lp("a.mps")
    code, rows = batch("a.mps", *ON_RAY)
    assert (code, column(rows, "message")) == (0, ["its process stopped answering; its process died"])


def test_it_says_when_the_cluster_is_smaller_than_asked(ray_cluster, capsys):
    write_lp("a.mps")
    assert batch("a.mps", "--executor", "ray", "--workers", "99")[0] == 0
    assert "only 8 of the 99 workers" in capsys.readouterr().err


def test_a_signal_ends_the_batch_with_a_summary(ray_cluster, monkeypatch):
    def endless(*_):
        import threading

        threading.Event().wait()

    begin = packing.Batch._solve_as_task

    def begin_and_signal(*arguments):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)
        return begin(*arguments)

    monkeypatch.setattr(tasks, "solve_if_seen", endless)
    monkeypatch.setattr(packing.Batch, "_solve_as_task", begin_and_signal)
    write_lp("a.mps")
    write_lp("b.mps")
    code, rows = batch("a.mps", "b.mps", "--executor", "ray", "--workers", "1")
    assert (code, column(rows, "status")) == (5, ["cancelled", "not_started"])


def test_a_second_run_solves_only_what_is_not_done():
    names = ["same", "edited", "deleted", "cut", "forgotten"]
    for name in names:
        write_lp(f"{name}.mps")
    assert column(batch(*(f"{name}.mps" for name in names))[1], "skipped") == ["False"] * 5
    os.utime("same.mps", (0, 0))
    write_lp("edited.mps", most=8)
    Path("out/deleted.json").unlink()
    Path("out/cut.json").write_text("{")
    Path("out/.arrowlp-done/forgotten").write_text("[")
    code, rows = batch(*(f"{name}.mps" for name in names))
    assert (code, column(rows, "skipped")) == (0, ["True"] + ["False"] * 4)
    assert column(rows, "objective") == ["-9.0", "-8.0", "-9.0", "-9.0", "-9.0"]


@pytest.mark.parametrize(
    ("flags", "skipped"),
    [(["--gap", "1e-3"], "True"), (["--gap", "1e-8"], "False"), (["--relax"], "False"), (["--format", "sol"], "False")],
)
def test_what_was_solved_less_strictly_or_read_otherwise_is_not_done(flags, skipped):
    write_lp("a.mps")
    batch("a.mps")
    assert column(batch("a.mps", *flags)[1], "skipped") == [skipped]


def test_an_unfinished_model_is_solved_again_and_a_skipped_one_still_sets_the_exit_code():
    write_example("a")
    write_lp("b.mps", least=10)
    code, rows = batch("a.mps", "b.mps", "--max-rounds", "1")
    assert (code, column(rows, "status")) == (5, ["round_limit", "infeasible"])
    code, rows = batch("a.mps", "b.mps")
    assert (code, column(rows, "status"), column(rows, "skipped")) == (3, ["optimal", "infeasible"], ["False", "True"])


def test_a_changed_companion_counts_in_any_case_that_the_reader_takes():
    write_example("a")
    os.rename("a.dec", "a.Dec")
    batch("a.mps")
    Path("a.Dec").write_text("NBLOCKS 1\nBLOCK 1\nnowhere\n")
    assert column(batch("a.mps")[1], "status") == ["bad_input"]


@pytest.mark.parametrize("words", [["out", "more", "parts"], ["out/*", "more/*", "parts"], ["**"]])
def test_results_beside_their_models_and_parts_of_a_split_folder_are_no_models(words):
    write_lp("out/a.mps")
    write_lp("more/b.mps")
    arrowlp.write_split(arrowlp.example("flow", 2), "parts")
    for skipped in ("False", "True"):
        code, rows = batch(*words, "--executor", "inline")
        assert (code, sorted(rows)) == (0, ["more/b.mps", "out/a.mps", "parts"])
        assert column(rows, "skipped") == [skipped] * 3


def test_a_result_that_cannot_be_written_fails_alone():
    write_lp("a.mps")
    write_lp("b.mps")
    Path("out/a.json").mkdir(parents=True)
    code, rows = batch("a.mps", "b.mps")
    assert (code, column(rows, "status")) == (1, ["failed", "optimal"])


def test_names_stay_text_in_the_spreadsheet():
    names = ["=1+1.mps", "@sum.mps", "+a.mps", " =b.mps", 'c,"d";=e.mps', "größe.mps"]
    for name in names:
        write_lp(name)
    _, rows = batch(*names)
    assert list(rows) == [f"'{name}" for name in names[:4]] + names[4:]
    assert rows["'=1+1.mps"]["result"] == "'=1+1.json"
    assert json.loads(Path("out/=1+1.json").read_text())["objective"] == float(rows["größe.mps"]["objective"]) == -9


def test_models_of_one_name_get_results_of_their_own():
    for path in ("north/plan.mps", "south/plan.mps", "south/Plan.lp", "other.mps"):
        write_lp(path)
    Path("other.mps.gz").write_bytes(gzip.compress(b""))
    entries = find_entries(["north", "**/*lan.*", "./other.mps", "other.mps", "other.mps.gz"], Path("out"))
    stems = ["north-plan", "south-Plan.lp", "south-plan.mps", "other.mps-1", "other.mps-2"]
    assert [entry.stem for entry in entries] == stems


@pytest.mark.parametrize(
    ("nonzeros", "unfinished", "cpus", "is_split", "workers"),
    [
        (10**5, 10**5, 64, False, 0),
        (10**7, 20 * 10**7, 2, False, 0),
        (10**7, 11 * 10**6, 2, False, 2),
        (10**7, 4 * 10**7, 64, False, 16),
        (10**7, 20 * 10**7, 2, True, 1),
    ],
)
def test_a_crew_is_the_models_share_of_the_cluster(nonzeros, unfinished, cpus, is_split, workers):
    assert packing.worker_share(nonzeros, unfinished, cpus, is_split) == workers
