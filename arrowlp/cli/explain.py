"""arrowlp explain"""

import argparse
import json

from arrowlp.cli import arguments, exit_codes
from arrowlp.cli.terminal import say, stdout_to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit codes: 0 explained, or the model has an optimum; 2 bad input; 5 no status was proven."
    parser.add_argument("model", metavar="MODEL", help=arguments.MODEL_HELP)
    parser.add_argument("--time-limit", type=float, metavar="S", help="keep the shortest explanation after S seconds")
    parser.add_argument("--json", action="store_true", help="print all of the explanation as JSON")
    arguments.add_model_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from arrowlp import api
    from arrowlp_core.explain.text import lines
    from arrowlp_core.results.result import PROVEN

    options = arguments.solve_options(args)
    with stdout_to_stderr():
        model = api.read(args.model, **arguments.read_arguments(args))
        explanation = api.explain(model, time_limit=options.time_limit, blocks=options.blocks)
    say(*[json.dumps(explanation.as_dict(), allow_nan=False)] if args.json else lines(explanation))
    return exit_codes.OK if explanation.status in PROVEN else exit_codes.UNFINISHED
