"""A sweep beside separate solves, and Newton's rounds from a warm start: python -m benchmarks.studies"""

import argparse
import copy
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import arrowlp
from arrowlp_core.formats.dec import write_dec
from arrowlp_core.formats.mps_writer import write_mps
from benchmarks.batch import timed
from benchmarks.instances import BenchmarkError, Instance

CAPS = {"example-capacity-200": "co2_cap", "energy-26": "r0"}
SHARES = [1 - step / 20 for step in range(10)]
WARM_STARTED, CHANGE = ("pypsa_rts21", "calliope_national"), 0.02


def read(name: str, work: Path) -> tuple[str, arrowlp.Problem]:
    problem = arrowlp.read(path := Instance(name).arguments(work)[0])
    assert isinstance(problem, arrowlp.Problem)
    return path, problem


def sweep_line(name: str, work: Path) -> str:
    (path, problem), solves = read(name, work), []
    for share in SHARES:
        case = arrowlp.changed(problem, {"rhs": {CAPS[name]: {"factor": share}}})
        assert isinstance(case, arrowlp.Problem)
        write_mps(case, work / f"{share}.mps")
        write_dec(case, work / f"{share}.dec")
        solves.append(["solve", f"{work}/{share}.mps", "--output", f"{work}/one.json"])
    table, out = work / "cases.csv", work / f"{name}-cases"
    table.write_text("case,field,name,factor\n" + "".join(f"{each},rhs,{CAPS[name]},{each}\n" for each in SHARES))
    apart, swept = timed(solves)[0], timed([["sweep", path, str(table), "--out", str(out)]])[0]
    verified = sum(bool(arrowlp.verify(problem, result)) for result in out.glob("*.json"))
    return f"| {name} | {apart:.1f} s | {swept:.1f} s | {swept / apart:.2f} | {verified} |"


def changed_lps(problem: arrowlp.Problem) -> Iterator[arrowlp.Problem]:
    """With each cost moved at random, and with the sides of all equations, which are the demands, raised."""
    costs, demands, is_equation = copy.copy(problem), copy.copy(problem), problem.row_lower == problem.row_upper
    costs.cost = problem.cost * np.random.default_rng(0).uniform(1 - CHANGE, 1 + CHANGE, problem.num_cols)
    demands.row_lower, demands.row_upper = (
        side * (1 + CHANGE * is_equation) for side in (problem.row_lower, problem.row_upper)
    )
    yield from (costs, demands)


def warm_line(name: str, work: Path) -> str:
    start = arrowlp.solve(problem := read(name, work)[1], method="newton")
    rounds = [
        [arrowlp.solve(lp, method="newton", warm_start=each).rounds for each in (start, None)]
        for lp in changed_lps(problem)
    ]
    return f"| {name} | " + " | ".join(f"{warm} of {cold}" for warm, cold in rounds) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="It needs ARROWLP_TEST_DATA.")
    parser.parse_args()
    with tempfile.TemporaryDirectory() as work, warnings.catch_warnings(action="ignore"):
        try:
            print("| Ten CO2 caps on | Ten solves | Sweep | Ratio | Verified |\n|---|--:|--:|--:|--:|")
            for name in CAPS:
                print(sweep_line(name, Path(work)), flush=True)
            print("\n| Warm rounds of cold ones | Costs moved by up to 2% | Demands raised by 2% |\n|---|--:|--:|")
            for name in WARM_STARTED:
                print(warm_line(name, Path(work)), flush=True)
        except BenchmarkError as error:
            parser.error(str(error))


if __name__ == "__main__":
    main()
