"""arrowlp sweep"""

import argparse
import itertools
import time
from contextlib import suppress
from pathlib import Path

from arrowlp.cli import arguments
from arrowlp.cli.interrupts import Interrupts
from arrowlp.cli.outcomes import HELP, exit_code, outcome_table, progress_line
from arrowlp.cli.summary import count, model_size
from arrowlp.cli.terminal import note, say, stdout_to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = HELP.format(noun="case")
    parser.add_argument("model", metavar="MODEL", help=arguments.MODEL_HELP)
    parser.add_argument("cases", metavar="CASES.csv", help="a table of case, field, name, and value or factor")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="for CASE.json each, and the summary")
    parser.add_argument(
        "--watch",
        action="append",
        default=[],
        metavar="NAME",
        help="add this column's value, or this row's price, to the summary and the plot; a pattern will do",
    )
    parser.add_argument("--format", choices=("json", "npz", "sol"), default="json", help="of results (default: json)")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    arguments.add_model_arguments(parser)
    arguments.add_solve_arguments(parser)


def run(args: argparse.Namespace) -> int:
    options, tell = arguments.solve_options(args), (lambda _: None) if args.quiet else note
    with Interrupts() as interrupts, stdout_to_stderr():
        from arrowlp.batching.outcomes import SUMMARY
        from arrowlp.sweeping.cases import cases_from
        from arrowlp.sweeping.sweep import Sweep
        from arrowlp_core.files.memory import keep_one_heap
        from arrowlp_core.formats.reading import read

        keep_one_heap()
        with interrupts.at_once():
            cases, model = cases_from(args.cases), read(args.model, **arguments.read_arguments(args))
            tell(f"{args.model}: {model_size(model)}")
            sweep = Sweep(model, cases, options, args.out, args.format, args.watch)
        left, done, began = sum(not each.skipped for each in sweep.outcomes), itertools.count(1), time.monotonic()
        tell(f"{count(len(cases), 'case')}: {len(cases) - left:,} done before, {left:,} to solve")

        def on_end(case: int, _: object) -> None:
            tell(f"[{next(done)}/{left}, {time.monotonic() - began:.0f} s] {progress_line(sweep.outcomes[case])}")

        with suppress(KeyboardInterrupt), interrupts.if_repeated():
            sweep.run(interrupts.stop, on_end)
    say(*outcome_table(sweep.outcomes, "case"), f"The summary is in {args.out / SUMMARY}")
    return exit_code(sweep.outcomes)
