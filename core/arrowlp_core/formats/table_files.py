"""A result as one table, in CSV or Parquet: its columns, and then its rows. These are written, and never read."""

import csv
import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from arrowlp_core.errors import InputError
from arrowlp_core.extras import needing
from arrowlp_core.results.result import Result
from arrowlp_core.results.tables import KINDS, RANGE_FIELDS, Kind, Layout, Side, extra_fields, table

TABLE_FORMATS = ("csv", "parquet")
LAYOUT_FORMAT = 1
_TYPES = {"kind": "string", "name": "string", "block": "int32"}
_TYPES |= dict.fromkeys(("value", "dual", "lower", "upper"), "double")
_EXTRA_TYPES = {"ray": "double", "basis": "string"} | dict.fromkeys(RANGE_FIELDS, "double")
_LINES = 2**16
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(r"[\t\r\n']|\s*[=+\-@]|\s*(\.?\d[\d\s.,:/%-]*(e[+-]?\d+)?|true|false)\s*\Z", re.IGNORECASE)


def require_writer(format: str) -> None:
    if format == "parquet":
        with needing("a .parquet file", "pyarrow"):
            import pyarrow.parquet  # noqa: F401


def dump_table(result: Result, layout: Layout | None, file: BinaryIO, format: str) -> None:
    """Without a layout, `block`, `lower` and `upper` are empty."""
    require_writer(format)
    types = _TYPES | {field: _EXTRA_TYPES[field] for field in extra_fields(result)}
    if format == "csv":
        names = itertools.chain(result.col_names, result.row_names)
        if not all(map(str.isascii, names)):
            file.write("\ufeff".encode())  # without this mark, Excel takes the text for Windows-1252
        _write_csv([list(types)], file)
        for piece in _pieces(result, layout):
            _write_csv(zip(*(_cells(field, piece[field]) for field in types), strict=False), file)
        return
    import pyarrow.parquet

    schema = pyarrow.schema(types.items())
    with pyarrow.parquet.ParquetWriter(file, schema) as writer:
        for piece in _pieces(result, layout):
            piece["name"] = [name.encode(errors="backslashreplace") for name in piece["name"]]
            empty = [None] * len(piece["name"])
            writer.write_table(pyarrow.table([empty if piece[f] is None else piece[f] for f in types], schema=schema))


def dump_layout(layout: Layout, file: BinaryIO) -> None:
    """For a table that another process will write, from a result file."""
    arrays: dict[str, Any] = {
        f"{kind}_{field}": values
        for kind, side in layout.sides.items()
        for field, values in side._asdict().items()
        if values is not None
    }
    np.savez(file, format=LAYOUT_FORMAT, **arrays)


def load_layout(file: BinaryIO) -> Layout:
    try:
        with np.lib.npyio.NpzFile(file) as stored:
            sides: dict[Kind, Side] = {
                kind: Side(stored[f"{kind}_lower"], stored[f"{kind}_upper"], stored.get(f"{kind}_blocks"))
                for kind in KINDS
            }
    except (zipfile.BadZipFile, KeyError, ValueError, EOFError):
        raise InputError("the file of its bounds and blocks is damaged") from None
    return Layout.of(sides)


def as_text(text: str) -> str:
    """With an apostrophe before what a spreadsheet would not keep as text."""
    return f"'{text}" if _NOT_TEXT.match(text) else text


def _pieces(result: Result, layout: Layout | None) -> Iterator[dict[str, Any]]:
    for kind in KINDS:
        fields = table(result, kind, layout)
        names = iter(fields.pop("name"))
        for start in itertools.count(0, _LINES):
            if not (some := list(itertools.islice(names, _LINES))):
                break
            vectors = {name: None if each is None else each[start : start + _LINES] for name, each in fields.items()}
            yield {"kind": [kind] * len(some), "name": some, **vectors}


def _cells(field: str, values: Any) -> Any:
    """An infinite bound is left empty, because a spreadsheet takes -inf for a formula."""
    if values is None:
        return itertools.repeat(None)
    if field == "name":
        return map(as_text, values)
    values = np.asarray(values)
    return (np.where(np.isfinite(values), values + 0.0, np.array(None)) if values.dtype == float else values).tolist()


def _write_csv(lines: Any, file: BinaryIO) -> None:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(lines)
    file.write(text.getvalue().encode(errors="backslashreplace"))
