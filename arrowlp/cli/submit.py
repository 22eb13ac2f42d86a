"""arrowlp submit"""

from __future__ import annotations

import argparse
import contextlib
import json
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from arrowlp.cli import arguments, exit_codes, remote
from arrowlp.cli.reporting import check_output, report
from arrowlp.cli.terminal import note, say

if TYPE_CHECKING:
    from arrowlp.client import Client
    from arrowlp.client_job import Job
    from arrowlp_core.results.result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"Ctrl-C cancels the job and fetches its best solution. {exit_codes.HELP}"
    parser.add_argument("model", metavar="MODEL", help=arguments.MODEL_HELP)
    group = remote.add_service_arguments(parser)
    group.add_argument("--name", default="", help="what to call the job")
    group.add_argument(
        "--warm-start", metavar="RESULT", help="start from a result file, or from an earlier job, by its id"
    )
    choice = group.add_mutually_exclusive_group()
    choice.add_argument("--detach", action="store_true", help="print the job's id, and leave it to run")
    choice.add_argument("--job", metavar="ID", help="follow and verify the job that was submitted with these arguments")
    arguments.add_model_arguments(parser)
    arguments.add_solve_arguments(parser, cluster=False)
    arguments.add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    arguments.solve_options(args)  # names a bad value by its flag
    check_output(args)
    return remote.with_client(args, _submit)


def _submit(client: Client, args: argparse.Namespace) -> int:
    options = arguments.given_options(args) | arguments.read_arguments(args) | {"warm_start": args.warm_start}
    dec = options.pop("dec")
    if args.job:
        job = client.job(args.job, args.model, **options)
    else:
        with _upload_progress(args.quiet) as on_upload:
            job = client.submit(args.model, dec=dec, name=args.name, on_upload=on_upload, **options)
    if args.detach:
        if args.output is not None:
            note(f"{args.output} is written when you come back with --job {job.id} in place of --detach")
        say(json.dumps({"id": job.id}) if args.json else job.id)
        return exit_codes.OK
    return report(_see_through(job, args.quiet), args)


def _see_through(job: Job, quiet: bool) -> Result:
    try:
        if not quiet:
            note(f"job {job.id}")
        remote.follow(job, quiet)
    except KeyboardInterrupt:
        note("cancelling the job. Ctrl-C again leaves without its best solution")
        job.cancel()
    result = job.result()
    if not quiet and (result.x is not None or result.row_ray is not None):
        note("verified here, on your own copy of the model")
    return result


@contextlib.contextmanager
def _upload_progress(quiet: bool) -> Iterator[Callable[[int, int], None] | None]:
    """A bar on a terminal; elsewhere one line, when all is sent."""
    if quiet or sys.stderr is None:
        yield None
    elif not sys.stderr.isatty():
        yield lambda sent, size: note(*[f"sent {size:,} bytes"] * (sent == size))
    else:
        from rich.console import Console
        from rich.progress import BarColumn, DownloadColumn, Progress, TransferSpeedColumn

        columns = ("sending", BarColumn(), DownloadColumn(), TransferSpeedColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
            task = progress.add_task("", total=None)
            yield lambda sent, size: progress.update(task, completed=sent, total=size)
