"""GET /metrics. A job's own series are made at each scrape from the running jobs, so those of ended jobs go away."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from http import HTTPMethod
from typing import get_args

import orjson
from fastapi import FastAPI, Response
from prometheus_client import (
    CollectorRegistry,
    Counter,
    GCCollector,
    Histogram,
    Metric,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from arrowlp_core.results.result import Status
from arrowlp_service.contract.schemas import Job, Round
from arrowlp_service.http.access import Owner
from arrowlp_service.storage.jobs import Jobs
from arrowlp_service.storage.lifecycle import Change
from arrowlp_service.storage.room import Disk, Room

SCRAPER = "prometheus"
"""The owner who sees the series of everybody's jobs. Bounds are private, so any other sees only those of their own."""
CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
OUTCOMES = (*(status for status in get_args(Status) if status != "running"), "failed")
LONG_TIMES = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10000)
SHORT_TIMES = (0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10)

_OF_A_RUNNING_JOB: dict[str, tuple[str, Callable[[Job, Round], float | None]]] = {
    "resolution": ("The certificate's resolution", lambda _, last: last.resolution),
    "gap": ("The relative gap between the bounds", lambda _, last: last.gap),
    "target_gap": ("The gap at which the job ends", lambda job, _: job.options.gap),
    "lower_bound": ("The lower bound on the objective", lambda _, last: last.lower_bound),
    "upper_bound": ("The upper bound on the objective", lambda _, last: last.upper_bound),
    "rounds": ("Rounds so far", lambda _, last: last.round),
    "round_seconds": ("The time of the latest round", lambda _, last: last.block_seconds + last.master_seconds),
}
_OF_THE_DISK = {
    "size": "The size of the data folder's disk",
    "free": "Its free space",
    "min_free": "The free space below which new jobs are refused",
}


def install(app: FastAPI, jobs: Jobs, room: Room) -> None:
    """Add the route, and count the app's requests and the jobs' events from now on."""
    totals = Totals()
    jobs.listeners.append(totals.record)
    app.add_middleware(RequestCounter, totals=totals)

    @app.get("/metrics", tags=["service"], response_class=Response, responses={200: {"content": {"text/plain": {}}}})
    async def metrics(owner: Owner) -> Response:
        """For Prometheus. The token of the owner `prometheus` sees every running job, and any other its owner's."""
        return Response(generate_latest(Scrape(jobs, room.disk(), totals, owner)), media_type=CONTENT_TYPE)


class Totals:
    """What has happened since the service started. No label's value comes from a client."""

    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        GCCollector(registry=self.registry)
        self.ended = self._counter("jobs_ended", "Jobs that have ended", "outcome")
        self.queue_wait = self._histogram("queue_wait", "From a job's arrival to its first start", LONG_TIMES)
        self.rounds = self._counter("rounds", "Rounds of all jobs")
        self.round_time = self._histogram("round", "The time of a round", LONG_TIMES)
        self.solving = self._counter("solving_seconds", "The rounds' time, by where it went", "part")
        self.worker_restarts = self._counter("worker_restarts", "Workers that were lost, and started again")
        self.faults = self._counter("faults", "Faults that jobs met, by what was lost or full", "kind")
        self.requests = self._counter("requests", "HTTP requests", "method", "route", "code")
        self.request_time = self._histogram("request", "Until the answer's first byte", SHORT_TIMES, "route")
        # Prometheus sees no increase in a series that begins at 1.
        for outcome in OUTCOMES:
            self.ended.labels(outcome)
        for part in ("blocks", "master"):
            self.solving.labels(part)
        for kind in ("worker", "master", "service", "disk"):
            self.faults.labels(kind)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"arrowlp_{name}", meaning, labels, registry=self.registry)

    def _histogram(self, name: str, meaning: str, buckets: tuple[float, ...], *labels: str) -> Histogram:
        return Histogram(f"arrowlp_{name}_seconds", meaning, labels, registry=self.registry, buckets=buckets)

    def record(self, change: Change) -> None:
        job = change.job
        for _, kind, text in change.events:
            data = orjson.loads(text)
            if kind == "round":
                self.rounds.inc()
                self.round_time.observe(data["block_seconds"] + data["master_seconds"])
                self.solving.labels("blocks").inc(max(0.0, data["block_seconds"]))
                self.solving.labels("master").inc(max(0.0, data["master_seconds"]))
            elif kind == "fault":
                self.faults.labels(data["kind"]).inc()
                self.worker_restarts.inc(data["kind"] == "worker")
            elif kind == "end":
                self.ended.labels("failed" if job.state == "failed" else job.status).inc()
            elif kind == "state" and job.started_at and _is_first_start(data):
                self.queue_wait.observe(max(0.0, (job.started_at - job.created_at).total_seconds()))


def _is_first_start(state: dict[str, object]) -> bool:
    """A running job also announces its state when its model has been read, and when it is told to stop."""
    return (state["state"], state["attempts"], state["model"], state["cancel_requested"]) == ("running", 1, None, False)


@dataclass(frozen=True)
class Scrape:
    jobs: Jobs
    disk: Disk
    totals: Totals
    owner: str

    def collect(self) -> Iterator[Metric]:
        yield from self._of_the_store()
        yield from self._of_running_jobs()
        for family in self.totals.registry.collect():
            family.samples = [sample for sample in family.samples if not sample.name.endswith("_created")]
            yield family

    def _of_the_store(self) -> Iterator[Metric]:
        by_state = GaugeMetricFamily("arrowlp_jobs", "Jobs in the store", labels=["state"])
        for state, count in self.jobs.counts().items():
            by_state.add_metric([state], count)
        yield by_state
        oldest = [self.jobs.get(*head).created_at for head in self.jobs.heads_of_queues([])[:1]]
        age = (datetime.now(UTC) - oldest[0]).total_seconds() if oldest else 0.0
        yield GaugeMetricFamily("arrowlp_queue_oldest_seconds", "The age of the oldest queued job", age)
        for name, meaning in _OF_THE_DISK.items():
            yield GaugeMetricFamily(f"arrowlp_disk_{name}_bytes", meaning, getattr(self.disk, name))

    def _of_running_jobs(self) -> Iterator[Metric]:
        visible = [job for job in self.jobs.running() if self.owner in (SCRAPER, job.owner)]
        for name, (meaning, figure) in _OF_A_RUNNING_JOB.items():
            # Prometheus keeps the label "job" for its own use.
            family = GaugeMetricFamily(f"arrowlp_job_{name}", meaning, labels=["job_id", "owner"])
            for job in visible:
                if job.round and (value := figure(job, job.round)) is not None:
                    family.add_metric([job.id, job.owner], value)
            yield family


class RequestCounter:
    """Counts a request when its answer begins, since a stream of events may last for hours."""

    def __init__(self, app: ASGIApp, totals: Totals) -> None:
        self._app, self._totals = app, totals

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began, answered = time.perf_counter(), False

        def count(code: int) -> None:
            route = getattr(scope.get("route"), "path", "other")
            method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
            self._totals.requests.labels(method, route, code).inc()
            self._totals.request_time.labels(route).observe(time.perf_counter() - began)

        async def send_and_count(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered = True
                count(message["status"])
            await send(message)

        try:
            return await self._app(scope, receive, send_and_count)
        except Exception:
            if not answered:
                count(500)
            raise
