"""Measure structure detection, and the solve of LPs that are taken whole. Prints Markdown; exits 1 on a missed target.

An instance is named as for `python -m benchmarks`. It is shuffled, written without its blocks, and inspected.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import arrowlp
from arrowlp_core.formats.mps_writer import write_mps
from benchmarks import peer
from benchmarks.instances import ARROWLP, FAMILIES, BenchmarkError, Instance, data_folder
from benchmarks.measure import measure

FEWEST_BLOCKS = 8
TIMED_FROM_BLOCKS = 1000
INSTANCES = ["energy-26", *(f"{name}-{size}" for size in (100, 1000) for name in FAMILIES if name != "energy")]

Row = tuple[list[str], bool]
"""A table's cells, and whether they meet the target."""


def detection_rows(names: list[str], work: Path) -> Iterator[Row]:
    """At least 8 blocks, at most twice the planted border, and for a large model at most twice the reading time."""
    for name in names:
        problem = arrowlp.read(Instance(name).arguments(work)[0])
        if not isinstance(problem, arrowlp.Problem):
            raise BenchmarkError(f"{name} comes in blocks: there is nothing to detect")
        planted = arrowlp.inspect(problem).structure
        with tempfile.TemporaryDirectory(dir=work) as folder:
            write_mps(_shuffled(problem), path := Path(folder) / "shuffled.mps")
            report, _ = _run([*ARROWLP, "inspect", str(path), "--json"])
        found, seconds = report["structure"], report["seconds"]
        ratio = (seconds["read"] + seconds["inspect"]) / seconds["read"]
        met = found["blocks"] >= FEWEST_BLOCKS and _border(found) <= 2 * _border(planted)
        cells = [name, _counts(planted), _counts(found), f"{seconds['read']:.2f}", f"{seconds['inspect']:.2f}"]
        yield [*cells, f"{ratio:.2f}"], met and (planted["blocks"] < TIMED_FROM_BLOCKS or ratio <= 2)


def netlib_rows(folder: Path) -> Iterator[Row]:
    """The whole command takes at most 1.5 times HiGHS's whole process, plus 2 s."""
    for path in sorted(folder.glob("*.mps*")):
        result, ours = _run([*ARROWLP, "solve", str(path), "--json", "--quiet"])
        _, theirs = _run([sys.executable, peer.__file__, "simplex", str(path)])
        yield [path.name.partition(".")[0], result["status"], f"{ours:.2f}", f"{theirs:.2f}"], ours <= 1.5 * theirs + 2


def _shuffled(problem: arrowlp.Problem) -> arrowlp.Problem:
    random = np.random.default_rng(0)
    rows, cols = random.permutation(problem.num_rows), random.permutation(problem.num_cols)
    bounds = problem.row_lower[rows], problem.row_upper[rows], problem.col_lower[cols], problem.col_upper[cols]
    return arrowlp.Problem(problem.cost[cols], problem.matrix[rows][:, cols], *bounds)


def _run(command: list[str]) -> tuple[Any, float]:
    run = measure(command)
    if run.exit_code:
        raise BenchmarkError(f"{' '.join(command)} exited {run.exit_code}: {run.last_error_line}")
    return json.loads(run.output.splitlines()[-1]), run.seconds


def _border(structure: dict[str, int]) -> int:
    return structure["linking_variables"] + structure["linking_rows"]


def _counts(structure: dict[str, int]) -> str:
    return "{blocks:,}; {linking_variables} + {linking_rows}".format(**structure)


def _print_table(heads: list[str], rows: Iterator[Row]) -> bool:
    print(f"\n| {' | '.join(heads)} | Target |\n|{'---|' * (len(heads) + 1)}")
    all_met = True
    for cells, met in rows:
        print(f"| {' | '.join(cells)} | {'met' if met else 'MISSED'} |", flush=True)
        all_met &= met
    return all_met


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.detection", description=__doc__)
    parser.add_argument("--instances", nargs="*", default=INSTANCES, metavar="NAME", help="(default: every family)")
    parser.add_argument("--netlib", action="store_true", help="also time `arrowlp solve` on Netlib beside HiGHS")
    parser.add_argument("--work", type=Path, default=Path("build/benchmarks"), help="keeps the generated instances")
    args, data, met = parser.parse_args(), data_folder(), True
    try:
        if args.instances:
            args.work.mkdir(parents=True, exist_ok=True)
            heads = ["Instance", "Planted", "Found", "Reading, s", "Inspecting, s", "Both over reading"]
            met &= _print_table(heads, detection_rows(args.instances, args.work))
        if args.netlib:
            if data is None:
                raise BenchmarkError("--netlib needs the folder that ARROWLP_TEST_DATA names")
            met &= _print_table(["LP", "Status", "arrowlp, s", "HiGHS, s"], netlib_rows(data / "netlib"))
    except BenchmarkError as error:
        parser.error(str(error))
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
