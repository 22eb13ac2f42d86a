"""arrowlp batch"""

from __future__ import annotations

import argparse
import os
import time
from contextlib import closing, suppress
from pathlib import Path

from arrowlp.cli import arguments
from arrowlp.cli.interrupts import Interrupts
from arrowlp.cli.outcomes import HELP, exit_code, outcome_table, progress_line
from arrowlp.cli.summary import count
from arrowlp.cli.terminal import note, say, stdout_to_stderr

_FORMATS = ("json", "npz", "sol", "csv", "parquet")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = HELP.format(noun="model")
    parser.add_argument("models", nargs="+", metavar="MODEL", help="a model, a folder of models, or a glob pattern")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="for STEM.json each, and summary.csv")
    parser.add_argument("--format", choices=_FORMATS, default="json", help="of results (default: json)")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    arguments.add_model_arguments(parser)
    arguments.add_solve_arguments(parser)


def run(args: argparse.Namespace) -> int:
    options, reading = arguments.solve_options(args), arguments.read_arguments(args)
    reading["dec"] = reading["dec"] and os.path.abspath(reading["dec"])
    with Interrupts() as interrupts:
        from arrowlp.batching.entries import find_entries
        from arrowlp.batching.outcomes import SUMMARY, Outcome, OutputFolder
        from arrowlp.batching.packing import Batch
        from arrowlp.batching.tasks import Request

        with interrupts.at_once():
            entries = find_entries(args.models, args.out)
            out = OutputFolder(args.out, args.format, reading, options)
            outcomes = {entry: out.finished(entry) or Outcome(entry.path, "not_started") for entry in entries}
        left = [entry for entry in entries if not outcomes[entry].skipped]
        tell, began = (lambda _: None) if args.quiet else note, time.monotonic()
        tell(f"{count(len(entries), 'model')}: {len(entries) - len(left):,} done before, {len(left):,} to solve")
        ends = Batch(Request(reading, options, args.format), out, interrupts.stop).run(left)
        try:
            with suppress(KeyboardInterrupt), stdout_to_stderr(), closing(ends), interrupts.if_repeated():
                for done, (entry, outcome) in enumerate(ends, start=1):
                    outcomes[entry] = outcome
                    tell(f"[{done}/{len(left)}, {time.monotonic() - began:.0f} s] {progress_line(outcome)}")
        finally:
            out.write_summary(list(map(vars, outcomes.values())))
    say(*outcome_table(list(outcomes.values()), "model"), f"The summary is in {args.out / SUMMARY}")
    return exit_code(list(outcomes.values()))
