import json
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import baseline, figures, projection, report
from benchmarks.__main__ import main, parse_arguments
from benchmarks.instances import BenchmarkError, Instance
from benchmarks.measure import measure
from benchmarks.runs import run_peer

ONE_ROW = "Minimize\n x\nSubject To\n least: x >= 3\nEnd\n"


def benchmark(*arguments):
    command = [sys.executable, "-m", "benchmarks", "--quick", *map(str, arguments)]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.long
def test_the_quick_benchmark_runs_every_part(tmp_path):
    text = benchmark("--work", tmp_path)
    for heading in ("Against HiGHS", "Growth", "Time in the blocks"):
        assert f"## {heading}" in text
    results = json.loads((tmp_path / "quick.json").read_text())
    (row,) = results["table"].values()
    assert len(row["peers"]) == 4
    assert "solved" in [peer["outcome"] for peer in row["peers"].values()]
    assert all(0 < figures.busy_share(record) <= 1 for record in results["growth"].values())
    assert (tmp_path / "quick.png").read_bytes().startswith(b"\x89PNG")
    assert report.markdown(results) == text


def test_an_interrupted_run_keeps_what_it_timed(tmp_path, monkeypatch):
    limits = []

    def run_one_peer(solver, path, optimum, limit):
        if limits:
            raise KeyboardInterrupt
        limits.append(limit)
        return run_peer(solver, path, optimum, limit)

    monkeypatch.setattr("benchmarks.runs.run_peer", run_one_peer)
    flags = ["--quick", "--work", str(tmp_path), "--instances", "example-flow-3", "--peers", "ipx", "pdlp"]
    monkeypatch.setattr(sys, "argv", ["benchmarks", *flags, "--patience", "0.001"])
    with pytest.raises(KeyboardInterrupt):
        main(parse_arguments())
    row = json.loads((tmp_path / "quick.json").read_text())["table"]["example-flow-3"]
    assert {name: peer["outcome"] for name, peer in row["peers"].items()} == {"ipx": "stopped"}
    assert limits == [pytest.approx(0.001 * row["wall"])]
    assert "at least" in benchmark("--work", tmp_path, "--parts")

    limits.clear()
    monkeypatch.setattr(sys, "argv", [*sys.argv, "--parts", "table"])
    assert main(parse_arguments()) == 0
    resumed = json.loads((tmp_path / "quick.json").read_text())["table"]["example-flow-3"]
    assert (resumed["wall"], list(resumed["peers"]), len(limits)) == (row["wall"], ["ipx", "pdlp"], 1)


def test_other_code_is_timed_again(tmp_path, monkeypatch):
    flags = ["--quick", "--work", str(tmp_path), "--parts", "table", "--instances", "example-flow-3", "--peers", "ipx"]
    monkeypatch.setattr(sys, "argv", ["benchmarks", *flags])
    for code in ("old", "new"):
        monkeypatch.setattr("benchmarks.baseline.fingerprint", lambda code=code: code)
        main(parse_arguments())
    row = json.loads((tmp_path / "quick.json").read_text())["table"]["example-flow-3"]
    assert row["code"] == "new"
    assert row["peers"]["ipx"]["earlier"]


@pytest.mark.skipif(not (baseline.ROOT / ".git").exists(), reason="needs the repository's history")
def test_a_baseline_runs_its_own_code(tmp_path):
    environment = baseline.environment_of("HEAD", tmp_path, is_compiled=False)
    command = [sys.executable, "-c", "import arrowlp, arrowlp_core; print(arrowlp.__file__, arrowlp_core.__file__)"]
    assert measure(command, environment=environment).output.count(str(tmp_path)) == 2
    with pytest.raises(BenchmarkError, match="no-such-commit"):
        baseline.environment_of("no-such-commit", tmp_path, is_compiled=False)


def test_the_baselines_mean_counts_only_long_solves_that_it_finished():
    ours = {"name": "a", "status": "optimal", "method": "level", "wall": 2, "rounds": 1, "peak_bytes": 0, "peers": {}}
    earlier = {"a": ("solved", 8), "b": ("solved", 18), "c": ("solved", 1), "d": ("stopped", 10)}
    table = {
        name: ours | {"baseline": {"outcome": how, "wall": wall, "peak_bytes": 0, "commit": "v1"}}
        for name, (how, wall) in earlier.items()
    }
    text = report.markdown({"machine": "", "table": table, "growth": {}, "workers": {}})
    assert "Over the 2 that it finished, in 5 s or more, the geometric mean of the ratio is 6.00" in text


def test_memory_counts_a_child():
    child = "import time; block = b'x' * 200_000_000; time.sleep(1.5)"
    run = measure([sys.executable, "-c", f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"])
    assert 200e6 < run.peak_bytes < 300e6


@pytest.mark.parametrize(
    ("solver", "optimum", "limit", "outcome"),
    [("simplex", 3, 60, "solved"), ("ipx", 3.001, 60, "inexact"), ("ipx", 3, 0, "stopped"), ("none", 3, 60, "failed")],
)
def test_a_peer_counts_only_near_the_optimum(tmp_path, solver, optimum, limit, outcome):
    (tmp_path / "model.lp").write_text(ONE_ROW)
    assert run_peer(solver, str(tmp_path / "model.lp"), optimum, limit)["outcome"] == outcome


@pytest.mark.parametrize(
    ("peers", "ratio"),
    [
        ({"simplex": ("solved", 9), "ipx": ("stopped", 9), "hipo": ("inexact", 1), "pdlp": ("solved", 3)}, "4.5"),
        ({"simplex": ("stopped", 20.19), "ipx": ("stopped", 20.19), "hipo": ("failed", 1)}, "at least 10"),
        ({"simplex": ("solved", 1)}, "0.5 (not all peers ran)"),
    ],
)
def test_the_ratio_claims_no_more_than_was_seen(peers, ratio):
    record = {"name": "a", "status": "optimal", "method": "level", "wall": 2, "rounds": 1, "peak_bytes": 0}
    record["peers"] = {name: {"outcome": how, "wall": wall, "peak_bytes": 0} for name, (how, wall) in peers.items()}
    assert f"| {ratio} |" in report.markdown({"machine": "", "table": {"a": record}, "growth": {}, "workers": {}})


def test_an_lp_without_an_optimum_gets_no_ratio_to_an_unfinished_peer():
    record = {"name": "a", "status": "unbounded", "method": "newton", "wall": 2, "rounds": 1, "peak_bytes": 0}
    record["peers"] = {name: {"outcome": "stopped", "wall": 40, "peak_bytes": 0} for name in ("simplex", "ipx", "hipo")}
    text = report.markdown({"machine": "", "real": {"a": record}, "table": {}, "growth": {}, "workers": {}})
    assert "| > 40.0 s |  | 0 MiB |" in text
    assert "at least" not in text


def test_the_projection_keeps_the_serial_part():
    workload = {"worker_seconds": [8, 8], "slowest_blocks": [[0, 0.5]], "bytes_per_round": 0}
    level = {"workers": 2, "rounds": 10, "method": "level", "workload": workload}
    assert projection.projected_seconds(level, 10, 2) == pytest.approx(10)
    # Sixteen teams of sixteen, and in Newton's tree two levels of machines and three of threads.
    assert projection.projected_seconds(level, 10, 256) == pytest.approx(2 + 0.5 + 10 * (1.3e-3 + 29 * 0.7e-3))
    newton = projection.projected_seconds(level | {"method": "newton"}, 10, 256)
    assert newton == pytest.approx(2 + 0.5 + 100 * (1.3e-3 + 2 * 0.7e-3 + 3e-4))
    # 1,024 groups answer in place of 100.
    with_bytes = projection.projected_seconds(level | {"workload": workload | {"bytes_per_round": 2e5}}, 10, 256)
    assert with_bytes - projection.projected_seconds(level, 10, 256) == pytest.approx(10 * 9.24 * 2e-4)


@pytest.mark.parametrize("name", ["ssn", "ssn-many", "other-10", "example-other-10"])
def test_an_unknown_instance_is_refused(name):
    with pytest.raises(BenchmarkError, match="no instance"):
        Instance(name)
