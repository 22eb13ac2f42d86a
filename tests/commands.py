"""Running the `arrowlp` command, in this process or in its own."""

import contextlib
import io
import json
import subprocess
import sys
from typing import NamedTuple

from arrowlp.cli import main

COMMAND = [sys.executable, "-m", "arrowlp"]


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=_not_strict)


def arrowlp(*words):
    """In this process, which is quick."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
    return Outcome(code, out.getvalue(), err.getvalue())


def arrowlp_process(*words, **options):
    done = subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True, **options)
    return Outcome(done.returncode, done.stdout, done.stderr)


def write_example(folder, name="capacity", size=4):
    """The path of a sample model, with its .dec beside it."""
    assert arrowlp("example", name, folder, "--size", size).code == 0
    return folder / f"{name}.mps"


def _not_strict(constant):
    raise ValueError(f"{constant} is not JSON")
