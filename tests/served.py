"""The real service, as a process on a free port of loopback."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import psutil
from httpx_sse import EventSource

PATIENCE = 120


def until(condition, what="the condition", seconds=PATIENCE):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.03)
    return value


class Served:
    """`with Served(folder, "--max-running", "1", tokens="ann:TOKEN") as served`. `http` carries the first token.

    With "--max-running", "0" no Ray starts, and jobs stay queued. It can be started again, on the same port.
    """

    def __init__(self, folder, *flags, tokens="", prefix=(), environment=None):
        self.environment = environment or {}
        self.folder, self.flags, self.tokens, self.prefix = Path(folder), list(flags), tokens, list(prefix)
        self.port, self.process = 0, None
        self.token = tokens.split(",")[0].partition(":")[2] or None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    def start(self):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("ARROWLP_")}
        command = [sys.executable, "-m", "arrowlp", "serve", "--port", str(self.port), "--data-dir", str(self.folder)]
        # The long patience is for `held`.
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [*self.prefix, *command, "--workers", "2", *self.flags],
            env=environment | {"ARROWLP_TOKENS": self.tokens, "ARROWLP_PATIENCE": "600"} | self.environment,
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=self._log,
        )
        until(lambda: "serving on" in self.log or self.process.poll() is not None, "the service to start")
        found = re.search(r"serving on (http://\S+:(\d+))", self.log)
        assert found, self.log
        self.url, self.port = found[1], int(found[2])
        self.http = self.client(self.token)
        return self

    def client(self, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return httpx.Client(base_url=self.url, headers=headers, timeout=PATIENCE, trust_env=False, verify=False)

    @property
    def log(self):
        return os.pread(self._log.fileno(), 1 << 24, 0).decode(errors="replace")

    def processes(self, marker=""):
        """The service's living descendants whose command line holds `marker`."""
        found = []
        for process in psutil.Process(self.process.pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if process.status() != psutil.STATUS_ZOMBIE and marker in " ".join(process.cmdline()):
                    found.append(process)
        return found

    def kill(self):
        """kill -9 of the service and all below it. Ray's supervisor is left to remove its temporary folder."""
        if self.process.poll() is None:
            others = set(self.processes()) - set(self.processes("cluster.supervisor"))
            self.process.kill()
            _signal(others, signal.SIGKILL)
        self.process.wait()
        self.http.close()

    def terminate(self):
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(PATIENCE)

    def ready(self):
        until(lambda: self.http.get("/readyz").status_code == 200, "the service to be ready")
        return self

    def example(self, name="stochastic", size=None, **options):
        return self.accepted(json={"example": {"name": name, "size": size}, "options": options})

    def accepted(self, **request):
        response = self.http.post("/v1/jobs", **request)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id):
        return self.http.get(f"/v1/jobs/{job_id}").raise_for_status().json()

    def wait(self, job_id, condition=lambda job: job["ended_at"]):
        """The job once it meets the condition; by default, once it has ended."""
        job = until(lambda: (job := self.job(job_id)) and (condition(job) or job["ended_at"]) and job, f"job {job_id}")
        assert condition(job), job
        return job

    def events(self, job_id, after=0, **parameters):
        """Each as its id, kind and data."""
        path, headers = f"/v1/jobs/{job_id}/events", {"Last-Event-ID": str(after)}
        with self.http.stream("GET", path, params=parameters, headers=headers) as response:
            for event in EventSource(response.raise_for_status()).iter_sse():
                if event.data:
                    yield int(event.id), event.event, event.json()

    @contextlib.contextmanager
    def held(self, name="capacity", size=None, **options):
        """A job in mid-run, with a solution. Its workers are suspended, so it stays there until the block ends.

        Up to then they run in short steps, so that the job cannot slip by, however fast the solver is.
        """
        workers = set(self.processes("ray::Worker"))

        def step():
            _signal(workers, signal.SIGCONT)
            time.sleep(0.015)
            _signal(workers, signal.SIGSTOP)
            time.sleep(0.02)
            job = self.job(job_id)
            if not job["round"]:  # its runner may have had to start first
                workers.update(self.processes("ray::Worker"))
            return job["solution"]

        try:
            _signal(workers, signal.SIGSTOP)
            job_id = self.example(name, size, **{"method": "level"} | options)  # auto would take the wait for slowness
            assert until(step, "a first solution")["status"] == "running"
            yield job_id
        finally:
            _signal(workers, signal.SIGCONT)


def _signal(processes, number):
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.send_signal(number)
