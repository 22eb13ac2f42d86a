"""arrowlp batch"""

from __future__ import annotations

import argparse
import os
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from arrowlp.cli import arguments, exit_codes
from arrowlp.cli.interrupts import Interrupts
from arrowlp.cli.summary import count, figure
from arrowlp.cli.terminal import note, printable, say, stdout_to_stderr

if TYPE_CHECKING:
    from arrowlp.batching.outcomes import Outcome

_FORMATS = ("json", "npz", "sol", "csv", "parquet")
_CODES = {"failed": exit_codes.FAILED, "bad_input": exit_codes.BAD_INPUT}
_GRAVEST_FIRST = (
    exit_codes.FAILED,
    exit_codes.BAD_INPUT,
    exit_codes.UNFINISHED,
    exit_codes.INFEASIBLE,
    exit_codes.UNBOUNDED,
    exit_codes.OK,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Limits hold for each model; --workers is for all together. The exit code is 0 if all are optimal, else the "
        "first that applies to any: 1 a fault; 2 bad input; 5 stopped without a proof; 3 infeasible; 4 unbounded."
    )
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
                    tell(f"[{done}/{len(left)}, {time.monotonic() - began:.0f} s] {_progress_line(outcome)}")
        finally:
            out.write_summary(list(outcomes.values()))
    say(*_table(list(outcomes.values())), f"The summary is in {args.out / SUMMARY}")
    codes = {_CODES.get(outcome.status, exit_codes.of_status(outcome.status)) for outcome in outcomes.values()}
    return min(codes, key=_GRAVEST_FIRST.index)


def _progress_line(outcome: Outcome) -> str:
    return f"{outcome.model}: {outcome.status}" + (f" ({outcome.message})" if outcome.message else "")


def _table(outcomes: list[Outcome]) -> list[str]:
    rows = [("model", "status", "objective", "gap", "seconds", "note")]
    for each in outcomes:
        numbers = figure(each.objective, ".10g"), figure(each.gap, ".1e"), figure(each.seconds, ".1f")
        rows.append((printable(each.model), each.status, *numbers, "done before" if each.skipped else each.message))
    widths = [max(len(row[column]) for row in rows) for column in range(5)]
    styles = [f"{side}{width}" for side, width in zip("<<>>>", widths, strict=True)] + [""]
    totals = ", ".join(f"{number:,} {status}" for status, number in Counter(row[1] for row in rows[1:]).most_common())
    return [
        *("  ".join(map(format, row, styles)).rstrip() for row in rows),
        "",
        f"{count(len(outcomes), 'model')}: {totals}",
    ]
