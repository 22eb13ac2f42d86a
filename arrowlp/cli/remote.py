"""What the commands that talk to a service share: finding it, following a job, and reporting its refusals."""

from __future__ import annotations

import argparse
import dataclasses
import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from arrowlp.cli import exit_codes
from arrowlp.cli.progress import show_progress
from arrowlp.cli.terminal import note

if TYPE_CHECKING:
    from arrowlp.client import Client
    from arrowlp.client_http import ServiceError
    from arrowlp.client_job import Job

DEFAULT_URL = "http://127.0.0.1:8000"
BAD_INPUT_STATUSES = (400, 401, 403, 404, 409, 413, 415, 422)


def add_service_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("the service")
    group.add_argument("--url", help=f"where it is (default: ARROWLP_URL, or {DEFAULT_URL})")
    group.add_argument("--token", help="yours (default: ARROWLP_TOKEN, which other users of this machine cannot see)")
    return group


def with_client(args: argparse.Namespace, work: Callable[[Client, argparse.Namespace], int]) -> int:
    """The exit code of `work`, or of the service's refusal."""
    from arrowlp.client import Client
    from arrowlp.client_http import ServiceError

    url = args.url or os.environ.get("ARROWLP_URL") or DEFAULT_URL
    try:
        with Client(url, args.token or os.environ.get("ARROWLP_TOKEN"), on_retry=note) as client:
            return work(client, args)
    except ServiceError as error:
        return refused(error)


def refused(error: ServiceError, subject: str = "") -> int:
    note(f"error: {subject}{error}", *["Give it in ARROWLP_TOKEN."] * (error.status == 401))
    return exit_codes.BAD_INPUT if error.status in BAD_INPUT_STATUSES else exit_codes.FAILED


def follow(job: Job, quiet: bool) -> None:
    """Show the job's rounds, faults and warnings, up to its end."""
    from arrowlp_core.results.result import Round

    warned: list[str] = []
    attempt = 1
    known = [field.name for field in dataclasses.fields(Round)]
    with show_progress(quiet) as on_round:
        for event in job.events():
            if event.kind == "round":
                if event.data["attempt"] > attempt and not quiet:
                    attempt = event.data["attempt"]
                    note(f"the job goes on in attempt {attempt}, whose rounds and seconds count anew")
                on_round(Round(**{name: event.data[name] for name in known if name in event.data}))
            elif event.kind == "fault":
                note(f"warning: {event.data['message']}")
            elif event.kind == "state":
                note(*(f"warning: {text}" for text in event.data["warnings"] if text not in warned))
                warned += event.data["warnings"]
