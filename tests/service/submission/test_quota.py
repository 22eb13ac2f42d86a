"""Each owner's disk quota, on a service that only queues unless a test needs a solve."""

import pytest

import arrowlp
from tests.served import Served, until
from tests.service.samples import FORM, job_folders, refusal


def upload(kibibytes):
    return {"files": {"model": ("a.mps", bytes(kibibytes << 10))}}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    quota = {"ARROWLP_MAX_STORED": "1M"}
    with Served(tmp_path_factory.mktemp("quota"), "--max-running", "0", tokens="a:A,b:B", environment=quota) as served:
        yield served


@pytest.fixture
def served(service):
    yield service
    for job in service.http.get("/v1/jobs").json()["jobs"]:
        service.http.delete(f"/v1/jobs/{job['id']}")
    assert stored(service) == 0


def stored(served):
    return served.http.get("/v1/service").json()["stored"]


def assert_past_quota(response):
    body = refusal(response, 413)
    assert body["limit"] == "max_stored" and "disk quota of 1 MiB" in body["detail"]
    assert "ARROWLP_MAX_STORED" in body["detail"]


def test_an_owner_is_held_to_it_and_others_are_not(served):
    assert_past_quota(served.http.post("/v1/jobs", **upload(1100)))
    key = {"Idempotency-Key": "first"}
    first = served.accepted(**upload(600), headers=key)
    assert 600 << 10 < stored(served) < 602 << 10
    assert_past_quota(served.http.post("/v1/jobs", **upload(600)))
    unstated = {"content": iter([b" " * (600 << 10)]), "headers": {"Content-Type": "application/json"}}
    assert_past_quota(served.http.post("/v1/jobs", **unstated))
    assert job_folders(served) == {first}
    assert served.accepted(**upload(600), headers=key) == first
    with served.client("B") as other:
        other.delete(f"/v1/jobs/{other.post('/v1/jobs', **upload(600)).raise_for_status().json()['id']}")
    served.http.delete(f"/v1/jobs/{first}")
    served.accepted(**upload(600))


def test_uploads_that_arrive_together_count_together(served):
    request = served.http.build_request("POST", "/v1/jobs", **upload(600))
    content = request.read()

    def pausing():
        yield content[:1000]
        until(lambda: job_folders(served))
        assert_past_quota(served.http.post("/v1/jobs", **upload(600)))
        yield content[1000:]

    served.accepted(content=pausing(), headers=request.headers)


def test_reruns_pay_for_their_model_once_also_when_its_first_job_is_gone(served):
    first = served.accepted(**upload(600))
    for _ in range(3):
        assert served.http.post(f"/v1/jobs/{first}/rerun").status_code == 202
    served.http.delete(f"/v1/jobs/{first}")
    assert 600 << 10 < stored(served) < 604 << 10


def test_the_client_sends_nothing_that_would_not_fit(served, tmp_path):
    (tmp_path / "a.mps").write_bytes(bytes(2 << 20))
    with pytest.raises(arrowlp.ServiceError, match="disk quota"):
        arrowlp.Client(served.url, "A").submit(tmp_path / "a.mps", on_upload=pytest.fail)


@pytest.mark.long
def test_solutions_count_and_queued_jobs_do_not_get_round_it(tmp_path):
    with Served(tmp_path, "--max-running", "1", "--max-stored", "40K") as served:
        jobs = [served.example("capacity", 6, max_rounds=1) for _ in range(2)]
        first, second = map(served.wait, jobs)
        assert first["status"] == "round_limit" and "disk quota" in second["error"]
        files = sum(path.stat().st_size for path in tmp_path.glob("jobs/*/*"))
        assert files < stored(served)
        refusal(served.http.post("/v1/jobs", files=FORM), 413)
        served.http.delete(f"/v1/jobs/{first['id']}")
        assert served.wait(served.http.post(f"/v1/jobs/{second['id']}/rerun").json()["id"])["state"] == "finished"
