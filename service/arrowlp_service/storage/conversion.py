"""A stored solution in another format."""

from pathlib import Path
from typing import BinaryIO, cast

from arrowlp_core.formats.result_fields import VECTORS, fields_of
from arrowlp_core.formats.result_files import dump_result, load_result
from arrowlp_core.formats.result_json import encode_list
from arrowlp_core.formats.table_files import dump_table
from arrowlp_core.results.result import Status
from arrowlp_service.storage.layouts import stored_layout

MEMBERS = "members"
"""The format of `"columns": ..., "rows": ...` on one line, for a stream's events."""


def convert(stored: BinaryIO, folder: Path, target: BinaryIO, status: str, format: str) -> None:
    """A pair is stored as "running", and a job may end with it under another status."""
    result = load_result(stored, "npz")
    result.status = cast(Status, status)
    if format == "csv":
        dump_table(result, stored_layout(folder), target, format)
        return
    if format != MEMBERS:
        dump_result(result, target, format)
        return
    fields = fields_of(result)
    for place, group in enumerate(VECTORS):
        target.write(b'%s"%s":' % (b"," if place else b"", group.encode()))
        for inner, (key, items) in enumerate(fields[group].items()):
            target.write(b'%s"%s":' % (b"," if inner else b"{", key.encode()))
            target.writelines([b"null"] if items is None else encode_list(items))
        target.write(b"}")
