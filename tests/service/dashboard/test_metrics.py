"""The metrics, by themselves and through a real Prometheus with the shipped configuration."""

import contextlib
import json
import math
import re
import shutil
import subprocess
from pathlib import Path

import httpx
import pytest
import yaml

from arrowlp_service.http.metrics import Scrape, Totals
from arrowlp_service.storage.room import Disk
from tests.browser import program
from tests.served import Served, until
from tests.service.dashboard.histories import add, attempt, falling, with_jobs

DEPLOY = Path(__file__).parents[3] / "deploy"
GRAFANA = json.loads((DEPLOY / "grafana/dashboards/arrowlp.json").read_text())


def test_what_the_figures_are_and_who_sees_them(tmp_path):
    totals = Totals()

    async def work(jobs):
        def scrape(owner):
            families = Scrape(jobs, Disk(100, 40, 5), totals, owner).collect()
            return {(one.name, *one.labels.values()): one.value for family in families for one in family.samples}

        jobs.listeners.append(totals.record)
        anns = await add(jobs, "a", lambda change: attempt(change, falling(3, decades=2)), "ann")
        bobs = await add(jobs, "b", lambda change: attempt(change, falling(1)), "bob")
        await add(jobs, "c", lambda change: None, "bob")
        await jobs.change(anns, lambda change: change.add_fault("worker", "lost"))
        seen = scrape("ann")
        figures = {"resolution": 10, "gap": 0.01, "target_gap": 1e-6, "lower_bound": 990, "upper_bound": 1000}
        for name, value in (figures | {"rounds": 3, "round_seconds": 0.5}).items():
            assert seen[f"arrowlp_job_{name}", anns, "ann"] == pytest.approx(value)
        assert (seen["arrowlp_jobs", "running"], seen["arrowlp_jobs", "queued"]) == (2, 1)
        assert seen["arrowlp_rounds_total",] == seen["arrowlp_round_seconds_count",] == 4
        assert seen["arrowlp_worker_restarts_total",] == 1
        assert seen["arrowlp_queue_oldest_seconds",] > 0
        assert (seen["arrowlp_disk_free_bytes",], seen["arrowlp_disk_min_free_bytes",]) == (40, 5)
        assert not any(bobs in key for key in seen)
        assert {anns, bobs} <= {key[1] for key in scrape("prometheus") if key[0] == "arrowlp_job_gap"}

        await jobs.change(anns, lambda change: (change.request_cancel(), change.finish("cancelled")))
        await jobs.change(bobs, lambda change: (change.retry("master", "lost", 3), change.start(), change.fail("no")))
        after = scrape("prometheus")
        assert set(after) == {key for key in seen if anns not in key}
        assert after["arrowlp_jobs_ended_total", "failed"] == after["arrowlp_jobs_ended_total", "cancelled"] == 1
        assert after["arrowlp_queue_wait_seconds_count",] == 2

    with_jobs(tmp_path, work)


@pytest.mark.parametrize(
    "words",
    [
        ("check", "config", DEPLOY / "prometheus/prometheus.yml"),
        ("test", "rules", Path(__file__).with_name("alerts_test.yml")),
    ],
    ids=["configuration", "alerts"],
)
def test_promtool_passes(words):
    done = subprocess.run([program("promtool"), *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_grafana_finds_its_data_source():
    (source,) = yaml.safe_load((DEPLOY / "grafana/provisioning/datasources/prometheus.yml").read_text())["datasources"]
    assert {panel["datasource"]["uid"] for panel in GRAFANA["panels"]} == {source["uid"]}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("service"), tokens="ann:ann-secret,prometheus:scraper-secret") as served:
        yield served


@contextlib.contextmanager
def prometheus(folder, target, token):
    """A function that asks it. The configuration is the shipped one, with another target and a quicker pace."""
    shutil.copytree(DEPLOY / "prometheus", folder)
    settings = yaml.safe_load((folder / "prometheus.yml").read_text())
    settings["global"]["scrape_interval"] = "1s"
    settings["scrape_configs"][0]["static_configs"] = [{"targets": [target]}]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(settings))
    (folder / "token").write_text(token)
    command = [program("prometheus"), "--config.file=prometheus.yml", "--storage.tsdb.path=data"]
    with (folder / "log").open("w") as log:
        process = subprocess.Popen([*command, "--web.listen-address=127.0.0.1:0"], cwd=folder, stderr=log)
    try:
        until(lambda: "ready to receive" in (folder / "log").read_text() or process.poll() is not None, "Prometheus")
        address = re.search(r'"Listening on" address=(\S+)', text := (folder / "log").read_text())
        assert address, text
        with httpx.Client(base_url=f"http://{address[1]}", trust_env=False, timeout=60) as client:
            yield lambda query: client.get("/api/v1/query", params={"query": query}).json()["data"]["result"]
    finally:
        process.kill()
        process.wait()


@pytest.mark.long
def test_prometheus_scrapes_a_running_job_and_every_panel_has_data(service, tmp_path):
    with prometheus(tmp_path / "prometheus", f"127.0.0.1:{service.port}", "scraper-secret") as ask:
        until(lambda: ask("up == 1"), "the first scrape")
        job_id = service.example("capacity", 60, gap=1e-12, method="ellipsoid")  # thousands of rounds
        own = f'{{job_id="{job_id}", owner="ann"}}'
        until(lambda: ask(f"delta(arrowlp_job_resolution{own}[1m]) < 0"), "the resolution to fall")
        for target in (target for panel in GRAFANA["panels"] for target in panel["targets"]):
            query = target["expr"].replace("$__rate_interval", "1m")
            found = until(lambda: [row for row in ask(query) if math.isfinite(float(row["value"][1]))], query)  # noqa: B023
            assert set(re.findall(r"{{(\w+)}}", target["legendFormat"])) <= set(found[0]["metric"])
        for worker in service.processes("ray::Worker"):
            worker.kill()
        until(lambda: ask("arrowlp_worker_restarts_total > 0"), "the lost workers to be counted")
        service.http.post(f"/v1/jobs/{job_id}/cancel")
        until(lambda: not ask(own), "the ended job's series to go")
    text = service.http.get("/metrics").text
    checked = subprocess.run([program("promtool"), "check", "metrics"], input=text, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr


def test_it_needs_a_token_and_no_request_makes_a_series_of_its_own(service):
    for token in (None, "wrong"):
        with service.client(token) as client:
            assert client.get("/metrics").status_code == 401
    for number in range(3):
        service.http.get(f"/v1/jobs/odd{number}")
        service.http.get(f"/odd{number}")
    service.http.request("PROPFIND", "/odd")
    text = service.http.get("/metrics").text
    assert 'arrowlp_requests_total{code="404",method="GET",route="/v1/jobs/{id}"} 3.0' in text
    assert "odd" not in text and "PROPFIND" not in text


def test_the_garbage_of_requests_is_swept_as_they_come(service):
    def sweeps():
        return float(re.search(r'gc_collections_total{generation="0"} (\S+)', service.http.get("/metrics").text)[1])

    before = sweeps()
    for _ in range(1000):  # a sweep comes about every 200
        service.http.get("/v1/jobs/odd")
    assert sweeps() > before + 1
