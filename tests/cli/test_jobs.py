"""arrowlp jobs, cancel and fetch."""

import json
import socket

import pytest

from tests.commands import arrowlp
from tests.served import Served
from tests.service.samples import FORM, LP, MPS


@pytest.fixture
def model(served, tmp_path, monkeypatch):
    monkeypatch.setenv("ARROWLP_URL", served.url)
    (tmp_path / "plan.lp").write_bytes(LP)
    return tmp_path / "plan.lp"


def test_jobs_lists_the_newest_first_with_their_objectives(served, model):
    infeasible = {"model": ("a.mps", MPS.replace(b"wood 14", b"wood -1"))}
    ids = [served.accepted(files=files, data={"name": "listed \x1b[2J"}) for files in (FORM, infeasible)]
    for job_id in ids:
        served.wait(job_id)
    listed = arrowlp("jobs", "--name", "LISTED")
    header, newer, older = map(str.split, listed.out.splitlines())
    assert (header[:3], newer[:3]) == (["id", "state", "objective"], [ids[1], "infeasible", "-"])
    assert (older[:2], float(older[2])) == ([ids[0], "optimal"], pytest.approx(-17))
    assert "\x1b" not in listed.out
    one = arrowlp("jobs", "--name", "listed", "--limit", 1, "--json")
    assert [job["id"] for job in one.json] == [ids[1]] and "--limit 0" in one.err
    assert arrowlp("jobs", "--name", "listed", "--state", "queued") == (0, "", "no job matches\n")


def test_fetch_writes_the_result_and_says_whether_it_is_verified(served, model, tmp_path):
    job_id, output = served.accepted(files=FORM), tmp_path / "out.json"
    trusted = arrowlp("fetch", job_id, "--wait", "-o", output)
    assert trusted.code == 0 and "not verified here" in trusted.err
    assert arrowlp("verify", model, output).code == 0
    changed = served.http.post(f"/v1/jobs/{job_id}/rerun", json={"changes": {"row_upper": {"link": 7}}}).json()["id"]
    checked = arrowlp("fetch", changed, "--wait", "--model", model, "--json")
    assert checked.json["objective"] == pytest.approx(-14) and "with its 1 change" in checked.err
    model.write_bytes(LP.replace(b"<= 9", b"<= 8"))
    wrong = arrowlp("fetch", job_id, "--model", model)
    assert wrong.code == 1 and "NOT VERIFIED" in wrong.err


def test_a_running_job_is_fetched_then_cancelled_then_deleted(served, model):
    job_id = served.example("capacity", 4, method="ellipsoid", gap=1e-12)  # thousands of rounds
    served.wait(job_id, lambda job: job["solution"])
    running = arrowlp("fetch", job_id, "--json")
    assert (running.code, running.json["status"]) == (5, "running")
    done = arrowlp("cancel", "missing", job_id)
    assert done == (
        2,
        f"{job_id}: cancelled, and its best solution is kept\n",
        "error: missing: there is no such job\n",
    )
    assert arrowlp("fetch", job_id, "--json").json["status"] == "cancelled"
    assert arrowlp("cancel", job_id, "--delete").out == f"{job_id}: deleted\n"
    assert arrowlp("fetch", job_id).code == 2


def test_a_job_that_has_failed_or_ended_says_so(served, model):
    job_id = served.wait(served.accepted(files={"model": ("bad.mps", b"?")}))["id"]
    failed = arrowlp("fetch", job_id)
    assert failed.code == 2 and "bad.mps" in failed.err
    assert arrowlp("cancel", job_id).out == f"{job_id}: it had ended already, as failed\n"


def test_a_queued_job_leaves_the_output_alone_and_a_token_is_asked_for(tmp_path):
    with Served(tmp_path / "store", "--max-running", "0", tokens="ann:A") as queueing:
        job_id, where = queueing.accepted(files=FORM), ("--url", queueing.url)
        assert "ARROWLP_TOKEN" in arrowlp("jobs", *where).err
        early = arrowlp("fetch", job_id, *where, "--token", "A", "-o", tmp_path / "out.json")
        assert early.code == 5 and "no solution yet" in early.err and not (tmp_path / "out.json").exists()
        assert json.loads(arrowlp("jobs", *where, "--token", "A", "--json").out)[0]["state"] == "queued"


@pytest.mark.parametrize("words", [["jobs"], ["cancel", "a"], ["fetch", "a"]])
def test_each_says_when_no_service_answers(words):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = arrowlp(*words, "--url", f"http://127.0.0.1:{deaf.getsockname()[1]}")
    assert done.code == 1 and "cannot reach the service" in done.err
