"""Handing a result to the user: the file, the summary and the exit code."""

from __future__ import annotations

import argparse
import json
import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from arrowlp.cli import exit_codes
from arrowlp.cli.summary import summary, table
from arrowlp.cli.terminal import note, say
from arrowlp_core.errors import InputError

if TYPE_CHECKING:
    from arrowlp_core.results.result import Result


def report(result: Result, args: argparse.Namespace) -> int:
    """Do as --output and --json ask, and return the exit code."""
    from arrowlp_core.formats.result_files import result_object

    code, written = exit_codes.of_status(result.status), None
    if args.output is not None:
        if result.status == "cancelled" and result.x is None and os.path.exists(args.output):
            note(f"{args.output} is left as it was: there is no pair to write")
        else:
            written = _save(result, args.output)
            code = code if written == args.output else exit_codes.FAILED
    if args.json:
        say(json.dumps(result_object(result, vectors=False), allow_nan=False))
    else:
        say(*summary(result), *table({"result": written or ""}))
    return code


def _save(result: Result, path: str) -> str | None:
    """Where the result went. A disk that filled, or a folder that went, during the solve does not cost the answer."""
    from arrowlp_core.formats.result_files import write_result

    try:
        write_result(result, path)
        return path
    except InputError as error:
        note(f"error: {error}")
    except OSError as error:
        note(f"error: cannot write {path}: {error.strerror}")
    try:
        refuge = os.path.join(tempfile.mkdtemp(prefix="arrowlp-"), Path(path).name)
        write_result(result, refuge)
    except (InputError, OSError):
        return None
    note(f"The result is in {refuge} instead.")
    return refuge
