import bz2
import csv
import gzip
import io
import json
import lzma
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import arrowlp
from arrowlp.cli import main
from tests.served import Served, until
from tests.service.samples import (
    ARRAYS,
    DEC,
    FORM,
    LP,
    MPS,
    SMPS,
    SMPS_LIST,
    assert_verified,
    fetched,
    job_folders,
    refusal,
    zipped,
)

TRIPLETS = {"row": [0, 0, 1, 1, 2, 2], "col": [0, 1, 0, 2, 1, 2], "data": [-1, 1, -1, 1, 1, 1]}
WAYS = {
    "lp and dec": ({"files": FORM}, -17, 2),
    "gzip": ({"files": {"model": ("p.lp.gz", gzip.compress(LP)), "dec": ("p.dec.gz", gzip.compress(DEC))}}, -17, 2),
    "bzip2, xz": (
        {"files": {"model": ("p.lp.bz2", bz2.compress(LP)), "dec": ("p.dec.xz", lzma.compress(DEC))}},
        -17,
        2,
    ),
    "zip": ({"files": {"model": ("p.zip", zipped(FORM))}}, -17, 2),
    "zip of smps": ({"files": {"model": ("p.zip", zipped(SMPS | {"list": SMPS_LIST}))}}, 6, 2),
    "mps": ({"files": {"model": ("no suffix", MPS)}}, -36, 1),
    "blank fields": ({"files": {"model": ("a.mps", MPS), "dec": ("", b"")}, "data": {"options": ""}}, -36, 1),
    "smps": ({"files": SMPS}, 6, 2),
    "rows": ({"json": {"problem": ARRAYS}}, -17, 2),
    "triplets": ({"json": {"problem": ARRAYS | {"matrix": TRIPLETS, "col_upper": [None, 3, None]}}}, -14, 2),
}


@pytest.mark.parametrize(("request_", "objective", "blocks"), WAYS.values(), ids=WAYS)
def test_each_way_to_send_a_model(served, request_, objective, blocks):
    job = served.wait(served.accepted(**request_))
    assert (job["state"], job["status"], job["attempts"]) == ("finished", "optimal", 1), job["error"]
    result = fetched(served, job["id"])
    assert result.objective == pytest.approx(objective, rel=1e-5)
    assert result.structure.blocks == job["structure"]["blocks"] == blocks
    assert blocks == 1 or result.executor == "ray"


@pytest.mark.parametrize(("name", "size"), [("flow", 4), ("stochastic", 400)], ids=["small", "large"])
def test_every_format_verifies(served, name, size):
    job_id = served.wait(served.example(name, size))["id"]
    for format in ("json", "npz", "sol"):
        assert_verified(arrowlp.example(name, size), fetched(served, job_id, format))


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.long
def test_a_pypsa_network_is_solved_under_its_own_names(served, tmp_path):
    from tests.networks import by_highs, island

    island().export_to_netcdf(tmp_path / "island.nc")
    job = arrowlp.Client(served.url).submit(tmp_path / "island.nc")
    assert job.result().objective == pytest.approx(by_highs(island()).objective)
    (entry,) = served.http.get(f"/v1/jobs/{job.id}/values?name=p_nom[gas]&kind=column").json()["entries"]
    assert (entry["name"], entry["cost"]) == ("Generator-p_nom[gas]", 30)


def test_the_table_has_values_prices_bounds_and_blocks(served):
    job_id = served.wait(served.accepted(files=FORM))["id"]
    response = served.http.get(f"/v1/jobs/{job_id}/solution?format=csv")
    assert response.headers["content-type"].startswith("text/csv")
    lines = {line["name"]: line for line in csv.DictReader(io.StringIO(response.text))}
    assert list(lines) == ["u", "x", "y", "a", "b", "link"]
    assert [lines["link"][field] for field in ("kind", "block", "lower", "upper")] == ["row", "-1", "", "9.0"]
    assert (lines["y"]["block"], float(lines["y"]["value"])) == ("1", pytest.approx(5, abs=1e-3))
    assert float(lines["link"]["dual"]) == pytest.approx(-1.5, abs=1e-3)


def test_a_job_that_stops_before_it_has_a_solution_offers_no_file(served):
    problem = arrowlp.example("capacity", 3)
    job = arrowlp.Client(served.url).submit(problem, time_limit=1e-9)
    result = job.result()
    assert (result.status, result.objective, result.gap, result.x) == ("time_limit", None, None, None)
    for format in ("json", "csv"):
        assert "no solution" in refusal(served.http.get(f"/v1/jobs/{job.id}/solution?format={format}"), 409)["detail"]


def test_options_reach_the_solver(served):
    job = served.wait(served.example("capacity", 3, max_rounds=2, workers=1))
    assert (job["state"], job["status"], job["round"]["round"]) == ("finished", "round_limit", 2)
    result = fetched(served, job["id"])
    assert (result.rounds, result.workers) == (2, 1)
    assert_verified(arrowlp.example("capacity", 3), result, "round_limit")


def test_report_and_picture(served):
    job = served.wait(served.accepted(files=FORM))
    report = served.http.get(f"/v1/jobs/{job['id']}/report").json()
    assert report["linking_values"]["entries"] == [{"name": "u", "value": pytest.approx(3, abs=1e-3)}]
    assert report["linking_prices"]["entries"] == [{"name": "link", "value": pytest.approx(-1.5, abs=1e-3)}]
    picture = served.http.get(f"/v1/jobs/{job['id']}/picture").json()
    assert (picture["border_rows"], picture["border_cols"], sum(cell[2] for cell in picture["cells"])) == (1, 1, 6)
    assert job["model"] == {"rows": 3, "columns": 3, "nonzeros": 6, "maximize": False}


def test_an_infeasible_job_names_the_rows_of_its_ray(served):
    model = b"Minimize\n z: x + y\nSubject To\n a: x >= 4\n b: y >= 4\n idle: w <= 1\n cap: x + y <= 7\nEnd\n"
    job = served.wait(served.accepted(files={"model": ("a.lp", model)}))
    assert (job["state"], job["status"]) == ("finished", "infeasible")
    rows = served.http.get(f"/v1/jobs/{job['id']}/report").json()["ray_rows"]["entries"]
    assert [row["name"] for row in rows] == ["a", "b", "cap"]
    assert '"cap"' in job["solution"]["message"]
    explanation = served.http.get(f"/v1/jobs/{job['id']}/explanation").json()
    assert (explanation["rows"], explanation["irreducible"]) == (["a", "b", "cap"], True)
    assert explanation["text"].startswith("infeasible: 3 rows")
    solved = served.wait(served.accepted(files=FORM))
    assert 0 <= solved["solution"]["objective_error"] <= 1e-6
    refusal(served.http.get(f"/v1/jobs/{solved['id']}/explanation"), 409)


def test_an_unreadable_model_fails_with_the_readers_message(served):
    job = served.wait(served.accepted(files={"model": ("plan.mps", MPS.replace(b"desks labour", b"desks labor"))}))
    assert (job["state"], job["bad_input"], job["attempts"]) == ("failed", True, 1)
    assert job["error"].startswith("plan.mps, line 10") and '"labor"' in job["error"]
    assert "labor" in refusal(served.http.get(f"/v1/jobs/{job['id']}/solution"), 409)["detail"]


@pytest.mark.parametrize(
    ("request_", "says"),
    [
        ({"files": {"model": ("empty.mps", b"")}}, "empty.mps"),
        ({"files": FORM | {"warm_start": ("old.json", b"{}")}}, "old.json: this is not an arrowlp result"),
        ({"json": {"problem": ARRAYS, "warm_start": {}}}, "warm_start: this is not an arrowlp result"),
    ],
)
def test_an_empty_model_or_a_faulty_warm_start_fails_the_job(served, request_, says):
    job = served.wait(served.accepted(**request_))
    assert (job["state"], job["bad_input"]) == ("failed", True) and job["error"].startswith(says)


@pytest.mark.parametrize(
    ("request_", "says"),
    [
        ({"files": FORM | {"dec": (None, b"plan.dec")}}, "-F dec=@FILE"),
        ({"files": {"model": SMPS_LIST}}, "only lists three others"),
        ({"json": {"example": {"name": "stochastic"}, "options": {"scenarios": 3}}}, "sent as files"),
        ({"json": {"problem": ARRAYS, "warm_start": {}, "options": {"warm_start": "a"}}}, "either"),
    ],
)
def test_what_would_be_ignored_or_misread_is_refused(served, request_, says):
    assert says in refusal(served.http.post("/v1/jobs", **request_), 422)["detail"]


def test_the_readers_warnings_are_kept(served):
    model = MPS.replace(b"ENDATA", b"BOUNDS\n UP bnd chairs -1\nENDATA")
    job = served.wait(served.accepted(files={"model": ("plan.mps", model)}))
    assert len(job["warnings"]) == 1 and job["warnings"][0].startswith("plan.mps")


def test_an_idempotency_key_makes_one_job_even_in_a_race(served):
    key = {"Idempotency-Key": "race"}
    before = job_folders(served)
    with ThreadPoolExecutor(6) as pool:
        ids = set(pool.map(lambda _: served.accepted(files=FORM, headers=key), range(6)))
    assert len(ids) == 1 and job_folders(served) - before == ids
    refusal(served.http.post("/v1/jobs", files=FORM, data={"options": '{"gap": 0.1}'}, headers=key), 409)


def test_pages_and_filters(served):
    ids = [served.accepted(files=FORM, data={"name": f"Größe 100% {number}"}) for number in range(3)]
    for job_id in ids:
        served.wait(job_id)

    def page(**query):
        found = served.http.get("/v1/jobs", params={"name": "GRÖSSE 100%", **query}).json()
        return [job["id"] for job in found["jobs"]], found["total"], found["next_offset"]

    assert page(limit=2) == ([ids[2], ids[1]], 3, 2)
    assert page(limit=2, offset=2) == ([ids[0]], 3, None)
    assert page(state=["failed", "queued"]) == ([], 0, None)
    assert page(state="finished")[1] == 3


def test_deleting_a_running_job_leaves_nothing(served):
    logged = len(served.log)
    with served.held() as job_id:
        stream = served.events(job_id)
        next(stream)
        assert served.http.delete(f"/v1/jobs/{job_id}").status_code == 204
    assert "end" not in [kind for _, kind, _ in stream]
    refusal(served.http.get(f"/v1/jobs/{job_id}"), 404)
    until(lambda: job_id not in job_folders(served))
    assert served.wait(served.accepted(files=FORM))["status"] == "optimal"
    assert "Traceback" not in served.log[logged:]


def test_the_block_solver_is_compiled_unasked(served):
    until(lambda: "block solver" in served.log, "the compiler to end", seconds=600)  # it gets only idle time
    assert "the block solver is compiled" in served.log


@pytest.mark.long
def test_on_a_cluster_that_it_did_not_start(ray_cluster, tmp_path, monkeypatch):
    for name, value in ray_cluster.environment.items():
        monkeypatch.setenv(name, value)
    with Served(tmp_path, "--address", ray_cluster.address, "--max-running", "1") as served:
        job = served.wait(served.accepted(files=FORM))
        assert (job["status"], fetched(served, job["id"]).executor) == ("optimal", "ray")
        assert not served.processes("raylet")
        assert served.terminate() == 0


def test_the_api_loads_no_solver(served):
    with open(f"/proc/{served.process.pid}/maps") as maps:
        loaded = maps.read()
    assert "pydantic_core" in loaded and "_raylet" not in loaded and "highspy" not in loaded


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
@pytest.mark.long
def test_a_pypsa_model_by_curl(served, data, tmp_path):
    def curl(*words):
        return subprocess.run(["curl", "-qsf", "--noproxy", "*", *words], capture_output=True, check=True).stdout

    model, dec = data / "pypsa/model-energy.mps.gz", data / "pypsa/model-energy.dec"
    job_id = json.loads(curl("-F", f"model=@{model}", "-F", f"dec=@{dec}", f"{served.url}/v1/jobs"))["id"]
    stream = curl("-N", f"{served.url}/v1/jobs/{job_id}/events")
    assert all(b"event: %s\n" % kind in stream for kind in (b"round", b"solution", b"end"))
    curl("-o", tmp_path / "result.json", f"{served.url}/v1/jobs/{job_id}/solution")
    assert main(["verify", str(model), str(tmp_path / "result.json")]) == 0
    assert arrowlp.read_result(tmp_path / "result.json").objective == pytest.approx(8078135675.451243, rel=2e-6)
