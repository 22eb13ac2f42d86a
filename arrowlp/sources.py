"""Models that come from files, for the functions and the commands alike."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from arrowlp_core.errors import InputError

if TYPE_CHECKING:
    from arrowlp_core.model import Model
    from arrowlp_core.options import Options
    from arrowlp_core.result import Result
    from arrowlp_master.monitor import Monitor

READ_OPTIONS = {"relax": bool, "scenarios": int, "seed": int}


def solve_file(path: str | os.PathLike[str], load: Callable[[], Model], options: Options, monitor: Monitor) -> Result:
    """Solve what `load` reads from `path`. If Ray will be needed, it starts meanwhile."""
    from arrowlp_master.solving import solve

    try:
        size = _text_bytes(path)
    except OSError:
        return solve(load(), options, monitor)  # the reader says what is wrong, before anything starts
    return solve(load, options, monitor, size_hint=size)


def read_for_result(path: str | os.PathLike[str], result: Result, **overrides: object) -> Model:
    """The LP that the file stood for when the result was made. Its blocks play no part in a proof."""
    from arrowlp_core.formats.reading import read

    options = {name: value for name, value in (result.read_options | overrides).items() if value is not None}
    for name, value in options.items():
        if type(value) is not READ_OPTIONS.get(name):
            raise InputError(f"the result's read_options hold {name} = {value!r}, which arrowlp does not know")
    return read(path, dec=False, **options)


def _text_bytes(path: str | os.PathLike[str]) -> int:
    """The file's size, as if it were not compressed."""
    size = os.stat(path).st_size
    if not os.path.isfile(path):
        return size
    with open(path, "rb") as file:
        if file.read(2) != b"\x1f\x8b":
            return size
        file.seek(-4, os.SEEK_END)
        return max(size, int.from_bytes(file.read(4), "little"))  # gzip ends with its text's length, modulo 2**32
