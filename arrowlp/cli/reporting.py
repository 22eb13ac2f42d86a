"""Handing a result to the user: the file, the summary and the exit code."""

from __future__ import annotations

import argparse
import json
import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from arrowlp.cli import exit_codes
from arrowlp.cli.summary import summary, table
from arrowlp.cli.terminal import note, say
from arrowlp_core.errors import InputError

if TYPE_CHECKING:
    from arrowlp_core.model.base import Model
    from arrowlp_core.results.result import Result

    Writer = Callable[[Result, str], None]


def check_output(args: argparse.Namespace, model: Model | None = None) -> None:
    """Refuse an --output that could not be written, before the solve: once before the model is read, and once after."""
    from arrowlp_core.files.atomic import require_writable
    from arrowlp_core.formats import result_files

    if args.output is not None and not _is_network(args.output):
        result_files.check_output(args.output)
    elif args.output is not None:
        require_writable(args.output)
        if args.model is None:
            raise InputError(f"{args.output} would be a solved PyPSA network: name the network with --model")
        if model is not None and getattr(model, "network", None) is None:
            raise InputError(f"{args.output} would be a solved PyPSA network, but {args.model} is no network")


def writer(path: str, model: Model) -> Writer:
    from arrowlp_core.formats.result_files import writer_for

    if not _is_network(path):
        return writer_for(model, path)
    from arrowlp_core.formats.modelling.network import NetworkProblem, write_network

    assert isinstance(model, NetworkProblem)
    return partial(write_network, model)


def report(result: Result, args: argparse.Namespace, write: Writer | None = None) -> int:
    """Do as --output and --json ask, and return the exit code."""
    from arrowlp_core.formats.modelling.extracted import has_feasible_point
    from arrowlp_core.formats.result_files import result_object, write_result

    code, written = exit_codes.of_status(result.status), None
    if args.output is not None:
        if result.status == "cancelled" and result.x is None and os.path.exists(args.output):
            note(f"{args.output} is left as it was: there is no solution to write")
        elif _is_network(args.output) and not has_feasible_point(result):
            note(f"{args.output} is not written: there is no feasible solution to put in the network")
        else:
            if _is_network(args.output) and write is None:
                write = writer(args.output, _network_of(result, args))
            written = _save(result, args.output, write or write_result)
            code = code if written == args.output else exit_codes.FAILED
    if args.json:
        say(json.dumps(result_object(result, vectors=False), allow_nan=False))
    else:
        say(*summary(result), *table({"result": written or ""}))
    return code


def _is_network(path: str) -> bool:
    return Path(path).suffix.lower() == ".nc"


def _network_of(result: Result, args: argparse.Namespace) -> Model:
    from arrowlp.sources import read_as_for
    from arrowlp_core.changes.applying import with_changes_of

    check_output(args, model := read_as_for(args.model, result))
    if with_changes_of(result, model).digest() != result.digest:
        raise InputError(f"{args.output} is not written: the job's LP is not that of {args.model} as it stands")
    return model


def _save(result: Result, path: str, write: Writer) -> str | None:
    """Where the result went. A disk that filled, or a folder that went, during the solve does not cost the answer."""
    try:
        write(result, path)
        return path
    except InputError as error:
        note(f"error: {error}")
    except OSError as error:
        note(f"error: cannot write {path}: {error.strerror}")
    try:
        refuge = os.path.join(tempfile.mkdtemp(prefix="arrowlp-"), Path(path).name)
        write(result, refuge)
    except (InputError, OSError):
        return None
    note(f"The result is in {refuge} instead.")
    return refuge
