"""arrowlp solve"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from arrowlp.cli import arguments, exit_codes
from arrowlp.cli.interrupts import Interrupts
from arrowlp.cli.progress import show_progress
from arrowlp.cli.reporting import report
from arrowlp.cli.summary import model_size
from arrowlp.cli.terminal import note, stdout_to_stderr
from arrowlp.sources import solve_file

if TYPE_CHECKING:
    from arrowlp_core.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = exit_codes.HELP
    parser.add_argument("model", metavar="MODEL", help=arguments.MODEL_HELP)
    arguments.add_model_arguments(parser)
    arguments.add_solve_arguments(parser)
    arguments.add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    options = arguments.solve_options(args)
    with Interrupts() as interrupts:
        from arrowlp_core.formats.result_files import check_output
        from arrowlp_core.result import Result
        from arrowlp_master.monitor import Monitor

        if args.output is not None:
            check_output(args.output)
        try:
            with stdout_to_stderr(), show_progress(args.quiet) as on_round, interrupts.if_repeated():
                monitor = Monitor(on_round=on_round, stop=interrupts.stop)
                result = solve_file(args.model, lambda: _read(args, interrupts), options, monitor)
        except KeyboardInterrupt:
            result = Result("cancelled", gap_limit=options.gap, feasibility_limit=options.feasibility)
        return report(result, args)


def _read(args: argparse.Namespace, interrupts: Interrupts) -> Model:
    from arrowlp_core.formats.reading import read

    with interrupts.at_once():
        model = read(args.model, **arguments.read_arguments(args))
    if not args.quiet:
        note(f"{args.model}: {model_size(model)}")
    return model
