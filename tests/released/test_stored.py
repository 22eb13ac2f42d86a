"""What users stored with a release opens whole. The files in format_1 are as 654f77f wrote them: never rewrite them."""

import json
import shutil
from pathlib import Path

import pytest

import arrowlp
from arrowlp_core.formats.result_files import FORMATS, result_object
from arrowlp_core.model.assembly import whole_problem
from tests import commands
from tests.highs_reference import optimum
from tests.served import Served
from tests.service.samples import FORM

FORMAT_1 = Path(__file__).with_name("format_1")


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


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded", "round_limit"])
def test_a_result_opens_and_verifies(status, format):
    stem = FORMAT_1 / "results" / status
    result = arrowlp.read_result(stem.with_suffix(f".{format}"))
    assert_holds(result_object(result), json.loads(stem.with_suffix(".json").read_text()))
    assert (result.status, arrowlp.verify(stem.with_suffix(".lp"), result).reasons) == (status, [])


def test_a_checkpoint_resumes(tmp_path):
    shutil.copytree(FORMAT_1 / "checkpoint", tmp_path, dirs_exist_ok=True)
    done = commands.arrowlp("solve", tmp_path / "newsvendor.mps", "--checkpoint", tmp_path, "--json")
    assert "resuming" in done.err
    assert (done.json["status"], done.json["objective"]) == ("optimal", pytest.approx(18.75))


def test_a_split_folder_opens():
    model = arrowlp.read(FORMAT_1 / "split")
    assert model.digest() == "sha256:10eece1b035b27761f71d11217cd6d5d126cb7c80f658d921e794c201413fad5"
    assert optimum(whole_problem(model))[0] == pytest.approx(9)
    assert model.col_names[3] == "short@2"


def test_a_job_store_opens_with_its_jobs_events_and_solutions(tmp_path):
    answers = json.loads((FORMAT_1 / "store.json").read_text())
    store = shutil.copytree(FORMAT_1 / "store", tmp_path / "store")
    with Served(store, "--max-running", "1", tokens="ann:A") as served:
        for job_id, then in answers["ended"].items():
            now = {"job": served.job(job_id), "events": list(served.events(job_id))}
            for route in then.keys() - now.keys():
                now[route] = served.http.get(f"/v1/jobs/{job_id}/{route}").raise_for_status().json()
            assert_holds(now, then, job_id)
        queued = served.wait(answers["queued"])
        assert (queued["state"], queued["solution"]["objective"]) == ("finished", pytest.approx(-17))
        again = served.http.post("/v1/jobs", files=FORM, headers={"Idempotency-Key": "first"})
        assert again.json()["id"] == next(iter(answers["ended"]))
