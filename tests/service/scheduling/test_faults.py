"""Kills and restarts, on services of their own."""

import contextlib
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest

import arrowlp
from tests.served import Served, until
from tests.service.samples import FORM, assert_verified, fetched, job_folders, refusal

HELD = arrowlp.example("capacity")
VICTIMS = {
    "ray::Master": "master",
    "ray::Worker": "worker",
    "arrowlp_service.processes.runner": "master",
    "gcs_server": "service",
    "raylet/raylet": "service",
}


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    with Served(
        tmp_path_factory.mktemp("single"), "--max-running", "1", "--max-tries", "2", "--drain-time", "0.1"
    ) as one:
        yield one


def kill(served, marker):
    found = served.processes(marker)
    for process in found:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    return found


def gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_kill_9_loses_no_job_and_a_client_follows_across_it(single):
    with single.held() as running, ThreadPoolExecutor(1) as pool:
        queued = [single.accepted(files=FORM, headers={"Idempotency-Key": key}) for key in "ab"]
        events = arrowlp.Client(single.url, on_retry=(told := []).append).job(running).events()
        first = next(events)
        following = pool.submit(list, events)
        single.kill()
        single.start()
        assert single.job(running)["solution"] is not None
        followed = [first, *following.result()]
    assert "Connection refused. Retrying for up to" in "".join(told) and told[-1].endswith("answers again")
    assert len(told) == len(set(told))
    assert [(event.id, event.kind, event.data) for event in followed] == list(single.events(running))
    assert [event.data["kind"] for event in followed if event.kind == "fault"] == ["service"]
    assert_verified(HELD, fetched(single, running))
    rounds = [event.data for event in followed if event.kind == "round"]
    cold, resumed = (next(r["resolution"] for r in rounds if r["attempt"] == attempt) for attempt in (1, 2))
    assert resumed < cold, "the second attempt starts from the checkpoint"
    assert [(job["status"], job["attempts"]) for job in map(single.wait, queued)] == [("optimal", 1)] * 2
    assert single.accepted(files=FORM, headers={"Idempotency-Key": "a"}) == queued[0]


@pytest.mark.parametrize(("victim", "kind"), VICTIMS.items())
@pytest.mark.long
def test_a_job_outlives_any_one_process(single, victim, kind):
    with single.held() as job_id:
        assert kill(single, victim)
    job = single.wait(job_id)
    assert job["faults"] and job["status"] == "optimal", job
    kinds = {fault["kind"] for fault in job["faults"]}
    assert kind in kinds and (kind == "master" or "master" not in kinds)  # only that kind counts against the job
    assert_verified(HELD, fetched(single, job_id))


@pytest.mark.long
def test_a_job_that_keeps_losing_its_master_fails_with_a_reason(single):
    with single.held() as job_id:
        until(lambda: kill(single, "ray::Master") is not None and single.job(job_id)["ended_at"])
    job = single.job(job_id)
    assert (job["state"], job["attempts"], job["bad_input"]) == ("failed", 2, False)
    assert "gave up after 2 tries" in job["error"] and "master" in job["error"]
    assert_verified(HELD, fetched(single, job_id, "npz"), "stalled")
    assert single.wait(single.accepted(files=FORM))["status"] == "optimal"


def test_an_actor_that_dies_between_jobs_costs_no_try(single):
    single.wait(single.accepted(files=FORM))
    victims = kill(single, "ray::Master")
    until(lambda: victims and all(map(gone, victims)))
    job = single.wait(single.accepted(files=FORM))
    assert (job["status"], job["faults"]) == ("optimal", [])


def test_sighup_drains_too_except_under_nohup(tmp_path):
    with Served(tmp_path, "--max-running", "0", prefix=["env", "--default-signal=HUP"]) as served:
        served.process.send_signal(signal.SIGHUP)
        assert served.process.wait(60) == 0 and "draining" in served.log
    with Served(tmp_path, "--max-running", "0", prefix=["nohup"]) as served:
        served.process.send_signal(signal.SIGHUP)
        served.accepted(files=FORM)
        assert "draining" not in served.log


@pytest.mark.long
def test_sigterm_drains_and_the_job_goes_on_at_the_next_start(single):
    with single.held() as job_id:
        stream, family = single.events(job_id), single.processes()
        next(stream)
        single.process.terminate()
        until(lambda: single.http.get("/readyz").status_code == 503)
        refusal(single.http.post("/v1/jobs", files=FORM), 503)
        until(lambda: "pausing" in single.log, "the drain time to pass")
        time.sleep(0.5)  # a head start for the pause, which shows nowhere until the workers go on
    assert single.process.wait(60) == 0
    assert [data["state"] for _, kind, data in stream if kind == "state"][-1] == "queued"
    assert "Traceback" not in single.log
    until(lambda: all(map(gone, family)), "the service's processes to end")
    job = single.start().wait(job_id)
    assert (job["status"], job["attempts"], job["faults"]) == ("optimal", 2, [])


def test_the_services_processes_end_with_it(single):
    family = single.ready().processes()
    single.process.kill()
    until(lambda: all(map(gone, family)), "the service's processes to end")
    assert len(family) > 5


def test_every_202_survives_a_kill_amid_uploads(tmp_path):
    accepted, enough = [], threading.Event()

    def submit_until_refused(served):
        with contextlib.suppress(httpx.TransportError), served.client() as http:
            while True:
                accepted.append(http.post("/v1/jobs", files=FORM).raise_for_status().json()["id"])
                if len(accepted) >= 25:
                    enough.set()

    with Served(tmp_path, "--max-running", "0") as served, ThreadPoolExecutor(4) as pool:
        senders = [pool.submit(submit_until_refused, served) for _ in range(4)]
        assert enough.wait(60)
        served.kill()
        for sender in senders:
            sender.result()
        listed = {job["id"] for job in served.start().http.get("/v1/jobs?limit=1000").json()["jobs"]}
        assert set(accepted) <= listed == job_folders(served)
        assert all((tmp_path / "jobs" / job_id / "model.lp").read_bytes() == FORM["model"][1] for job_id in listed)
