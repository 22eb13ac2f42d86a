"""arrowlp example"""

import argparse
import shlex
from pathlib import Path

from arrowlp.cli import exit_codes
from arrowlp.cli.summary import model_size
from arrowlp.cli.terminal import say
from arrowlp_core.errors import InputError
from arrowlp_core.examples import EXAMPLES, make
from arrowlp_core.files.atomic import require_writable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = "; ".join(f"{name} ({example.summary})" for name, example in EXAMPLES.items())
    sizes = ", ".join(f"{example.default_size} {example.block}" for example in EXAMPLES.values())
    parser.add_argument("name", metavar="NAME", choices=EXAMPLES, help=kinds)
    parser.add_argument("folder", metavar="OUT_DIR", type=Path, help="where NAME.mps and NAME.dec go; made if missing")
    parser.add_argument("--size", type=int, metavar="N", help=f"the number of blocks (default: {sizes})")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="of the random data (default: 0)")


def run(args: argparse.Namespace) -> int:
    from arrowlp_core.formats.dec import write_dec
    from arrowlp_core.formats.mps_writer import write_mps

    problem = make(args.name, args.size, args.seed)
    model, dec = args.folder / f"{args.name}.mps", args.folder / f"{args.name}.dec"
    try:
        args.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {args.folder}: {error.strerror}") from None
    require_writable(model)
    require_writable(dec)
    write_mps(problem, model)
    write_dec(problem, dec)
    say(f"Wrote {model} and {dec}: {model_size(problem)}", f"Solve it with: arrowlp solve {shlex.quote(str(model))}")
    return exit_codes.OK
