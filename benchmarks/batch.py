"""How busy a batch keeps the cores, beside a loop over `arrowlp solve`: python -m benchmarks.batch"""

import argparse
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from arrowlp_master.cluster import default_workers
from benchmarks.instances import ARROWLP, BenchmarkError, Instance

INSTANCES = ("ssn-50", "storm-50", "20term-50", "flow-50", "energy-8")
SAMPLE_SECONDS = 0.1


def timed(commands: list[list[str]]) -> tuple[float, float]:
    """Seconds from start to exit, and the share of the cores' time that the commands' own processes used."""
    used: dict[psutil.Process, float] = {}
    began = time.perf_counter()
    for words in commands:
        command = psutil.Popen([*ARROWLP, *words, "--quiet"], stdout=subprocess.DEVNULL)
        # Sampled, because nobody waits for Ray's workers, and so the kernel adds their time to no parent's.
        while command.poll() is None:
            with suppress(psutil.Error):
                for process in (command, *command.children(recursive=True)):
                    used[process] = sum(process.cpu_times()[:2])
            time.sleep(SAMPLE_SECONDS)
        if command.returncode:
            raise SystemExit(f"arrowlp {words[0]} exited with {command.returncode}")
    seconds = time.perf_counter() - began
    return seconds, sum(used.values()) / (seconds * default_workers())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Nothing else may run meanwhile.")
    parser.add_argument("--instances", nargs="+", default=INSTANCES, help=f"default: {' '.join(INSTANCES)}")
    parser.add_argument("--seeds", type=int, default=4, help="of each instance (default: %(default)s)")
    parser.add_argument("--work", type=Path, help="keep the generated models here")
    parser.add_argument("--ways", nargs="*", choices=("batch", "loop"), default=("batch", "loop"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as out:
        try:
            instances = [Instance(name, seed) for name in args.instances for seed in range(args.seeds)]
            models = [instance.arguments(args.work or Path(out))[0] for instance in instances]
        except BenchmarkError as error:
            parser.error(str(error))
        ways = {
            "batch": [["batch", *models, "--out", out]],
            "loop": [["solve", model, "--output", f"{out}/one.json"] for model in models],
        }
        for way in args.ways:
            seconds, busy = timed(ways[way])
            print(f"{way:<6} {len(models)} models in {seconds:.1f} s, the cores {busy:.0%} busy", flush=True)


if __name__ == "__main__":
    main()
