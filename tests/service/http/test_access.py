import os
import subprocess
import sys

import pytest

from arrowlp_service.scheduling.fairness import FairShare
from tests.served import Served
from tests.service.samples import FORM, LP, refusal

ANN, BOB = "anns-secret-token", "bobs-secret-token"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("guarded"), "--max-running", "2", tokens=f"ann:{ANN},bob:{BOB}") as service:
        yield service


def test_every_route_but_the_probes_needs_a_known_token(guarded):
    routes = [
        (method, path.replace("{id}", "0" * 24))
        for path, methods in guarded.http.get("/openapi.json").json()["paths"].items()
        for method in methods
        if path not in ("/healthz", "/readyz")
    ]
    assert len(routes) >= 10
    for token in (None, ANN[:-1], ANN + "x"):
        with guarded.client(token) as http:
            assert http.get("/healthz").status_code == 200
            for method, path in routes:
                response = http.request(method, path, params={"access_token": ANN})
                assert refusal(response, 401) and response.headers["www-authenticate"] == "Bearer"
    assert ANN[:-1] not in guarded.log


def test_another_owners_job_does_not_exist(guarded):
    key = {"Idempotency-Key": "same"}
    job_id = guarded.wait(guarded.accepted(files=FORM, headers=key))["id"]
    with guarded.client(BOB) as bob:
        for ending in ("", "/events", "/solution", "/report", "/picture", "/layout"):
            refusal(bob.get(f"/v1/jobs/{job_id}{ending}"), 404)
        refusal(bob.post(f"/v1/jobs/{job_id}/cancel"), 404)
        refusal(bob.delete(f"/v1/jobs/{job_id}"), 404)
        refusal(bob.post("/v1/jobs", files=FORM, data={"options": f'{{"warm_start": "{job_id}"}}'}), 422)
        assert job_id not in bob.get("/v1/jobs").text
        own = bob.post("/v1/jobs", files=FORM, headers=key).json()
        assert own["id"] != job_id and own["owner"] == "bob"
    assert guarded.job(job_id)["owner"] == "ann"


def test_tokens_stay_out_of_the_store_and_the_services_processes(guarded):
    guarded.wait(guarded.accepted(files=FORM))
    assert not any(ANN.encode() in path.read_bytes() for path in guarded.folder.rglob("*") if path.is_file())
    children = guarded.processes("arrowlp_service.")
    assert children and not any("ARROWLP_TOKENS" in child.environ() for child in children)


def test_one_owners_queue_does_not_shut_out_another(guarded):
    with guarded.client(BOB) as bob:
        long, behind = guarded.example("capacity", 1500), guarded.accepted(files=FORM)
        other = bob.post("/v1/jobs", files=FORM).json()["id"]
        assert '"status":"optimal"' in bob.get(f"/v1/jobs/{other}/events").text
        assert (guarded.job(long)["state"], guarded.job(behind)["state"]) == ("running", "queued")
    guarded.http.post(f"/v1/jobs/{long}/cancel")
    assert (guarded.wait(behind)["status"], guarded.job(long)["state"]) == ("optimal", "cancelled")


def test_owners_take_turns():
    turns = FairShare(places=1, owners=3)
    assert [turns.take(["ann", "bob", "eve"], []) for _ in range(6)] == ["ann", "bob", "eve"] * 2
    turns = FairShare(places=4, owners=2)
    assert turns.take(["ann", "bob"], ["ann", "ann", "bob"]) == "bob"
    assert turns.take(["ann"], ["ann"] * 3) is None
    assert FairShare(places=4, owners=1).take(["ann"], ["ann"] * 3) == "ann"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "localhost.example.org"},
        {"Host": "127.0.0.1@example.org"},
        {"Origin": "https://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_without_tokens_foreign_names_are_refused(served, headers):
    for path in ("/", "/v1/jobs", "/metrics"):
        refusal(served.http.get(path, headers=headers), 403)
    refusal(served.http.post("/v1/jobs", files=FORM, headers=headers), 403)


def test_without_tokens_loopback_names_are_served(served):
    for host in (f"localhost:{served.port}", f"[::1]:{served.port}", "127.0.0.1"):
        assert served.http.get("/v1/jobs", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200


def test_without_tokens_it_starts_on_loopback_only(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "ARROWLP_TOKENS"}
    command = [sys.executable, "-m", "arrowlp", "serve", "--host", "0.0.0.0", "--data-dir", tmp_path / "store"]
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 2 and "ARROWLP_TOKENS" in ended.stderr and not (tmp_path / "store").exists()


@pytest.mark.parametrize("option", ["address", "executor", "checkpoint", "dec", "output"])
def test_no_option_names_a_place(served, option):
    response = served.http.post("/v1/jobs", files=FORM, data={"options": f'{{"{option}": "auto"}}'})
    assert option in refusal(response, 422)["detail"]


def test_a_files_name_is_neither_a_path_nor_a_header(served, tmp_path):
    name = f"../../..{tmp_path}/planted.lp"
    job = served.wait(served.accepted(files={"model": (name, LP)}, data={"name": 'a"\r\nX-Planted: 1'}))
    assert job["status"] == "optimal" and not list(tmp_path.iterdir())
    assert not list(served.folder.rglob("*planted*"))
    assert "planted" not in str(served.http.get(f"/v1/jobs/{job['id']}/solution").headers).lower()
