"""A result as NumPy's zip of arrays, with no pickle in it.

A number or string is a scalar array, a vector is named like "columns.values", and any other field is JSON text.
Names are the compressed bytes of a JSON list. A null is left out.
"""

import os
import shutil
import tempfile
import weakref
import zipfile
from collections.abc import Sequence
from functools import partial
from typing import Any, BinaryIO, Literal

import numpy as np
from isal import isal_zlib

from arrowlp_core.deadline import in_background
from arrowlp_core.errors import InputError
from arrowlp_core.files import spill
from arrowlp_core.formats.packed_names import packed_names
from arrowlp_core.formats.result_fields import VECTORS
from arrowlp_core.formats.result_json import chunks, decode, encode, encode_list

GROUPS = ("certificate", *VECTORS)
JSON_FIELDS = ("structure", "seconds", "read_options", "history", "faults", "workload", "limits", "attempts", "changes")
PIECE_BYTES = 1 << 20


def dump(fields: dict[str, Any], file: BinaryIO, mode: Literal["w", "a"] = "w") -> None:
    """Mode "a" adds what the file lacks."""
    with zipfile.ZipFile(file, mode, compresslevel=1) as archive:
        for name, value in fields.items():
            if name in GROUPS:
                for key, items in (value or {}).items():
                    if key != "names":
                        _add(archive, f"{name}.{key}", items)
                    elif f"{name}.names.npy" not in archive.namelist():
                        _add_names(archive, f"{name}.names", items)
            else:
                _add(archive, name, encode(value).decode() if name in JSON_FIELDS else value)


class NamesAhead:
    """Millions of names take longer to write than their numbers, so a thread packs them during the solve."""

    def __init__(self, col_names: Sequence[str], row_names: Sequence[str]) -> None:
        self._names = {"columns": col_names, "rows": row_names}
        self._packing = in_background(self._packed)

    def dump(self, fields: dict[str, Any], file: BinaryIO) -> None:
        """Like the module's. What went wrong ahead is tried again, and reported then."""
        are_wanted = all(fields[group]["names"] is names for group, names in self._names.items())
        if are_packed := are_wanted and not self._packing.exception():
            (packed := self._packing.result()).seek(0)
            shutil.copyfileobj(packed, file, PIECE_BYTES)
        dump(fields, file, "a" if are_packed else "w")

    def _packed(self) -> BinaryIO:
        packed = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, packed.close)
        dump({group: {"names": names} for group, names in self._names.items()}, packed)
        return packed


def load(file: BinaryIO) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, array in _arrays(file).items():
        group, _, key = name.partition(".")
        if group in GROUPS:
            fields.setdefault(group, {})[key] = _names(array) if key == "names" else array
        elif name in JSON_FIELDS:
            fields[name] = decode(str(array))
        elif array.ndim == 0:
            fields[name] = array.item()
    return fields


def _add(archive: zipfile.ZipFile, name: str, value: Any) -> None:
    if value is not None:
        array = np.asarray(value)
        # Text shrinks several times over; floats would only cost time.
        archive.compression = zipfile.ZIP_STORED if array.dtype.kind == "f" else zipfile.ZIP_DEFLATED
        with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
            if array.ndim == 1 and array.dtype == np.float64:
                _write_header(member, array.dtype, len(array))
                member.writelines(chunk.tobytes() for chunk in chunks(array))
            else:
                np.lib.format.write_array(member, array, allow_pickle=False)


def _add_names(archive: zipfile.ZipFile, name: str, names: Any) -> None:
    """The header states the text's length, so the text of millions of names waits in a file."""
    with tempfile.SpooledTemporaryFile(1 << 24) as text:
        for piece in encode_list(names):
            text.write(piece)
        archive.compression = zipfile.ZIP_DEFLATED
        with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
            # Several times as fast as zlib, which goes on serving if zipfile ever renames this.
            vars(member)["_compressor"] = isal_zlib.compressobj(1, wbits=-isal_zlib.MAX_WBITS)
            _write_header(member, np.dtype(np.uint8), text.tell())
            text.seek(0)
            shutil.copyfileobj(text, member, PIECE_BYTES)


def _write_header(member: Any, dtype: np.dtype[Any], length: int) -> None:
    np.lib.format.write_array_header_1_0(member, {"descr": dtype.str, "fortran_order": False, "shape": (length,)})


def _arrays(file: BinaryIO) -> dict[str, Any]:
    arrays = {}
    try:
        file_size = file.seek(0, os.SEEK_END)
        with zipfile.ZipFile(file) as archive:
            for name in archive.namelist():
                field = name.removesuffix(".npy")
                with archive.open(name) as member:
                    arrays[field] = _long_list(field, member, file_size)
                if arrays[field] is None:
                    with archive.open(name) as member:
                        arrays[field] = np.lib.format.read_array(member, allow_pickle=False)
    except Exception as error:  # zipfile, zlib and NumPy's header parser raise a dozen kinds between them
        raise InputError(f"this is not an .npz result, or it is damaged: {error}") from None
    return arrays


def _long_list(field: str, member: Any, file_size: int) -> Any:
    """Millions of names or numbers, read in pieces into a form that takes little memory. None for anything else."""
    group, _, key = field.partition(".")
    if group not in VECTORS or np.lib.format.read_magic(member) != (1, 0):
        return None
    shape, _, dtype = np.lib.format.read_array_header_1_0(member)
    if len(shape) != 1 or shape[0] < spill.LEAST_SPILLED:
        return None
    if key == "names":
        return packed_names(iter(partial(member.read, PIECE_BYTES), b"")) if dtype == np.uint8 else None
    if dtype != np.float64 or 8 * shape[0] > file_size:  # a header alone must not fill the disk
        return None
    vector = spill.long_vector(shape[0])
    for span in spill.spans(vector):
        vector[span] = np.frombuffer(member.read(8 * (span.stop - span.start)), count=span.stop - span.start)
    return vector


def _names(array: Any) -> Any:
    if not isinstance(array, np.ndarray):
        return array
    return decode(array.tobytes()) if array.dtype == np.uint8 else array.tolist()
