"""arrowlp assess"""

from __future__ import annotations

import argparse
import dataclasses
import json
from typing import TYPE_CHECKING

from arrowlp.cli import arguments, exit_codes
from arrowlp.cli.interrupts import Interrupts
from arrowlp.cli.summary import model_size
from arrowlp.cli.terminal import note, say, stdout_to_stderr

if TYPE_CHECKING:
    from arrowlp.scenarios.assessment import Assessment
    from arrowlp_core.results.result import Result

_FIGURES = {
    "objective": "Stochastic solution",
    "wait_and_see": "With foresight",
    "expected_value_plan": "Plan for mean data",
    "evpi": "Value of perfect information",
    "vss": "Value of the stochastic solution",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = exit_codes.HELP
    parser.add_argument("model", metavar="MODEL", help="a two-stage program's SMPS core file, list or zip")
    parser.add_argument(
        "--replications", type=int, metavar="R", help="further samples for the confidence bounds (default: 10)"
    )
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    arguments.add_model_arguments(parser)
    arguments.add_solve_arguments(parser)


def run(args: argparse.Namespace) -> int:
    arguments.solve_options(args)
    tell = (lambda _: None) if args.quiet else note

    def on_solve(what: str, result: Result) -> None:
        objective = "" if result.objective is None else f", {result.objective:.10g}"
        tell(f"{what}: {result.status.replace('_', ' ')}{objective} ({result.seconds.get('total', 0):.1f} s)")

    with Interrupts() as interrupts, stdout_to_stderr():
        from arrowlp.stochastic import assess
        from arrowlp_core.formats.reading import read

        with interrupts.at_once():
            model = read(args.model, **arguments.read_arguments(args))
        tell(f"{args.model}: {model_size(model)}")
        with interrupts.if_repeated():
            options = arguments.given_options(args)
            found = assess(model, replications=args.replications, on_solve=on_solve, stop=interrupts.stop, **options)
    say(*([json.dumps({"format": 1} | dataclasses.asdict(found))] if args.json else _lines(found)))
    return exit_codes.of_status(found.status)


def _lines(found: Assessment) -> list[str]:
    def shown(figure: float | None) -> str:
        return "none" if figure is None else f"{figure:.8g}"

    lines = [f"{title:<34}{shown(getattr(found, name))}" for name, title in _FIGURES.items()]
    if found.replications:
        interval = f"{shown(found.lower)} to {shown(found.upper)}, by {found.replications} further samples"
        lines.append(f"{'True optimum, at 95% confidence':<34}{interval}")
    return [*lines, *(f"Note: {each}." for each in found.notes)]
