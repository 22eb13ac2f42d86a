"""Result files: .json, .npz and .sol. Each holds every field of a `Result`. A table is only written."""

import importlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

from arrowlp_core.errors import InputError
from arrowlp_core.files.atomic import atomic_write, require_writable
from arrowlp_core.formats.result_fields import fields_of, plain
from arrowlp_core.formats.table_files import TABLE_FORMATS, dump_table, require_writer
from arrowlp_core.model.base import Model
from arrowlp_core.results.result import Result

FORMATS = ("json", "npz", "sol")
_WRITTEN = (*FORMATS, *TABLE_FORMATS)
FEWEST_NAMES_AHEAD = 1_000_000


def result_object(result: Result, vectors: bool = True) -> dict[str, Any]:
    """The .json file's object in plain Python types, less `columns` and `rows` unless `vectors`."""
    fields: dict[str, Any] = plain(fields_of(result, vectors))
    return fields


def write_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result, atomically. The suffix picks the format: .json, .npz, .sol (HiGHS's), .csv or .parquet."""
    if not isinstance(result, Result):
        raise InputError(f"result must be a Result, not {type(result).__name__}")
    check_output(path)
    with atomic_write(path) as file:
        dump_result(result, file, _format_of(path, _WRITTEN))


def writer_for(model: Model, path: str) -> Callable[[Result, str], None]:
    """In place of `write_result`, for this model and a path of this kind. It may begin its work at once."""
    if not path.lower().endswith(".npz") or model.num_cols + model.num_rows < FEWEST_NAMES_AHEAD:
        return write_result
    ahead = _codec("npz").NamesAhead(model.col_names, model.row_names)

    def write(result: Result, path: str) -> None:
        with atomic_write(path) as file:
            ahead.dump(fields_of(result), file)

    return write


def dump_result(result: Result, file: BinaryIO, format: str) -> None:
    """Write a result to an open file, in one of FORMATS or TABLE_FORMATS."""
    if format in TABLE_FORMATS:
        dump_table(result, result.layout, file, format)
    else:
        _codec(format).dump(fields_of(result), file)


def check_output(path: str | os.PathLike[str]) -> None:
    """Refuse a path that `write_result` could not write."""
    require_writer(_format_of(path, _WRITTEN))
    require_writable(path)


def read_result(path: str | os.PathLike[str]) -> Result:
    """Read a .json, .npz or .sol result. Nothing in it is trusted until `verify` has checked it."""
    format = _format_of(path, FORMATS)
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


def _format_of(path: str | os.PathLike[str], formats: tuple[str, ...]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's path, not {type(path).__name__}")
    format = Path(path).suffix.lower().removeprefix(".")
    if format in TABLE_FORMATS and format not in formats:
        raise InputError(f"{path} is a table, which holds no proof. Write the result as .json, .npz or .sol")
    if format not in formats:
        tables = " A table ends in .csv or .parquet" * (formats != FORMATS)
        raise InputError(f'the name of a result file must end in .json, .npz or .sol, and "{path}" does not.{tables}')
    return format


def _codec(format: str) -> Any:
    if format not in FORMATS:
        raise InputError(f"the format of a result must be one of {', '.join(FORMATS)}, not {format!r}")
    return importlib.import_module(f"arrowlp_core.formats.result_{format}")
