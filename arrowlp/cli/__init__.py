"""The command line. A subcommand is a module here, with `add_arguments(parser)` and `run(args) -> int`."""

import argparse
import atexit
import contextlib
import gc
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from arrowlp.cli import exit_codes
from arrowlp.cli.terminal import note, say, show_warning
from arrowlp.system import require_supported_system
from arrowlp_core.errors import InputError, ModelWarning

COMMANDS = {
    "solve": "solve a model, and prove the answer",
    "verify": "check a result's proof on its model, with no solver",
    "explain": "say why a model is infeasible or unbounded",
    "inspect": "show a model's sizes, blocks and borders, with advice",
    "split": "write a model as a folder with one file for each block",
    "report": "write a result's charts and figures as one HTML page",
    "example": "write a sample model of a chosen size",
    "batch": "solve many models on one cluster, with a summary",
    "sweep": "solve one model under many changes of costs and bounds",
    "assess": "say what the solution of a two-stage stochastic program is worth",
    "node": "run the head of a Ray cluster, or join one",
    "serve": "take jobs over REST, and stream their certified solutions",
    "submit": "solve a model on a service, and check its answer here",
    "jobs": "list your jobs on a service",
    "cancel": "stop jobs on a service, and keep their best solutions",
    "fetch": "get a job's result from a service",
}


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # Before NumPy loads: the parallelism is Ray's, and idle BLAS threads would spin on its cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Else a stray call after a session's end would start a default Ray, which does not keep to loopback.
        os.environ["RAY_ENABLE_AUTO_CONNECT"] = "0"
        gc.set_threshold(50_000)  # at the default of 700, the collector sweeps the imports over and over
    code = _reporting_errors(sys.argv[1:] if argv is None else list(argv))
    if argv is None:
        _leave(code)
    return code


def _leave(code: int) -> None:
    gc.freeze()  # spares the interpreter its last sweep over all that was imported
    if (deadline := sys.modules.get("arrowlp_core.deadline")) and deadline.is_work_left_behind():
        atexit._run_exitfuncs()
        with contextlib.suppress(OSError, AttributeError):
            sys.stdout.flush()
        os._exit(code)


def _reporting_errors(words: list[str]) -> int:
    try:
        return _run(words)
    except InputError as error:
        note(f"error: {error}")
        return exit_codes.BAD_INPUT
    except KeyboardInterrupt:
        note("interrupted")
        return exit_codes.UNFINISHED
    except Exception as error:
        if os.environ.get("ARROWLP_DEBUG"):
            raise
        note(f"error: {_describe(error)}")
        return exit_codes.FAILED


def _run(words: list[str]) -> int:
    require_supported_system()
    parser = _parser(next((word for word in words if not word.startswith("-")), None))
    args, unknown = parser.parse_known_args(words)
    if unknown:
        parser.prog = f"arrowlp {args.command or ''}".strip()
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    if args.command is None:
        parser.print_help(sys.stderr)
        return exit_codes.BAD_INPUT
    with warnings.catch_warnings():
        warnings.simplefilter("always", ModelWarning)
        warnings.showwarning = show_warning
        code: int = importlib.import_module(f"{__name__}.{args.command}").run(args)
    return code


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen command's module is imported."""
    parser = _Parser(
        prog="arrowlp",
        description="Solve large block-structured linear programs by decomposition, with a proof for every answer.",
        epilog=exit_codes.HELP,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if name == chosen:
            importlib.import_module(f"{__name__}.{name}").add_arguments(command)
    return parser


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "out of memory"
    # An error from a Ray actor carries its traceback as text, with the cause last.
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    return f"arrowlp failed ({': '.join([type(error).__name__, *lines[-1:]])}). ARROWLP_DEBUG=1 shows where"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        note(f"error: {message}", f"See: {self.prog} --help")
        sys.exit(exit_codes.BAD_INPUT)


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        say(f"arrowlp {version('arrowlp')}")
        parser.exit()
