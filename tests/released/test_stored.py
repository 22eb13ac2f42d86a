"""What users stored with a release opens whole. Never rewrite these files.

format_1 is as 654f77f wrote it, and format_2 as 082cc4b did. Only the latter's jobs.sqlite was vacuumed, to drop its
spare pages. format_3 holds a checkpoint that workers wrote, and a sweep with changes and ranges.
A result is named STATUS[-MODEL][.HOW].FORMAT, and its model has the name up to the first dot.
"""

import csv
import json
import shutil
from collections import Counter
from pathlib import Path

import pytest

import arrowlp
from arrowlp.certificates import Run
from arrowlp_core.formats.result_files import FORMATS, result_object
from arrowlp_core.model.assembly import whole_problem
from tests import commands
from tests.highs_reference import optimum
from tests.served import Served
from tests.service.samples import FORM

RELEASED = Path(__file__).parent
FORMAT_1, FORMAT_2 = RELEASED / "format_1", RELEASED / "format_2"
# The rays of format_2's plain, scaled and badly_scaled models miss by up to 5e-7 of their largest entry.
# Each of those models was built around a ray, and HiGHS gives it the same status.
RESULTS = sorted(str(path.relative_to(RELEASED)) for each in FORMATS for path in RELEASED.glob(f"*/results/*.{each}"))


def assert_holds(now, then, place=""):
    """Fields may have been added since."""
    if isinstance(then, dict):
        for key in then.keys() - {"format"}:
            assert_holds(now[key], then[key], f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for at, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{place}[{at}]")
    else:
        assert now == then, place


def model_in(folder, stem="*"):
    (model,) = (path for path in folder.glob(f"{stem}.*") if path.suffix in (".lp", ".mps", ".cor"))
    return model


def test_no_result_is_missing():
    assert Counter(Path(name).parts[0] for name in RESULTS) == {"format_1": 12, "format_2": 41}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_opens_and_verifies(name):
    path = RELEASED / name
    stem = path.name.partition(".")[0]
    result = arrowlp.read_result(path)
    assert_holds(result_object(result), json.loads(path.with_suffix(".json").read_text()))
    verdict = arrowlp.verify(model_in(path.parent, stem), result)
    assert (result.status, verdict.reasons) == (stem.partition("-")[0], [])


@pytest.mark.parametrize(
    ("folder", "flags", "objective"),
    [
        ("format_1/checkpoint", "", 18.75),
        ("format_2/checkpoint_level", "--method level", 63.2689514),
        ("format_2/checkpoint_newton", "--method newton", 63.2689514),
        ("format_2/checkpoint_level", "", 63.2689514),
        ("format_2/checkpoint_newton", "", 63.2689514),
    ],
)
def test_a_checkpoint_resumes(folder, flags, objective, tmp_path):
    shutil.copytree(RELEASED / folder, tmp_path, dirs_exist_ok=True)
    done = commands.arrowlp("solve", model_in(tmp_path), *flags.split(), "--checkpoint", tmp_path, "--json")
    assert done.code == 0, done.err
    assert "resuming" in done.err
    assert (done.json["status"], done.json["objective"]) == ("optimal", pytest.approx(objective))


def test_a_checkpoint_in_pieces_spares_its_rounds(tmp_path):
    shutil.copytree(RELEASED / "format_3", tmp_path, dirs_exist_ok=True)
    cold = arrowlp.solve(tmp_path / "split", method="newton")
    resumed = arrowlp.solve(tmp_path / "split", method="newton", checkpoint=tmp_path / "checkpoint")
    assert (resumed.status, resumed.objective) == ("optimal", pytest.approx(cold.objective))
    assert resumed.rounds <= cold.rounds - 5


def test_a_split_folder_opens():
    model = arrowlp.read(FORMAT_1 / "split")
    assert model.digest() == "sha256:10eece1b035b27761f71d11217cd6d5d126cb7c80f658d921e794c201413fad5"
    assert optimum(whole_problem(model))[0] == pytest.approx(9)
    assert model.col_names[3] == "short@2"


def test_a_saved_run_opens():
    run = Run.load(FORMAT_2 / "certificate/run.npz")
    assert (run.steps, run.resolution) == (8, pytest.approx(0.0527737151))
    assert run.solution == pytest.approx([0.29402665, -0.19979172, 0.50553378, 0.24723311, 0.24723311])


def test_a_batch_skips_what_it_has_solved(tmp_path, monkeypatch):
    def summary():
        return list(csv.DictReader(Path("out/summary.csv").read_text().splitlines()))

    monkeypatch.chdir(shutil.copytree(FORMAT_2 / "batch", tmp_path / "batch"))
    then = summary()
    assert commands.arrowlp("batch", "models", "--out", "out").code == 3  # one model is infeasible
    assert_holds(summary(), [line | {"skipped": "True"} for line in then])
    for line in then:  # one model is a split folder, with a linking row and an order of its own
        result = arrowlp.read_result(Path("out", line["result"]))
        assert (result.status, arrowlp.verify(line["model"], result).reasons) == (line["status"], [])


def test_a_sweeps_results_verify_and_are_not_solved_again(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED / "format_3/sweep", tmp_path / "sweep"))
    results = arrowlp.sweep("plan.lp", "cases.csv", out="out", ranging=True, on_result=pytest.fail)
    assert [each.objective for each in results.values()] == pytest.approx([-14, -22])
    assert all(each.cost_range.shape == (3, 2) and arrowlp.verify("plan.lp", each).changes for each in results.values())


@pytest.mark.parametrize("folder", [FORMAT_1, FORMAT_2], ids=lambda folder: folder.name)
def test_a_job_store_opens_with_its_jobs_events_and_solutions(folder, tmp_path):
    """format_2's `optima` are of a queued what-if, and of a job that was killed with a checkpoint of Newton's."""
    answers = json.loads((folder / "store.json").read_text())
    store = shutil.copytree(folder / "store", tmp_path / "store")
    with Served(store, "--max-running", "1", tokens="ann:A") as served:
        for job_id, then in answers["ended"].items():
            now = {"job": served.job(job_id), "events": list(served.events(job_id))}
            for route in then.keys() - now.keys():
                now[route] = served.http.get(f"/v1/jobs/{job_id}/{route}").raise_for_status().json()
            assert_holds(now, then, job_id)
        first = next(iter(answers["ended"]))
        rerun = served.http.post(f"/v1/jobs/{first}/rerun", json={"changes": {"row_upper": {"link": 7}}})
        optima = {answers["queued"]: -17, rerun.raise_for_status().json()["id"]: -14} | answers.get("optima", {})
        for job_id, objective in optima.items():
            job = served.wait(job_id)
            assert (job["state"], job["status"], job["error"]) == ("finished", "optimal", None)
            assert job["solution"]["objective"] == pytest.approx(objective)
        again = served.http.post("/v1/jobs", files=FORM, headers={"Idempotency-Key": "first"})
        assert again.json()["id"] == first
