"""`python -m benchmarks.reading [INSTANCE_OR_FILE ...]`: time arrowlp's reader beside HiGHS's, as a Markdown table.

Each reading has a process of its own. The seconds leave out the imports, and arrowlp's include a .dec beside the model.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from benchmarks.instances import BenchmarkError, Instance, data_folder
from benchmarks.measure import measure

READERS = {
    "arrowlp": ("from arrowlp_core.formats.reading import read", "nonzeros = read(path, relax=True).nonzeros"),
    "HiGHS": (
        "import highspy; highs = highspy.Highs(); highs.setOptionValue('output_flag', False)",
        "highs.readModel(path); nonzeros = highs.getNumNz()",
    ),
}
SCRIPT = """\
import json, sys, time
path = sys.argv[1]
{}
start = time.perf_counter()
{}
print(json.dumps([time.perf_counter() - start, nonzeros]))
"""


def fastest(reader: str, path: str, repeats: int) -> tuple[float, int, int]:
    """Seconds, nonzeros and peak bytes."""
    runs = [measure([sys.executable, "-c", SCRIPT.format(*READERS[reader]), path]) for _ in range(repeats)]
    for run in runs:
        if run.exit_code:
            raise BenchmarkError(f"{reader} cannot read {path}: {run.last_error_line}")
    seconds, nonzeros = min(json.loads(run.output.splitlines()[-1]) for run in runs)
    return seconds, nonzeros, max(run.peak_bytes for run in runs)


def row(path: str, repeats: int) -> str:
    (ours, nonzeros, our_peak), (theirs, their_nonzeros, their_peak) = (
        fastest(name, path, repeats) for name in READERS
    )
    counted = f"{nonzeros:,}" if nonzeros == their_nonzeros else f"{nonzeros:,} (HiGHS: {their_nonzeros:,})"
    cells = [Path(path).name, f"{Path(path).stat().st_size / 1e6:.0f}", counted, f"{ours:.2f}", f"{theirs:.2f}"]
    return f"| {' | '.join(cells)} | {theirs / ours:.1f} | {our_peak / 1e6:.0f} | {their_peak / 1e6:.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reading", description=__doc__)
    default = ["20term-1000", "storm-1000", "firm-1000"] if data_folder() else ["example-flow-1000"]
    parser.add_argument("models", nargs="*", default=default, help=f"default: {' '.join(default)}")
    parser.add_argument("--repeats", type=int, default=3, choices=range(1, 10), help="the fastest counts (default: 3)")
    args = parser.parse_args()
    print("| File | MB | Nonzeros | arrowlp, s | HiGHS, s | Times faster | arrowlp, peak MB | HiGHS, peak MB |")
    print("|---" + "|--:" * 7 + "|")
    try:
        for model in args.models:
            with tempfile.TemporaryDirectory() as work:
                path = model if Path(model).is_file() else Instance(model).arguments(Path(work))[0]
                print(row(path, args.repeats), flush=True)
    except BenchmarkError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
