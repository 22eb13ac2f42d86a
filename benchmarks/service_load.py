"""A bounded load on a service that this starts on loopback: python -m benchmarks.service_load [warm] [load] [upload]

It exits with 1 if an answer is wrong, a job is lost or run twice, or a figure misses its target.
"""

import argparse
import contextlib
import multiprocessing
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from pathlib import Path

import httpx
import numpy as np
import psutil

import arrowlp
from tests.served import Served

WARM_SECONDS, STATUS_SECONDS, UPLOAD_MIB = 1.0, 0.1, 100
MIB = 1 << 20


def small(seed: int) -> arrowlp.Problem:
    """Two blocks, a linking variable and a linking row. Each seed has its own optimum."""
    matrix = [[-1, 1, 0], [-1, 0, 1], [0, 1, 1]]
    return arrowlp.Problem([3, -4, -2], matrix, None, [1, 2, 9 + seed / 10], row_blocks=[0, 1, None])


def warm(folder: Path, args: argparse.Namespace) -> bool:
    """From `submit` to a verified result, beside the same solve in this process."""
    remote, local = [], []
    with Served(folder) as served, arrowlp.Client(served.ready().url, patience=0) as client:
        for problem in [arrowlp.example(name, 3, seed) for seed in range(4) for name in ("flow", "stochastic")]:
            began = time.perf_counter()
            client.submit(problem).result()
            remote.append(time.perf_counter() - began)
            arrowlp.solve(problem, executor="inline")
            local.append(time.perf_counter() - began - remote[-1])
    median = statistics.median(remote)
    print(f"small job: median {median:.2f} s, slowest {max(remote):.2f} s; inline {statistics.median(local):.2f} s")
    return median < WARM_SECONDS


def load(folder: Path, args: argparse.Namespace) -> bool:
    with Served(folder) as served, _large_job(served.ready(), args.large, args.streams) as large:
        ours, theirs = multiprocessing.Pipe()
        poller = multiprocessing.get_context("spawn").Process(
            target=_poll, args=(served.url, large[0], theirs), daemon=True
        )
        poller.start()
        ours.recv()
        began = time.perf_counter()
        try:
            with ThreadPoolExecutor(args.clients) as pool:
                shares = [range(first, args.jobs, args.clients) for first in range(args.clients)]
                right = sum(pool.map(lambda seeds: _client(served.url, seeds), shares))
        finally:
            ours.send("stop")
        seconds, (status, health) = time.perf_counter() - began, ours.recv()
        poller.join()
        stored = served.http.get("/v1/jobs", params={"name": "small"}).json()["total"]
        rounds = sum((served.job(job_id)["round"] or {"round": 0})["round"] for job_id in large)
    print(f"load: {right} of {args.jobs} jobs optimal, verified and run once; {stored} stored; {seconds:.0f} s")
    print(f"meanwhile: {args.streams} streams followed {rounds} rounds of {len(large)} large job(s)")
    for name, times in (("job status", status), ("/healthz", health)):
        median, tail = 1000 * np.percentile(times, [50, 99])
        print(f"{name}: median {median:.1f} ms, 99th percentile {tail:.1f} ms, of {len(times):,} requests")
    return right == stored == args.jobs and bool(np.percentile(status, 99) < STATUS_SECONDS)


def _client(url: str, seeds: range) -> int:
    """How many of its jobs came out right. `result` verifies each against its own model."""
    with arrowlp.Client(url, patience=0) as client:
        jobs = [client.submit(small(seed), name=f"small {seed}") for seed in seeds]
        return sum(job.result().status == "optimal" and job.info()["attempts"] == 1 for job in jobs)


@contextlib.contextmanager
def _large_job(served: Served, size: int, streams: int) -> Iterator[list[str]]:
    """Keeps a large job solving, with open streams. One that ends is followed by the next."""
    ids, lock, done = [served.example("capacity", size)], threading.Lock(), threading.Event()
    served.wait(ids[0], lambda job: job["round"])

    def watch() -> None:
        with served.client() as http:
            while not done.is_set():
                job_id = ids[-1]
                assert "event: end" in http.get(f"/v1/jobs/{job_id}/events").text
                with lock:
                    if job_id == ids[-1] and not done.is_set():
                        ids.append(served.example("capacity", size))

    with ThreadPoolExecutor(streams) as pool:
        watchers = [pool.submit(watch) for _ in range(streams)]
        try:
            yield ids
        finally:
            with lock:
                done.set()
                served.http.post(f"/v1/jobs/{ids[-1]}/cancel")
        for watcher in watchers:
            watcher.result()


def _poll(url: str, job_id: str, pipe: Connection) -> None:
    """In a process of its own, so that the clients' threads do not count as the service's delay."""
    times: dict[str, list[float]] = {f"/v1/jobs/{job_id}": [], "/healthz": []}
    with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
        pipe.send("ready")
        while not pipe.poll(0.03):
            for path, taken in times.items():
                began = time.perf_counter()
                http.get(path).raise_for_status()
                taken.append(time.perf_counter() - began)
    pipe.send(list(times.values()))


def upload(folder: Path, args: argparse.Namespace) -> bool:
    with (folder / "model.mps").open("wb") as file:
        file.truncate(args.mebibytes * MIB)
    with Served(folder / "store", "--max-running", "0") as served, arrowlp.Client(served.url, patience=0) as client:
        client.submit(small(0))
        api = psutil.Process(served.process.pid)
        sizes, began = [api.memory_info().rss], time.perf_counter()
        with ThreadPoolExecutor(1) as pool:
            sending = pool.submit(client.submit, folder / "model.mps")
            while not sending.done():
                sizes.append(api.memory_info().rss)
                time.sleep(0.005)
        sending.result()
        seconds, growth = time.perf_counter() - began, (max(sizes) - sizes[0]) / MIB
    print(f"upload: {args.mebibytes:,} MiB in {seconds:.1f} s; the API grew by {growth:.0f} MiB")
    return bool(growth < UPLOAD_MIB)


def main() -> int:
    parts = {"warm": warm, "load": load, "upload": upload}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)} (default: all)")
    for name, default in (("jobs", 200), ("clients", 20), ("streams", 100), ("large", 2000), ("mebibytes", 1024)):
        parser.add_argument(f"--{name}", type=int, default=default, metavar="N", help=f"(default: {default})")
    args = parser.parse_args()
    for name in set(args.parts) - set(parts):
        parser.error(f"there is no part {name!r}")
    met = []
    for name in args.parts or parts:
        with tempfile.TemporaryDirectory(prefix="arrowlp-load-") as folder:
            met.append(parts[name](Path(folder), args))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
