"""Time the whole `arrowlp solve` command beside HiGHS, and print the results as Markdown.

An instance is a real model's name, FAMILY-BLOCKS (ssn, energy, storm, 20term, flow or firm), model-energy or
smps-NAME-SCENARIOS, which need the folder that ARROWLP_TEST_DATA names; or example-NAME-BLOCKS, which does not.
Results add up in a file, and a second run goes on where the first was stopped: it times arrowlp again only if its
source has changed. Exits 1 if arrowlp did not end with a proof.
"""

import argparse
import json
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.results.result import PROVEN
from benchmarks import baseline, report
from benchmarks.instances import GENERATED, PYPSA, BenchmarkError, Instance, data_folder, real_models
from benchmarks.runs import PATIENCE, PEERS, RIVALS, Record, Runner, compile_packages

FORMAT = 1
PARTS = ("real", "table", "growth", "workers")
STORAGE_CHAINS = "example-storage-1000", "example-storage-10000"
WITH_DATA = {
    "real": list(real_models()),
    "table": [*GENERATED, PYPSA],
    "growth": ["smps-ssn-1000", "smps-ssn-10000", "smps-storm-1000", "smps-storm-10000", *STORAGE_CHAINS],
    "workers": ["ssn-1000"],
}
WITHOUT_DATA = {
    "table": ["example-capacity-365", "example-stochastic-1000", "example-flow-1000"],
    "growth": ["example-stochastic-1000", "example-stochastic-10000", *STORAGE_CHAINS],
    "workers": ["example-stochastic-1000"],
}
QUICK = {
    "table": ["example-capacity-4"],
    "growth": ["example-stochastic-8", "example-stochastic-16"],
    "workers": ["example-stochastic-8"],
}


def patience(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError
    return float(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m benchmarks", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--parts", nargs="*", choices=PARTS, default=PARTS, help="with none, only report (default: all)")
    add("--instances", nargs="+", metavar="NAME", help="in place of each part's own")
    add("--seeds", nargs="+", type=int, default=[0], metavar="S", help="(default: 0)")
    add("--peers", nargs="*", choices=PEERS, default=PEERS, help="those left out keep their earlier times")
    add(
        "--patience", type=patience, default=PATIENCE, metavar="X", help="stop a peer at X times our time (%(default)s)"
    )
    add("--baseline", metavar="COMMIT", help="time this commit too, on the real models and the table")
    add("--again", action="store_true", help="do not keep what has been timed")
    add("--repeats", type=int, default=1, metavar="N", help="report the median of N runs of arrowlp")
    add("--no-warm-up", action="store_true", help="do not compile ahead, so the first solve does")
    add("--work", type=Path, default=Path("build/benchmarks"), metavar="DIR", help="keeps the generated models")
    add("--results", type=Path, metavar="FILE", help="(default: results.json in the work folder)")
    add("--plot", type=Path, metavar="FILE", help=".png or .svg (default: beside the results)")
    add("--quick", action="store_true", help="tiny examples, to check that the benchmark runs")
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")
    args.results = args.results or args.work / ("quick.json" if args.quick else "results.json")
    args.plot = args.plot or args.results.with_suffix(".png")
    return args


def load_results(path: Path, only_reporting: bool) -> Record:
    machine = report.describe_machine()
    if not path.exists():
        return {"format": FORMAT, "machine": machine} | {part: {} for part in PARTS}
    try:
        results: Record = json.loads(path.read_text())
        usable = results["format"] == FORMAT and (only_reporting or results["machine"] == machine)
    except (ValueError, KeyError, TypeError):
        usable = False
    if not usable:
        raise BenchmarkError(f"{path} holds no results of this machine and these versions: name another with --results")
    return {"real": {}} | results


def chosen(args: argparse.Namespace) -> Iterator[tuple[str, Instance]]:
    defaults = QUICK if args.quick else WITH_DATA if data_folder() else WITHOUT_DATA
    for part in args.parts:
        for name in args.instances or defaults.get(part, ()):
            if (name in real_models()) != (part == "real") and part in ("real", "table"):
                continue
            for seed in [0] if Instance(name).is_fixed else args.seeds:
                yield part, Instance(name, seed)


@dataclass
class Benchmark:
    args: argparse.Namespace
    results: Record
    runner: Runner

    @cached_property
    def baseline_environment(self) -> dict[str, str]:
        return baseline.environment_of(self.args.baseline, self.args.work, is_compiled=not self.args.no_warm_up)

    def run_part(self, part: str, instance: Instance) -> Iterator[Record]:
        """Enter the instance's records into the results, and give each as it comes."""
        entries, label, solve = self.results[part], instance.label, self.runner.solve
        earlier = None if self.args.again else entries.get(label)
        if part == "workers":
            if not (earlier and all(map(self._still_counts, earlier))):
                entries[label] = [solve(instance, workers=workers, on_ray=True) for workers in (1, 2)]
            yield from entries[label]
            return
        if not (earlier and self._still_counts(earlier)):
            entries[label] = solve(instance, on_ray=part == "growth") | {"peers": {}}
            # A peer's time may take an hour, and does not depend on our code.
            if earlier and earlier.get("digest") == entries[label].setdefault("digest", earlier.get("digest")):
                kept = earlier.get("peers", {})
                entries[label]["peers"] = {name: peer | {"earlier": True} for name, peer in kept.items()}
        yield (record := entries[label])
        if part != "growth" and record["status"] in PROVEN:
            yield from self._compared(record, instance, [p for p in self.args.peers if part == "table" or p in RIVALS])

    def _compared(self, record: Record, instance: Instance, peers: list[str]) -> Iterator[Record]:
        if (commit := self.args.baseline) and record.get("baseline", {}).get("commit") != commit:
            record["baseline"] = self.runner.baseline(instance, record, self.baseline_environment) | {"commit": commit}
            yield record
        for name, peer in self.runner.peers(instance, record, peers if instance.is_for_highs else []):
            record["peers"][name] = peer
            yield record

    def _still_counts(self, record: Record) -> bool:
        return bool(record.get("code") == self.runner.code and record["status"] in PROVEN)


def main(args: argparse.Namespace) -> int:
    results = load_results(args.results, only_reporting=not args.parts)
    args.results.parent.mkdir(parents=True, exist_ok=True)
    benchmark = Benchmark(args, results, Runner(args.work, args.patience, args.repeats, baseline.fingerprint()))
    if args.parts and not (args.quick or args.no_warm_up):
        compile_packages()
    statuses = set()
    for part, instance in list(chosen(args)):
        for record in benchmark.run_part(part, instance):
            statuses.add(record["status"])
            with atomic_write(args.results) as file:
                file.write(json.dumps(results).encode())

    print(report.markdown(results), end="")
    if solved := {
        label: record for label, record in (results["real"] | results["table"]).items() if record["status"] == "optimal"
    }:
        from benchmarks import plot

        plot.draw(solved, args.plot)
        print(f"Gap against time: {args.plot}", file=sys.stderr)
    return int(bool(statuses - set(PROVEN)))


if __name__ == "__main__":
    try:
        sys.exit(main(parse_arguments()))
    except BenchmarkError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit("Interrupted. The results so far are kept, and the same command goes on from them.")
