"""Times arrowlp and its peers on one instance. Each returns a record for the results file."""

import compileall
import importlib
import json
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arrowlp_core.results.result import PROVEN
from arrowlp_workers.compiling import compile_all
from benchmarks.instances import ARROWLP, LIKELY_FASTEST, Instance
from benchmarks.measure import measure

Record = dict[str, Any]

RIVALS = ("simplex", "ipx", "hipo")
"""The ratio is to the fastest of these. PDLP is shown beside them."""
PEERS = (*RIVALS, "pdlp")
PEER_TOLERANCE = 1e-4
PATIENCE, BASELINE_PATIENCE = 20, 5
"""HiGHS, and an earlier commit, are stopped at so many times our time."""

_KEPT = ("status", "objective", "gap", "rounds", "method", "executor", "workers", "structure", "seconds", "digest")


@dataclass
class Runner:
    work: Path
    patience: float
    repeats: int
    code: str
    """This checkout's fingerprint."""

    def solve(self, instance: Instance, *, workers: int = 2, on_ray: bool = False) -> Record:
        """The whole `arrowlp solve` command: the median of the repeats, or the first that fails."""
        command = self._command(instance, workers) + ["--executor", "ray"] * on_ray
        records: list[Record] = []
        names: Record = {"name": instance.name, "family": instance.family, "seed": instance.seed, "code": self.code}
        for _ in range(self.repeats):
            record = _solve_once(command) | names
            _log(instance, f"arrowlp --workers {workers}", record["status"], record["wall"])
            if record["status"] not in PROVEN:
                return record
            records.append(record)
        return sorted(records, key=lambda record: record["wall"])[len(records) // 2]

    def baseline(self, instance: Instance, ours: Record, environment: dict[str, str]) -> Record:
        limit = BASELINE_PATIENCE * ours["wall"]
        run = measure(self._command(instance, workers=2), limit, environment)
        is_proven = not run.stopped and run.output.strip() and json.loads(run.output)["status"] == ours["status"]
        outcome = "stopped" if run.stopped else "solved" if is_proven else "failed"
        _log(instance, "baseline", outcome, run.seconds)
        return {"outcome": outcome, "wall": min(run.seconds, limit), "peak_bytes": run.peak_bytes}

    def peers(self, instance: Instance, ours: Record, solvers: Sequence[str]) -> Iterator[tuple[str, Record]]:
        """Those not yet timed. Each is stopped when our patience ends, or when it can no longer be the fastest."""
        timed, first = ours["peers"], LIKELY_FASTEST.get(instance.family)
        optimum = ours["objective"] if ours["status"] == "optimal" else None
        for solver in sorted(solvers, key=lambda name: (name != first, PEERS.index(name))):
            solved = [peer["wall"] for name, peer in timed.items() if name in RIVALS and peer["outcome"] == "solved"]
            limit, known = min([self.patience * ours["wall"], *solved]), timed.get(solver)
            if known is None or (known["outcome"] == "stopped" and known["wall"] < limit):
                record = run_peer(solver, instance.file_for_highs(self.work), optimum, limit)
                _log(instance, solver, record["outcome"], record["wall"])
                yield solver, record

    def _command(self, instance: Instance, workers: int) -> list[str]:
        return [*ARROWLP, "solve", *instance.arguments(self.work), "--workers", str(workers), "--json"]


def compile_packages() -> None:
    """As an installation would have. A checkout has no bytecode where Python is told to write none."""
    for name in ("arrowlp", "arrowlp_core", "arrowlp_master", "arrowlp_workers"):
        compileall.compile_dir(importlib.import_module(name).__path__[0], quiet=2)
    compile_all()


def _solve_once(command: list[str]) -> Record:
    run = measure(command)
    record = {"wall": run.seconds, "peak_bytes": run.peak_bytes}
    if not run.output.strip():
        return record | {"status": f"failed: {run.last_error_line or run.exit_code}"}
    result = json.loads(run.output)
    return record | {key: result[key] for key in (*_KEPT, "workload", "history")}


def run_peer(solver: str, path: str, optimum: float | None, limit: float) -> Record:
    """`optimum` is None for an LP that has none. A peer has then solved it once it says so."""
    run = measure([sys.executable, "-P", str(Path(__file__).with_name("peer.py")), solver, path], limit)
    record = {"wall": run.seconds, "peak_bytes": run.peak_bytes}
    if run.stopped:
        return record | {"outcome": "stopped", "wall": limit}
    if run.exit_code:
        return record | {"outcome": "failed", "status": run.last_error_line}
    answer = json.loads(run.output.splitlines()[-1])
    if optimum is None:
        agrees = "nbounded" in answer["status"] or "nfeasible" in answer["status"]
        return record | {"outcome": "solved" if agrees else "inexact", "status": answer["status"]}
    error = abs(answer["objective"] - optimum) / max(1.0, abs(optimum))
    return record | {
        "outcome": "solved" if error <= PEER_TOLERANCE else "inexact",
        "status": answer["status"],
        "error": error if math.isfinite(error) else None,
    }


def _log(instance: Instance, solver: str, outcome: str, seconds: float) -> None:
    print(f"{instance.label}: {solver}: {outcome}, {seconds:.2f} s", file=sys.stderr, flush=True)
