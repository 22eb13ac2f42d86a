"""On a service that only queues, unless a test needs a solve."""

import bz2
import gzip
import json
import lzma
import socket

import pytest

from tests.served import Served, until
from tests.service.samples import ARRAYS, FORM, LP, SMPS, job_folders, refusal, zipped

JSON = {"Content-Type": "application/json"}
BOUNDARY = {"Content-Type": "multipart/form-data; boundary=b"}
PART = b'--b\r\nContent-Disposition: form-data; name="model"; filename="a.mps"\r\n\r\n'


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    limits = "--max-upload 1MiB --max-unpacked 3MiB --max-json 200KB --max-queued 2 --max-streams 2 --max-job-time 1h"
    with Served(tmp_path_factory.mktemp("tight"), "--max-running", "0", *limits.split(), tokens="a:A,b:B") as service:
        yield service


@pytest.fixture
def empty(tight):
    yield tight
    for token in "AB":
        with tight.client(token) as http:
            for job in http.get("/v1/jobs").json()["jobs"]:
                http.delete(f"/v1/jobs/{job['id']}").raise_for_status()
    until(lambda: not job_folders(tight), "refused and deleted jobs to leave no file")


HALF = gzip.compress(bytes(2 << 20))
PAST = {
    "upload": ("max_upload", {"files": {"model": ("a.mps", bytes(1 << 20))}}),
    "upload of no stated size": ("max_upload", {"content": iter([PART, bytes(2 << 20)]), "headers": BOUNDARY}),
    "gzip members": ("max_unpacked", {"files": {"model": ("a.mps", HALF + HALF)}}),
    "gzip files": ("max_unpacked", {"files": {"model": ("a.mps.gz", HALF), "dec": ("a.dec.gz", HALF)}}),
    "bzip2": ("max_unpacked", {"files": {"model": ("a.mps.bz2", bz2.compress(bytes(4 << 20)))}}),
    "xz": ("max_unpacked", {"files": {"model": ("a.mps", lzma.compress(bytes(4 << 20), preset=0))}}),
    "zip": (
        "max_unpacked",
        {"files": {"model": ("a.zip", zipped({at: (f"{at}.mps", bytes(2 << 20)) for at in "ab"}))}},
    ),
    "json": ("max_json", {"content": b" " * 200_001, "headers": JSON}),
    "nesting": ("max_json_depth", {"content": b"[" * 1000, "headers": JSON}),
    "nesting in large json": ("max_json_depth", {"content": b'{"a":' * 30_000, "headers": JSON}),
    "nesting in options": ("max_json_depth", {"files": FORM, "data": {"options": "[" * 1000}}),
    "time": ("max_job_time", {"files": FORM, "data": {"options": '{"time_limit": 3601}'}}),
}


@pytest.mark.parametrize(("limit", "request_"), PAST.values(), ids=PAST)
def test_a_request_past_a_limit_is_told_which(empty, limit, request_):
    body = refusal(empty.http.post("/v1/jobs", **request_), 413)
    assert body["limit"] == limit and f"ARROWLP_{limit.upper()}" in body["detail"]


def begin_upload(served, size):
    connection = socket.create_connection(("127.0.0.1", served.port), timeout=60)
    head = f"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer A\r\nContent-Length: {size}\r\n"
    connection.sendall(f"{head}Content-Type: {BOUNDARY['Content-Type']}\r\n\r\n".encode() + PART)
    return connection


def test_a_large_upload_is_refused_before_it_is_sent(empty):
    with begin_upload(empty, 10**12) as connection:
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_an_abandoned_upload_makes_no_job(empty):
    with begin_upload(empty, 10**5):
        until(lambda: job_folders(empty))
    until(lambda: not job_folders(empty))
    assert empty.http.get("/v1/jobs").json()["total"] == 0 and "Traceback" not in empty.log


def test_each_owners_queue_is_bounded(empty):
    key = {"Idempotency-Key": "first"}
    first, _ = empty.accepted(files=FORM, headers=key), empty.accepted(files=FORM)
    response = empty.http.post("/v1/jobs", files=FORM)
    assert refusal(response, 429)["limit"] == "max_queued" and response.headers["retry-after"]
    assert empty.accepted(files=FORM, headers=key) == first
    with empty.client("B") as other:
        assert other.post("/v1/jobs", files=FORM).status_code == 202
    assert empty.http.post(f"/v1/jobs/{first}/cancel").json()["state"] == "cancelled"
    empty.accepted(files=FORM)


def test_open_streams_are_bounded_and_freed(empty):
    job_id = empty.accepted(files=FORM)
    streams = [empty.events(job_id) for _ in range(2)]
    for stream in streams:
        next(stream)

    def status():
        with empty.http.stream("GET", f"/v1/jobs/{job_id}/events") as response:
            return response.status_code

    assert refusal(empty.http.get(f"/v1/jobs/{job_id}/events"), 429)["limit"] == "max_streams"
    streams[0].close()
    until(lambda: status() == 200)
    streams[1].close()


def problem(**changes):
    return {"json": {"problem": ARRAYS | changes}}


MALFORMED = {
    "no body": ({}, 415, "multipart"),
    "packed body": ({"content": b"x", "headers": JSON | {"Content-Encoding": "gzip"}}, 415, "Content-Encoding"),
    "no form": ({"content": b"--b??", "headers": BOUNDARY}, 400, "multipart"),
    "cut short": ({"content": PART + LP, "headers": BOUNDARY}, 400, "ends before"),
    "no model": ({"files": {"dec": FORM["dec"]}}, 422, "model"),
    "unknown part": ({"files": {"modle": FORM["model"]}}, 422, "modle"),
    "part twice": ({"files": [("model", FORM["model"])] * 2}, 422, "twice"),
    "core alone": ({"files": {"model": SMPS["model"]}}, 422, "stoch"),
    "bad option": ({"files": FORM, "data": {"options": '{"gap": -1}'}}, 422, "options.gap"),
    "no json": ({"content": b"{", "headers": JSON}, 422, "JSON"),
    "not a number": ({"content": json.dumps(problem(offset=float("nan"))["json"]), "headers": JSON}, 422, "offset"),
    "lengths": (problem(col_upper=[1]), 422, "col_upper has 1"),
    "index": (problem(matrix={"row": [0], "col": [3], "data": [1]}), 422, "matrix.col holds 3"),
    "large json": (problem(cost=[1] * 40_000 + ["x"]), 422, "problem.cost.40000"),
    "example": ({"json": {"example": {"name": "none"}}}, 422, "capacity"),
}


@pytest.mark.parametrize(("request_", "status", "says"), MALFORMED.values(), ids=MALFORMED)
def test_a_malformed_request_is_told_why(empty, request_, status, says):
    assert says in refusal(empty.http.post("/v1/jobs", **request_), status)["detail"]


def test_errors_of_the_framework_have_the_same_shape(tight):
    refusal(tight.http.get("/v1/nothing"), 404)
    refusal(tight.http.put("/v1/jobs"), 405)
    refusal(tight.http.get("/v1/jobs?limit=0"), 422)
    refusal(tight.http.get("/readyz"), 503)


def test_a_monitor_may_probe_by_head(tight):
    assert [tight.http.head(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]


def test_retention_removes_ended_jobs_alone(tmp_path):
    with Served(tmp_path, "--max-running", "0", "--retention", "0.2s") as served:
        kept, ended = served.accepted(files=FORM), served.accepted(files=FORM)
        served.http.post(f"/v1/jobs/{ended}/cancel")
        until(lambda: job_folders(served) == {kept})
        assert [job["id"] for job in served.http.get("/v1/jobs").json()["jobs"]] == [kept]


def test_a_job_ends_at_the_services_time_limit(tmp_path):
    with Served(tmp_path, "--max-running", "1", "--max-job-time", "0.05s") as served:
        solving, reading = served.example("capacity", 20), served.example("capacity", 3000)
        for job in map(served.wait, (solving, reading)):
            assert (job["state"], job["status"], job["attempts"]) == ("finished", "time_limit", 1)
            assert "max_job_time" in (job["error"] or job["solution"]["message"])
