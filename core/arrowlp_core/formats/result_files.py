"""Result files: .json, .npz and .sol. Each holds every field of a `Result`."""

import importlib
import os
from pathlib import Path
from typing import Any, BinaryIO

from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import atomic_write, require_writable
from arrowlp_core.formats.result_fields import fields_of, plain
from arrowlp_core.results.result import Result

FORMATS = ("json", "npz", "sol")


def result_object(result: Result, vectors: bool = True) -> dict[str, Any]:
    """The .json file's object in plain Python types, less `columns` and `rows` unless `vectors`."""
    fields: dict[str, Any] = plain(fields_of(result, vectors))
    return fields


def write_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result, atomically. The suffix picks the format: .json, .npz or .sol (HiGHS's)."""
    if not isinstance(result, Result):
        raise InputError(f"result must be a Result, not {type(result).__name__}")
    check_output(path)
    with atomic_write(path) as file:
        dump_result(result, file, _format_of(path))


def dump_result(result: Result, file: BinaryIO, format: str) -> None:
    """Write a result to an open file, in one of FORMATS."""
    _codec(format).dump(fields_of(result), file)


def check_output(path: str | os.PathLike[str]) -> None:
    """Refuse a path that `write_result` could not write."""
    _format_of(path)
    require_writable(path)


def read_result(path: str | os.PathLike[str]) -> Result:
    """Read a .json, .npz or .sol result. Nothing in it is trusted until `verify` has checked it."""
    format = _format_of(path)
    try:
        with open(path, "rb") as file:
            return load_result(file, format)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def load_result(file: BinaryIO, format: str) -> Result:
    """Read a result from an open file, in one of FORMATS."""
    from arrowlp_core.formats.result_schema import result_from  # a solve, which only writes, need not load pydantic

    return result_from(_codec(format).load(file))


def _format_of(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's path, not {type(path).__name__}")
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(f'the name of a result file must end in .json, .npz or .sol, and "{path}" does not')
    return format


def _codec(format: str) -> Any:
    if format not in FORMATS:
        raise InputError(f"the format of a result must be one of {', '.join(FORMATS)}, not {format!r}")
    return importlib.import_module(f"arrowlp_core.formats.result_{format}")
