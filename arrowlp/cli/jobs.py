"""arrowlp jobs"""

from __future__ import annotations

import argparse
import itertools
import json
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from arrowlp.cli import exit_codes, remote
from arrowlp.cli.summary import figure
from arrowlp.cli.terminal import note, say
from arrowlp_core.errors import InputError

if TYPE_CHECKING:
    from arrowlp.client import Client

STATES = ("queued", "running", "finished", "failed", "cancelled")
LINE = "{:<24}  {:<11}  {:>16}  {:>8}  {:<16}  {:>8}  {}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--state", choices=STATES, help="only the jobs in this state")
    parser.add_argument("--name", default="", metavar="TEXT", help="only those whose name holds this")
    parser.add_argument("--limit", type=int, default=50, metavar="N", help="the newest N, or 0 for all (default: 50)")
    parser.add_argument("--json", action="store_true", help="print their records as a JSON list")
    remote.add_service_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if not 0 <= args.limit < 2**53:
        raise InputError(f"--limit must be a number of jobs, or 0 for all, not {args.limit}")
    return remote.with_client(args, _list)


def _list(client: Client, args: argparse.Namespace) -> int:
    found = client.jobs(args.state, name=args.name)
    jobs = list(itertools.islice(found, args.limit or None))
    if args.json:
        say(json.dumps(jobs))
    elif jobs:
        say(LINE.format("id", "state", "objective", "gap", "submitted", "seconds", "name"), *map(_line, jobs))
    else:
        note("no job matches" if args.state or args.name else "you have no jobs")
    if next(found, None):
        note(f"These are the newest {args.limit:,}. --limit 0 shows all.")
    return exit_codes.OK


def outcome(job: dict[str, Any]) -> str:
    """The state, or for a finished job how it ended."""
    return str(job["status"] if job["state"] == "finished" else job["state"])


def _line(job: dict[str, Any]) -> str:
    """An objective or a gap means little unless the solution is feasible."""
    solution = job["solution"] or {}

    def within(residual: str) -> bool:
        return solution.get(residual) is not None and solution[residual] <= job["options"]["feasibility"]

    feasible = within("primal_residual") and job["status"] != "unbounded"
    objective = solution["objective"] if feasible else None
    gap = solution["gap"] if feasible and within("dual_residual") else None
    if job["state"] == "running" and job["round"]:
        gap = job["round"]["gap"]
    created, started, ended = (
        job[name] and datetime.fromisoformat(job[name]) for name in ("created_at", "started_at", "ended_at")
    )
    seconds = max(0.0, ((ended or datetime.now(UTC)) - started).total_seconds()) if started else None
    figures = figure(objective, ".10g"), figure(gap, ".1e"), f"{created.astimezone():%Y-%m-%d %H:%M}"
    return LINE.format(job["id"], outcome(job), *figures, figure(seconds, ".1f"), job["name"])
