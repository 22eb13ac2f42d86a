"""On a disk of 32 MiB, which another program fills."""

import os
import re

import pytest

import arrowlp
from tests import small_disk
from tests.served import Served, until
from tests.service.samples import FORM, assert_verified, fetched, refusal

pytestmark = pytest.mark.skipif(not os.environ.get("CI") and not small_disk.is_possible(), reason="needs namespaces")

SIZE = 3
HELD = arrowlp.example("capacity", SIZE)


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    folder = tmp_path_factory.mktemp("disk")
    with (
        small_disk.SmallDisk(folder, 32) as disk,
        Served(folder, "--max-running", "1", "--min-free", "8M", prefix=disk.prefix) as served,
    ):
        yield served.ready(), disk


@pytest.fixture
def served(both):
    yield both[0]
    both[1].free()
    assert both[0].wait(both[0].accepted(files=FORM))["status"] == "optimal"


@pytest.fixture
def disk(both):
    return both[1]


def fill_with_the_reserve(disk):
    (disk.outside / "reserve").unlink(missing_ok=True)
    disk.fill()


def test_an_upload_is_refused_before_the_disk_is_full(served, disk):
    served.wait(served.accepted(files=FORM))
    free = float(re.search(r"^arrowlp_disk_free_bytes (\S+)", served.http.get("/metrics").text, re.MULTILINE)[1])
    assert 16 << 20 < free < 28 << 20
    before, content = set((disk.outside / "jobs").iterdir()), bytes(int(free) - (4 << 20))
    for request in ({"files": {"model": ("a.mps", content)}}, {"json": {"name": content.decode()[::6]}}):
        body = refusal(served.http.post("/v1/jobs", **request), 507)
        assert body["limit"] == "min_free" and "8 MiB are kept" in body["detail"]
    unstated = served.http.post("/v1/jobs", content=iter([content]), headers={"Content-Type": "application/json"})
    assert refusal(unstated, 507)["limit"] == "min_free"
    assert set((disk.outside / "jobs").iterdir()) == before


def test_a_job_finishes_in_the_room_of_the_reserve(served, disk):
    with served.held(size=SIZE) as job_id:
        disk.fill()
    assert served.wait(job_id)["status"] == "optimal"
    assert_verified(HELD, fetched(served, job_id))


def test_with_no_byte_left_jobs_are_cancelled_and_deleted_and_those_that_finished_stay(served, disk):
    finished = served.wait(served.accepted(files=FORM))["id"]
    with served.held(size=SIZE, gap=1e-15) as running:
        queued = [served.accepted(files=FORM) for _ in range(40)]
        fill_with_the_reserve(disk)
        refusal(served.http.post("/v1/jobs", files=FORM), 507)
        for job_id in [*queued, running]:
            served.http.post(f"/v1/jobs/{job_id}/cancel").raise_for_status()
    assert {served.wait(job_id)["state"] for job_id in [*queued, running]} == {"cancelled"}
    assert_verified(HELD, fetched(served, running), "cancelled")
    disk.fill()
    assert served.http.delete(f"/v1/jobs/{queued[0]}").status_code == 204
    disk.fill()
    served.kill()
    assert served.start().job(running)["state"] == "cancelled"
    assert fetched(served, finished).objective == pytest.approx(-17)


@pytest.mark.long
def test_a_result_that_has_no_room_waits_for_some(served, disk):
    with served.ready().held(size=SIZE) as job_id:
        fill_with_the_reserve(disk)
        for path in (disk.outside / "jobs" / job_id).iterdir():  # so that removing them frees nothing
            (disk.outside / f"kept-{path.name}").hardlink_to(path)
    until(lambda: served.job(job_id)["faults"])
    assert served.job(job_id)["state"] == "running"
    disk.free()
    assert served.wait(job_id)["attempts"] == 1
    result = fetched(served, job_id)
    assert_verified(HELD, result)
    rounds = [data["round"] for _, kind, data in served.events(job_id) if kind == "round"]
    assert rounds == list(range(1, result.rounds + 1))
