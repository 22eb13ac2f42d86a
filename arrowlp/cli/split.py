"""arrowlp split"""

import argparse
import shlex
from pathlib import Path

from arrowlp.cli import arguments, exit_codes
from arrowlp.cli.interrupts import Interrupts
from arrowlp.cli.summary import count, model_size
from arrowlp.cli.terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=arguments.MODEL_HELP)
    parser.add_argument("folder", metavar="OUT_DIR", type=Path, help="a new or empty folder")
    arguments.add_model_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from arrowlp_core.formats.reading import read
    from arrowlp_core.formats.split import read_split, write_split
    from arrowlp_core.formats.split.store import require_vacant

    options = arguments.solve_options(args)
    require_vacant(args.folder)
    with Interrupts() as interrupts, interrupts.at_once():
        write_split(read(args.model, **arguments.read_arguments(args)), args.folder, blocks=options.blocks)
    model = read_split(args.folder)
    say(
        f"Wrote {count(len(model.blocks), 'block')} to {args.folder}: {model_size(model)}",
        f"Solve it with: arrowlp solve {shlex.quote(str(args.folder))}",
    )
    return exit_codes.OK
