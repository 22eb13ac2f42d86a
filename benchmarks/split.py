"""Peak memory of each process while a model is split, solved and verified: python -m benchmarks.split"""

import argparse
import json
import re
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks import projection
from benchmarks.instances import ARROWLP, BenchmarkError, Instance

SAMPLE_SECONDS = 0.1


def peaks(words: list[str]) -> str:
    """The kernel's own high-water marks of resident memory, so that no peak falls between two samples (Linux)."""
    output = tempfile.TemporaryFile("w+")  # noqa: SIM115
    began, process = time.perf_counter(), psutil.Popen([*ARROWLP, *words], stdout=output)
    highest: dict[str, int] = {}
    while process.poll() is None:
        with suppress(psutil.Error, OSError):
            for each in (process, *process.children(recursive=True)):
                actor = re.match(r"ray::(Master|Worker)", " ".join(each.cmdline()))
                peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{each.pid}/status").read_text())
                if peak and (actor or each is process):
                    role = actor[1].lower() if actor else "driver"
                    highest[role] = max(highest.get(role, 0), int(peak[1]))
        time.sleep(SAMPLE_SECONDS)
    memory = ", ".join(f"{role} {kibibytes / 1024:,.0f} MiB" for role, kibibytes in sorted(highest.items()))
    seconds = time.perf_counter() - began
    with output:
        output.seek(0)
        said = _figures(output.read(), seconds) if "--json" in words else " ".join(output.readline().split())
    return f"{words[0]:<7} exit {process.returncode}, {seconds:.1f} s: {memory}\n        {said}"


def _figures(text: str, seconds: float) -> str:
    """The serial share is that of the command's whole time in which the average worker was idle."""
    result = json.loads(text or "null")
    if not (result and result["workload"]):
        return ""
    workload, timed = result["workload"], result["seconds"]
    busy = sum(workload["worker_seconds"]) / result["workers"]
    projected = [f"{projection.projected_seconds(result, seconds, n):.2f} s on {n} cores" for n in projection.CORES]
    return (
        f"{result['status']} after {result['rounds']} rounds of {result['method']}, with "
        f"{workload['bytes_per_round']:,} bytes a round to the master\n"
        f"        serial share {1 - busy / seconds:.1%}: {seconds - timed['solve']:.1f} s to start and to write, "
        f"{timed['solve'] - busy:.1f} s between the workers' steps, of which the master took {timed['master']:.1f} s\n"
        f"        projected, not measured: {', '.join(projected)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `arrowlp solve`.")
    parser.add_argument("--instance", default="smps-storm-10000", help="default: %(default)s")
    parser.add_argument("--work", type=Path, help="keep the folder and the result here")
    parser.add_argument("--format", default="npz", help="of the result (default: %(default)s)")
    steps = ["split", "solve", "verify"]
    parser.add_argument("--steps", nargs="+", choices=steps, default=steps)
    args, solve_flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = args.work or Path(temporary)
        folder, result = str(work / args.instance), str(work / f"{args.instance}.{args.format}")
        try:
            source = Instance(args.instance).arguments(work)
        except BenchmarkError as error:
            parser.error(str(error))
        commands = {
            "split": [*source, folder],
            "solve": [folder, "--executor", "ray", "--output", result, "--json", "--quiet", *solve_flags],
            "verify": [folder, result],
        }
        for step in args.steps:
            print(peaks([step, *commands[step]]), flush=True)


if __name__ == "__main__":
    main()
