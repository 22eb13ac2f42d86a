"""arrowlp fetch"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from arrowlp.cli import arguments, exit_codes, remote
from arrowlp.cli.reporting import check_output, report
from arrowlp.cli.summary import count
from arrowlp.cli.terminal import note
from arrowlp_core.changes.change import parsed_changes, with_weighted_costs

if TYPE_CHECKING:
    from arrowlp.client import Client

# What says which LP the job solved, and to which limits.
RECORDED_OPTIONS = ("gap", "feasibility", "relax", "scenarios", "seed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = exit_codes.HELP
    parser.add_argument("id", metavar="ID", help="as `arrowlp jobs` shows it")
    parser.add_argument("--model", metavar="MODEL", help="verify the answer on your own copy of the job's model")
    parser.add_argument("--wait", action="store_true", help="follow the job to its end (default: its best so far)")
    remote.add_service_arguments(parser)
    arguments.add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    check_output(args)
    return remote.with_client(args, _fetch)


def _changes_of(client: Client, record: dict[str, Any]) -> list[dict[str, Any]]:
    """Only the result has all those of a repair."""
    if record.get("repair"):
        return solution.changes if (solution := client.job(record["id"]).solution()) else []
    from arrowlp_service.contract.schemas import AppliedChange

    if applied := record.get("applied_changes"):
        return [AppliedChange(**each).plain().as_dict() for each in applied]
    return [each.as_dict() for each in with_weighted_costs(parsed_changes(record.get("changes")))]


def _fetch(client: Client, args: argparse.Namespace) -> int:
    record = client.job(args.id).info()
    options = {name: record["options"][name] for name in RECORDED_OPTIONS}
    if args.wait and not record["ended_at"]:
        remote.follow(client.job(args.id), args.quiet)
        record = client.job(args.id).info()
    changes = _changes_of(client, record) if args.model else []
    job = client.job(args.id, args.model, changes=changes, **options)
    if record["state"] == "failed" and record["solution"]:
        note(f"warning: the job failed, and this is its best solution up to then: {record['error']}")
        result = job.solution()
    else:
        result = job.result() if record["ended_at"] else job.solution()
    if result is None:
        note(f"the job is {record['state']}, and has no solution yet. --wait waits for its end")
        return exit_codes.UNFINISHED
    if not args.quiet and (result.x is not None or result.row_ray is not None):
        note(
            "not verified here: give --model for that"
            if args.model is None
            else f"verified here, on your own copy of the model, at the job's gap of {options['gap']:g}"
            + f" and with its {count(len(changes), 'change')}" * bool(changes)
        )
    return report(result, args)
