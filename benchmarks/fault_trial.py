"""Seeded faults of every kind, under every method, on a service that this starts: python -m benchmarks.fault_trial

Each run has one job in mid-solve and one queued behind it. It exits with 1 if a job is lost or a status is wrong.
"""

import argparse
import contextlib
import itertools
import random
import signal
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, get_args

import psutil

import arrowlp
from arrowlp_core.options import Method
from tests import small_disk
from tests.highs_reference import optimum
from tests.master.models import INFEASIBLE, UNBOUNDED, many_scenarios
from tests.served import Served, until

FAULTS = ("worker", "master", "node", "service", "disk", "memory")
METHODS: tuple[str, ...] = get_args(Method)
GAP = 1e-5
DISK_MEBIBYTES, JOB_MEMORY = 128, "150M"
HOG = ("capacity", 5000)
"""An example that needs several times that memory."""
RUNNER, MASTER, WORKER, RAYLET = "processes.runner", "ray::Master", "ray::Worker", "raylet/raylet"


class Case(NamedTuple):
    name: str
    problem: arrowlp.Problem
    status: str


def _both_borders() -> arrowlp.Problem:
    matrix = [[-1, 1, 0], [-1, 0, 1], [0, 1, 1]]
    return arrowlp.Problem([3, -4, -2], matrix, None, [1, 2, 9], row_blocks=[0, 1, None])


# Few linking variables and rows, so that the slowest method takes a second or two.
CASES = (
    Case("both borders", _both_borders(), "optimal"),
    Case("newsvendor", many_scenarios(30), "optimal"),
    Case("infeasible", INFEASIBLE, "infeasible"),
    Case("unbounded", UNBOUNDED, "unbounded"),
)


@dataclass
class Run:
    seed: int
    fault: str
    method: str
    case: Case
    jobs: dict[str, set[str]] = field(default_factory=dict)
    """Each accepted job, and the ways in which it may end."""
    felt: bool = False
    """Whether a job's record shows the fault. A process may die that the method has no more use for."""
    lost: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)
    seconds: float = 0.0


class Trial:
    def __init__(self, served: Served, disk: small_disk.SmallDisk) -> None:
        self._served, self._disk, self._client = served, disk, arrowlp.Client(served.url, on_retry=lambda _: None)
        self._lengths: dict[tuple[str, str], float] = {}

    def run(self, seed: int, fault: str, method: str) -> Run:
        chance = random.Random(seed)
        run, began = Run(seed, fault, method, chance.choice(CASES)), time.perf_counter()
        try:
            self._outgrow(run) if fault == "memory" else self._disturb(run, chance)
            ended = [self._served.wait(job_id) for job_id in run.jobs]
            run.felt |= any(job["faults"] for job in ended)
        except AssertionError as error:  # something was waited for in vain
            run.lost.append(str(error))
        finally:
            self._disk.free()
        run.seconds = time.perf_counter() - began
        self.check(run)
        return run

    def check(self, run: Run) -> None:
        """Each job must be there, must have ended as it may, and must hold an answer that verifies here."""
        for job_id, endings in run.jobs.items():
            job = self._client.job(job_id, run.case.problem, gap=GAP)
            try:
                record = job.info()
                ending = "memory" if "max_job_memory" in (record["error"] or "") else record["status"]
                if ending not in endings:
                    found = run.wrong if ending in ("optimal", "infeasible", "unbounded") else run.lost
                    found.append(f"{job_id} is {record['state']}: {ending or record['error']}")
                elif ending != "memory" and not _agrees(job.result(), ending, run.case):
                    run.wrong.append(f"{job_id} is {ending}, but its result is {job.result()}")
            except arrowlp.ServiceError as error:
                (run.wrong if "NOT VERIFIED" in str(error) else run.lost).append(f"{job_id}: {error}")

    def _submit(self, run: Run) -> str:
        job_id = self._client.submit(run.case.problem, method=run.method, gap=GAP).id
        run.jobs[job_id] = {run.case.status}
        return job_id

    def _outgrow(self, run: Run) -> None:
        hog = self._served.example(*HOG, method=run.method)
        run.jobs[hog] = {"memory"}
        self._submit(run)
        run.felt = self._served.wait(hog)["state"] == "failed"

    def _disturb(self, run: Run, chance: random.Random) -> None:
        served, cancels = self._served, run.fault == "disk" and chance.random() < 0.5
        with self._in_mid_solve(run, chance.random()) as job_id:
            self._submit(run)
            if run.fault == "service":
                served.kill()
                served.start()
            elif run.fault == "disk":
                if chance.random() < 0.5:  # as if an earlier job had used it
                    (self._disk.outside / "reserve").unlink(missing_ok=True)
                self._disk.fill()
            else:
                _signal(self._victims(run.fault, chance), signal.SIGKILL)
            if cancels:
                run.jobs[job_id].add("cancelled")
                self._client.job(job_id).cancel()
        if run.fault == "disk":  # it stays full until the job has ended or, unless cancelled, says that it waits
            served.wait(job_id, lambda job: job["ended_at"] or (job["faults"] and not cancels))
            time.sleep(chance.random() / 2)
            self._disk.free()

    def _victims(self, fault: str, chance: random.Random) -> list[psutil.Process]:
        """The runner counts as a master: it is the only one that an LP has which is solved whole."""
        markers = {"worker": [WORKER], "master": [chance.choice([MASTER, RUNNER])], "node": [RAYLET, MASTER, WORKER]}
        found = sorted(self._processes(*markers[fault]), key=lambda process: process.pid)
        return [chance.choice(found)] if fault == "worker" else found

    @contextlib.contextmanager
    def _in_mid_solve(self, run: Run, share: float) -> Iterator[str]:
        """A job whose processes are suspended after that share of its usual time. If it is quicker, a next one."""
        served, key = self._served, (run.method, run.case.name)
        if key not in self._lengths:
            self._lengths[key] = served.wait(self._submit(run))["solution"]["seconds"]["total"]
        for seconds in (share * self._lengths[key] / 2**tries for tries in itertools.count()):
            served.wait(served.example("flow", 2, max_rounds=1))  # so that a runner and its actors stand ready
            processes = self._processes(RUNNER, MASTER, WORKER)
            try:
                _signal(processes, signal.SIGSTOP)
                job_id = self._submit(run)
                until(lambda job_id=job_id: served.job(job_id)["attempts"], "the job to start")
                _signal(processes, signal.SIGCONT)
                time.sleep(seconds)
                _signal(processes, signal.SIGSTOP)
                time.sleep(0.05)  # for what the runner has said to reach the store
                if not served.job(job_id)["ended_at"]:
                    yield job_id
                    return
            finally:
                _signal(processes, signal.SIGCONT)

    def _processes(self, *markers: str) -> list[psutil.Process]:
        return [process for marker in markers for process in self._served.processes(marker)]


def _agrees(result: arrowlp.Result, ending: str, case: Case) -> bool:
    if result.status != ending or ending != "optimal":
        return result.status == ending
    assert result.objective is not None
    true = optimum(case.problem)[0]
    return bool(abs(result.objective - true) <= 2 * GAP * max(1, abs(true)))


def _signal(processes: Iterable[psutil.Process], number: int) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.send_signal(number)


def plan(seed: int) -> tuple[str, str]:
    """Any six seeds in a row have every fault, and the methods take turns so that each fault meets all of them."""
    lap, place = divmod(seed, len(FAULTS))
    return FAULTS[place], METHODS[(lap + place) % len(METHODS)]


def run_trial(seeds: Iterable[int]) -> list[Run]:
    flags, runs = ("--max-running", "1", "--max-job-memory", JOB_MEMORY), []
    with (
        tempfile.TemporaryDirectory(prefix="arrowlp-trial-") as folder,
        small_disk.SmallDisk(Path(folder), DISK_MEBIBYTES) as disk,
        Served(folder, *flags, prefix=disk.prefix) as served,
    ):
        trial = Trial(served.ready(), disk)
        for seed in seeds:
            runs.append(run := trial.run(seed, *plan(seed)))
            verdict = "; ".join(run.lost + run.wrong) or "in order"
            print(
                f"seed {seed}: {run.fault}, {run.method}, {run.case.name}: {verdict}, {run.seconds:.1f} s", flush=True
            )
        for run in runs:  # a later fault must not have harmed an earlier job
            if not run.lost and not run.wrong:
                trial.check(run)
    return runs


def table(runs: list[Run]) -> str:
    def line(title: str, own: list[Run]) -> list[Any]:
        by_method = [sum(run.method == method for run in own) for method in METHODS]
        sums = [sum(len(getattr(run, name)) for run in own) for name in ("jobs", "lost", "wrong")]
        return [title, *by_method, sum(run.felt for run in own), *sums]

    head = ["Fault", *(f"`{method}`" for method in METHODS), "Felt", "Jobs", "Lost", "Wrong"]
    lines = [line(fault, [run for run in runs if run.fault == fault]) for fault in FAULTS]
    rows: list[list[Any]] = [head, ["---"] * len(head), *lines, line("all", runs)]
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="default: %(default)s")
    parser.add_argument("--first-seed", type=int, default=0, help="with --runs 1, repeats that run")
    args, began = parser.parse_args(), time.perf_counter()
    if not small_disk.is_possible():
        parser.error("the full disk needs Linux, with unshare and nsenter")
    runs = run_trial(range(args.first_seed, args.first_seed + args.runs))
    print(f"\n{table(runs)}\n\n{len(runs)} runs in {(time.perf_counter() - began) / 60:.1f} minutes")
    failed = [f"seed {run.seed}: {problem}" for run in runs for problem in run.lost + run.wrong]
    print("\n".join(failed) or "Nothing was lost, and no status was wrong.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
