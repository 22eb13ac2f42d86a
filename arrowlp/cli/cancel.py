"""arrowlp cancel"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from arrowlp.cli import exit_codes, remote
from arrowlp.cli.jobs import outcome
from arrowlp.cli.terminal import say

if TYPE_CHECKING:
    from arrowlp.client import Client
    from arrowlp.client_job import Job


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It returns once the jobs have ended. Exit codes: 0 done; 1 no service answers; 2 no such job."
    parser.add_argument("ids", nargs="+", metavar="ID", help="as `arrowlp jobs` shows it")
    parser.add_argument("--delete", action="store_true", help="also remove the job, with its model and its solution")
    remote.add_service_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return remote.with_client(args, _cancel)


def _cancel(client: Client, args: argparse.Namespace) -> int:
    """All are told before any is waited for, or a queued one would take the place of the first."""
    from arrowlp.client_http import ServiceError

    code, told = exit_codes.OK, []
    for job in [client.job(job_id) for job_id in dict.fromkeys(args.ids)]:
        try:
            job.delete() if args.delete else job.cancel()
            told.append(job)
        except ServiceError as error:
            if error.status != 404:
                raise
            code = remote.refused(error, f"{job.id}: ")
    for job in told:
        say(f"{job.id}: {'deleted' if args.delete else _ending(job)}")
    return code


def _ending(job: Job) -> str:
    record = job.wait()
    if record["state"] != "cancelled":
        return f"it had ended already, as {outcome(record)}"
    has_solution = record["solution"] and record["solution"]["objective"] is not None
    return "cancelled" + ", and its best solution is kept" * bool(has_solution)
