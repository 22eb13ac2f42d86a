"""arrowlp solve"""

from __future__ import annotations

import argparse
import functools
from dataclasses import replace
from typing import TYPE_CHECKING

from arrowlp.cli import arguments, exit_codes
from arrowlp.cli.imports import defer_unused_parts_of_numpy
from arrowlp.cli.interrupts import Interrupts
from arrowlp.cli.progress import show_progress
from arrowlp.cli.reporting import check_output, report, writer
from arrowlp.cli.summary import model_size
from arrowlp.cli.terminal import note, stdout_to_stderr
from arrowlp.sources import solve_file

if TYPE_CHECKING:
    from arrowlp_core.model.base import Model
    from arrowlp_core.results.result import Round
    from arrowlp_master.monitor import Monitor


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = exit_codes.HELP
    parser.add_argument("model", metavar="MODEL", help=arguments.MODEL_HELP)
    arguments.add_model_arguments(parser)
    arguments.add_solve_arguments(parser)
    group = parser.add_argument_group("where to start")
    group.add_argument("--warm-start", metavar="RESULT", help="an earlier result; costs and bounds may have changed")
    group.add_argument("--checkpoint", metavar="DIR", help="keep the solve's state here, and go on from it")
    arguments.add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    options = arguments.solve_options(args)
    with Interrupts() as interrupts:
        defer_unused_parts_of_numpy()
        from arrowlp_core.files.memory import keep_one_heap
        from arrowlp_core.results.result import Result
        from arrowlp_master.monitor import Monitor

        keep_one_heap()
        check_output(args)
        load = functools.cache(functools.partial(_read, args))
        write = functools.cache(lambda: None if args.output is None else writer(args.output, load()))
        try:
            with stdout_to_stderr(), show_progress(args.quiet) as show, interrupts.if_repeated():

                def on_round(record: Round) -> None:
                    write()  # it may begin, now that it holds up neither reading nor Ray's start
                    show(record)

                monitor = Monitor(on_round=on_round, stop=interrupts.stop)
                if not args.quiet:
                    monitor = _with_notes(monitor, args.checkpoint)
                result = solve_file(args.model, load, options, monitor, args.warm_start, args.checkpoint)
        except KeyboardInterrupt:
            result = Result("cancelled", gap_limit=options.gap, feasibility_limit=options.feasibility)
        return report(result, args, write() if load.cache_info().currsize else None)


def _with_notes(monitor: Monitor, folder: str) -> Monitor:
    return replace(
        monitor,
        on_fault=lambda fault: note(f"fault after round {fault.round}: {fault.message}"),
        on_note=note,
        on_resume=lambda _: note(f"resuming from the checkpoint in {folder}"),
    )


def _read(args: argparse.Namespace) -> Model:
    from arrowlp_core.formats.reading import read

    model = read(args.model, **arguments.read_arguments(args))
    check_output(args, model)
    if not args.quiet:
        note(f"{args.model}: {model_size(model)}")
    return model
