"""Solves a model on a real Ray cluster, a head and two nodes in network namespaces of their own with no route out.

It does so plainly, with one node killed mid-run, and with one cut off. Run it as root: python -m deploy.check_cluster
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path

import arrowlp
from benchmarks.instances import BenchmarkError, Instance
from deploy.namespaces import Network, is_possible

CASES = ("plain", "killed", "cut-off")
FAULT_AFTER_ROUND = 3


def check(
    case: str, model: Path, folder: Path, limit: float, fault_round: int = FAULT_AFTER_ROUND, flags: Sequence[str] = ()
) -> str:
    """What went wrong, or nothing."""
    token, result = {"RAY_AUTH_TOKEN": os.urandom(32).hex()}, folder / f"{case}.npz"
    with Network("head", "node-1", "node-2") as network:
        for name in ("node-1", "node-2"):
            network[name].start(["arrowlp", "node", "--join", "head:6379", "--cpus", "1"], token)
        node = ["arrowlp", "node", "--head", "--ip", "head", "--cpus", "0", "--min-cpus", "2", "--wait", "120"]
        solve = ["arrowlp", "solve", str(model), "--address", "head:6379", "--output", str(result), *flags]
        head = network["head"].start([*node, "--", *solve], token, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        timer = threading.Timer(limit, network["head"].kill)
        timer.daemon, struck = True, False
        timer.start()
        assert head.stdout is not None
        for line in head.stdout:
            print(f"    {line}", end="", flush=True)
            logged = re.match(r"\s*(\d+) ", line)  # not every round is
            if case != "plain" and not struck and logged and int(logged[1]) >= fault_round:
                network["node-2"].kill() if case == "killed" else network.cut_off("node-2")
                print(f"    (node-2 is {case})", flush=True)
                struck = True
        late = timer.finished.is_set() or head.wait() < 0
        timer.cancel()
        strays = 0 if late else sum(network[name].calls_without_route() for name in ("head", "node-1"))
    if late:
        return f"no answer in {limit:g} seconds"
    if head.returncode:
        return f"the solve exited with {head.returncode}"
    if strays:
        return f"{strays} calls were aimed beyond the cluster"
    if case != "plain" and not struck:
        return "the solve ended before the fault: take a larger model"
    solved = arrowlp.read_result(result)
    if case == "plain" and solved.workers != 2:
        return f"it ran on {solved.workers} workers, not on one for each node"
    if any(fault.kind == "master" for fault in solved.faults):
        return "the master was lost with a node, though it belongs beside the caller"
    verified = subprocess.run([sys.executable, "-m", "arrowlp", "verify", model, result], stdout=subprocess.DEVNULL)
    return "the result does not verify" if verified.returncode else ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `arrowlp solve`.")
    parser.add_argument("model", nargs="?", type=Path, help="default: energy-26, made from ARROWLP_TEST_DATA")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--limit", type=float, default=600, metavar="S", help="for each case (default: 600)")
    parser.add_argument(
        "--fault-after", type=int, default=FAULT_AFTER_ROUND, metavar="ROUND", help="(default: %(default)s)"
    )
    args, flags = parser.parse_known_args()
    if not is_possible():
        parser.error("this needs root on Linux, with ip, unshare and nsenter")
    verdicts = {}
    with tempfile.TemporaryDirectory() as folder:
        try:
            model = args.model or Path(Instance("energy-26").arguments(Path(folder))[0])
        except BenchmarkError as error:
            parser.error(str(error))
        for case in args.cases:
            print(f"{case}:", flush=True)
            began = time.monotonic()
            fault = check(case, model, Path(folder), args.limit, args.fault_after, flags)
            verdicts[case] = fault, time.monotonic() - began
    for case, (fault, seconds) in verdicts.items():
        print(f"{case:<8} {f'FAILED: {fault}' if fault else 'verified optimum'} ({seconds:.0f} s in all)")
    return any(fault for fault, _ in verdicts.values())


if __name__ == "__main__":
    sys.exit(main())
