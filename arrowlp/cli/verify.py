"""arrowlp verify"""

from __future__ import annotations

import argparse
import decimal
import json
from typing import TYPE_CHECKING

from arrowlp.cli import arguments, exit_codes
from arrowlp.cli.summary import count, figure_rows, listed_changes, table
from arrowlp.cli.terminal import note, say
from arrowlp.sources import READ_OPTIONS, read_for_result
from arrowlp_core.options import Options

if TYPE_CHECKING:
    from arrowlp_core.verify.audit import Verdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit codes: 0 verified; 1 not verified; 2 bad input."
    parser.add_argument("model", metavar="MODEL", help=arguments.MODEL_HELP)
    parser.add_argument("result", metavar="RESULT", help="a .json, .npz or .sol file")
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.add_argument("--rigorous", action="store_true", help="add a bound on the optimum that no rounding can break")
    group = parser.add_argument_group("instead of what the result stores")
    group.add_argument("--gap", type=float, metavar="G", help="the limit on the gap")
    group.add_argument("--feasibility", type=float, metavar="F", help="the limit on the residuals")
    group.add_argument("--relax", action="store_true", default=None, help="treat integer columns as continuous")
    group.add_argument("--scenarios", type=int, metavar="N", help="sample N scenarios of an SMPS model")
    group.add_argument("--seed", type=int, metavar="S", help="of that sample")


def run(args: argparse.Namespace) -> int:
    from arrowlp_core.formats.result_fields import plain
    from arrowlp_core.formats.result_files import read_result
    from arrowlp_core.verify.audit import verify, with_rigorous_bound

    arguments.solve_options(args)  # refuses a bad limit before the files are read
    result = read_result(args.result)
    given = {name: getattr(args, name) for name in READ_OPTIONS if getattr(args, name) is not None}
    model = read_for_result(args.model, result, **given)
    verdict = verify(model, result, args.gap, args.feasibility)
    if args.rigorous:
        verdict = with_rigorous_bound(verdict, model, result)
    if args.json:
        fields = {name: value for name, value in plain(verdict).items() if args.rigorous or "rigorous" not in name}
        say(json.dumps({"ok": verdict.ok} | fields, allow_nan=False))
    else:
        more = {"rigorous bound": _rigorous(verdict, model.maximize), "read with": _flags(model.read_options)}
        say(*verdict_lines(verdict), *table(more))
    if verdict.status in ("optimal", "unbounded"):
        _warn_if_loose("gap", args.gap, verdict.gap_limit)
        _warn_if_loose("feasibility", args.feasibility, verdict.feasibility_limit)
    return exit_codes.OK if verdict else exit_codes.FAILED


def verdict_lines(verdict: Verdict) -> list[str]:
    limits = f"gap {verdict.gap_limit:g}, feasibility {verdict.feasibility_limit:g}"
    loose = verdict.gap_limit > Options.gap or verdict.feasibility_limit > Options.feasibility
    if not verdict:
        lines = [f"NOT VERIFIED: {verdict.status}", *(f"  - {reason}" for reason in verdict.reasons)]
    elif exit_codes.of_status(verdict.status) == exit_codes.UNFINISHED:
        shown = "it holds no solution" if verdict.objective is None else "its figures are true"
        lines = [f"verified: {verdict.status} ({shown}; it claims no optimum)"]
    elif loose and verdict.status != "infeasible":
        lines = [f"verified: {verdict.status}, at limits LOOSER THAN THE DEFAULTS ({limits})"]
    else:
        lines = [f"verified: {verdict.status}"]
    lines[0] += f", for the model WITH THE RESULT'S {count(len(verdict.changes), 'change').upper()}" * bool(
        verdict.changes
    )
    return lines + table(figure_rows(verdict) | {"limits": limits, "changes": listed_changes(verdict.changes)})


def _rigorous(verdict: Verdict, maximize: bool) -> str:
    """The digits are rounded outwards, so that the line is as true as the bound."""
    if verdict.rigorous_bound is None:
        return f"none: {verdict.rigorous_reason}" if verdict.rigorous_reason else ""
    digits = decimal.Context(12, decimal.ROUND_CEILING if maximize else decimal.ROUND_FLOOR)
    return f"the optimum is at {'most' if maximize else 'least'} {digits.create_decimal(verdict.rigorous_bound):g}"


def _warn_if_loose(name: str, given: float | None, limit: float) -> None:
    default = getattr(Options, name)
    if given is None and limit > default:
        note(f"warning: the result sets its own {name} limit, {limit:g}. --{name} {default:g} holds it to the default")


def _flags(read_options: dict[str, object]) -> str:
    """A relaxation or a sample is not the model as written, so the verdict names it."""
    flags = ["--relax"] if read_options.get("relax") else []
    if read_options.get("scenarios") is not None:
        flags.append(f"--scenarios {read_options['scenarios']} --seed {read_options.get('seed', 0)}")
    return " ".join(flags)
