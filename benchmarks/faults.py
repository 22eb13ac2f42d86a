"""What a killed process costs a solve, and what a warm start saves: python -m benchmarks.faults

Times are those of `arrowlp.solve` on two workers, with the model in memory and Ray running.
"""

import argparse
import random
import statistics
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

import arrowlp
from arrowlp import Problem, Result, Round
from arrowlp_master.cluster import ray_session
from benchmarks.instances import BenchmarkError, Instance

WORKERS = 2
MOST_FOR_A_LOST_WORKER = 1.5
MOST_FOR_A_WARM_START = 0.5
CAP_FACTOR = 0.98


class Run(NamedTuple):
    result: Result
    seconds: float
    proven: bool

    def __str__(self) -> str:
        verdict = "verified optimum" if self.proven else f"FAILED ({self.result.status})"
        return f"{verdict}, {self.result.rounds} rounds, {self.seconds:.2f} s"


def timed(problem: Problem, **options: Any) -> Run:
    began = time.perf_counter()
    result = arrowlp.solve(problem, executor="ray", workers=WORKERS, **options)
    seconds = time.perf_counter() - began
    return Run(result, seconds, result.status == "optimal" and bool(arrowlp.verify(problem, result)))


def median_run(problem: Problem, repeats: int, **options: Any) -> Run:
    runs = sorted((timed(problem, **options) for _ in range(repeats)), key=lambda run: run.seconds)
    return runs[repeats // 2]._replace(proven=all(run.proven for run in runs))


def actors(role: str) -> set[psutil.Process]:
    """Of the private Ray, all of whose processes descend from this one."""
    found = set()
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if " ".join(process.cmdline()).startswith(f"ray::{role.capitalize()}"):
                found.add(process)
    return found


def with_a_kill(problem: Problem, undisturbed: Result, role: str, seed: int) -> Run:
    """The moment is drawn evenly from the undisturbed solve's time, and found again by its round."""
    chance, earlier = random.Random(seed), actors(role)
    lengths = [entry.block_seconds + entry.master_seconds for entry in undisturbed.history]
    (after_round,) = chance.choices(range(len(lengths)), lengths)
    ended = threading.Event()

    def kill() -> None:
        while not (victims := actors(role) - earlier):
            if ended.wait(0.02):
                return
        if not ended.wait(chance.random() * lengths[after_round]):
            with suppress(psutil.NoSuchProcess):
                chance.choice(sorted(victims, key=lambda process: process.pid)).kill()

    killer = threading.Thread(target=kill, daemon=True)

    def on_round(entry: Round) -> None:
        if entry.round == after_round:
            killer.start()

    if not after_round:
        killer.start()
    try:
        return timed(problem, on_round=on_round)
    finally:
        ended.set()


def kills(problem: Problem, first_seed: int, runs: int) -> bool:
    """Each beside an undisturbed solve. A kill that came before the solve's start or after its end does not count."""
    ratios: dict[str, list[float]] = {"worker": [], "master": []}
    failures = counted = 0
    for seed in range(first_seed, first_seed + 3 * runs):
        role = "master" if seed % 3 == 2 else "worker"
        undisturbed = timed(problem)
        run = with_a_kill(problem, undisturbed.result, role, seed)
        faults, ratio = run.result.faults, run.seconds / undisturbed.seconds
        moment = f"after round {faults[0].round}" if faults else "unnoticed"
        print(f"seed {seed}: {role} killed {moment}: {run}, {ratio:.2f} times as long", flush=True)
        failures += not run.proven
        if faults:
            ratios[role].append(ratio)
            counted += 1
        if counted == runs:
            break
    print(f"{counted} kills; {failures} runs did not end in a verified optimum")
    for role, own in ratios.items():
        if own:
            print(f"a lost {role}: {statistics.median(own):.2f} times as long in the median, {max(own):.2f} at most")
    return counted == runs and not failures and max(ratios["worker"], default=0) <= MOST_FOR_A_LOST_WORKER


def warm_start(problem: Problem, earlier: Result, repeats: int) -> bool:
    caps = [row for row in earlier.linking_rows if np.isfinite(problem.row_upper[row])]
    if not caps:
        raise BenchmarkError("the model has no linking row with an upper bound to lower")
    upper = problem.row_upper.copy()
    upper[caps] *= CAP_FACTOR
    bounds = problem.row_lower, upper, problem.col_lower, problem.col_upper
    lowered = Problem(
        problem.cost, problem.matrix, *bounds, row_blocks=problem.row_blocks, col_blocks=problem.col_blocks
    )
    cold, warm = median_run(lowered, repeats), median_run(lowered, repeats, warm_start=earlier)
    print(f"cap lowered by {1 - CAP_FACTOR:.0%}, cold: {cold}\ncap lowered by {1 - CAP_FACTOR:.0%}, warm: {warm}")
    print(f"the warm start takes {warm.seconds / cold.seconds:.2f} of the time")
    return cold.proven and warm.proven and warm.seconds <= MOST_FOR_A_WARM_START * cold.seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="The exit code is 1 if a target is missed.")
    parser.add_argument("--instance", default="energy-26", help="default: %(default)s")
    parser.add_argument("--work", type=Path, help="keep the generated model here")
    parser.add_argument("--parts", nargs="+", choices=["kills", "warm"], default=["kills", "warm"])
    parser.add_argument("--runs", type=int, default=30, help="how many kills (default: %(default)s)")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=3, help="of the cold and the warm solve (default: %(default)s)")
    args, met = parser.parse_args(), []
    try:
        with tempfile.TemporaryDirectory() as temporary, ray_session(cpus=WORKERS):
            problem = arrowlp.read(Instance(args.instance).arguments(args.work or Path(temporary))[0])
            if not isinstance(problem, Problem):
                raise BenchmarkError("the instance must be an MPS file")
            first = timed(problem)  # it also compiles what has to be
            if "kills" in args.parts:
                met.append(kills(problem, args.first_seed, args.runs))
            if "warm" in args.parts:
                met.append(warm_start(problem, first.result, args.repeats))
    except BenchmarkError as error:
        parser.error(str(error))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
