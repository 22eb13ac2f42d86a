"""Thousands of small jobs through one service, which must not grow: python -m benchmarks.soak

It exits with 1 if an answer is wrong, or if memory, open files or processes grow after the first fifth of the jobs.
"""

import argparse
import contextlib
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import psutil

import arrowlp
from arrowlp_master.pools.memory import held_bytes
from benchmarks.service_load import small
from tests.served import Served, until

PARTS = 5
RUNNERS, CLIENTS = 2, 4
MIB = 1 << 20
# What counts as flat, from the first reading to the last. Caches fill, and connections come and go.
MEMORY_SHARE, OPEN_FILES_SHARE = 0.1, 0.1


class Reading(NamedTuple):
    """Of the idle service. Memory is what the processes hold apart from mapped files."""

    jobs: int
    api_bytes: int
    all_bytes: int
    api_files: int
    all_files: int
    threads: int
    processes: int


def one_job(client: arrowlp.Client, served: Served, number: int) -> bool:
    """Whether its answer is right. A third are solved whole. Some get what else users do, and most are deleted."""
    problem, blocks = small(number % 50), 1 if number % 3 == 0 else None
    job = client.submit(problem, name=f"soak {number}", blocks=blocks)
    right = job.result().status == "optimal"  # verified on `problem`
    if number % 10 == 0:
        right &= "optimal" in job.log()
        for route in ("values?name=c", "solution", "report"):
            served.http.get(f"/v1/jobs/{job.id}/{route}").raise_for_status()
        served.http.get("/metrics").raise_for_status()
    elif number % 10 == 1:
        right &= job.rerun(changes={"cost": {problem.col_names[0]: 2}}).result().status == "optimal"
    elif number % 10 == 2:
        (cancelled := job.rerun()).cancel()
        right &= cancelled.result().status in ("cancelled", "optimal")
    elif number % 10 == 3:
        bad = served.accepted(files={"model": ("bad.mps", b"?")})
        right &= client.job(bad).wait()["bad_input"]
    else:
        job.delete()
    return right


def read(served: Served, jobs: int) -> Reading:
    until(lambda: len(served.processes("ray::Master")) == RUNNERS and not served.processes("compiler"), seconds=900)
    api, sizes = psutil.Process(served.process.pid), []
    for process in [api, *served.processes()]:
        with contextlib.suppress(psutil.Error):
            sizes.append((held_bytes(process), process.num_fds(), process.num_threads()))
    memory, files, threads = map(sum, zip(*sizes, strict=True))
    return Reading(jobs, sizes[0][0], memory, sizes[0][1], files, threads, len(sizes))


def soak(folder: Path, jobs: int) -> tuple[list[Reading], int]:
    """A reading after each part, and how many answers were wrong."""
    readings, wrong = [], 0
    with Served(folder, "--max-running", str(RUNNERS)) as served:
        for part in range(PARTS):
            numbers = range(part * jobs // PARTS, (part + 1) * jobs // PARTS)
            with arrowlp.Client(served.url, patience=0) as client, ThreadPoolExecutor(CLIENTS) as pool:
                wrong += sum(not right for right in pool.map(lambda at: one_job(client, served, at), numbers))
            readings.append(read(served, numbers.stop))
            print(f"{numbers.stop:,} jobs", file=sys.stderr, flush=True)
    return readings, wrong


def growth(first: Reading, last: Reading) -> list[str]:
    """The figures that have not stayed flat."""
    shares = dict.fromkeys(("api_bytes", "all_bytes"), MEMORY_SHARE) | {"processes": 0.0}
    shares |= dict.fromkeys(("api_files", "all_files", "threads"), OPEN_FILES_SHARE)
    slack = {"api_files": CLIENTS}  # connections that are just closing
    return [
        name
        for name, share in shares.items()
        if getattr(last, name) > (1 + share) * getattr(first, name) + slack.get(name, 0)
    ]


def table(readings: list[Reading]) -> str:
    head = "| Jobs | Memory of the API | of all processes | Open files of the API | of all | Threads | Processes |"
    lines = [
        f"| {jobs:,} | {api / MIB:.0f} MiB | {total / MIB:,.0f} MiB | {' | '.join(map(str, counts))} |"
        for jobs, api, total, *counts in readings
    ]
    return "\n".join([head, "|" + "---|" * len(Reading._fields), *lines])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=5000, help="default: %(default)s")
    args, began = parser.parse_args(), time.perf_counter()
    if args.jobs < PARTS:
        parser.error(f"--jobs must be at least {PARTS}")
    with tempfile.TemporaryDirectory(prefix="arrowlp-soak-") as folder:
        readings, wrong = soak(Path(folder), args.jobs)
    grown = growth(readings[0], readings[-1])
    print(f"{table(readings)}\n\n{args.jobs:,} jobs in {(time.perf_counter() - began) / 60:.1f} minutes; {wrong} wrong")
    print(f"These have grown: {', '.join(grown)}" if grown else "Memory, open files and processes stayed flat.")
    return int(bool(wrong or grown))


if __name__ == "__main__":
    sys.exit(main())
