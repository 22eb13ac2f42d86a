"""The files that linopy's `solve` may name: a solution, and a basis that also serves as a warm start."""

import io
import warnings
from pathlib import Path
from typing import Any

from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.files.atomic import atomic_write
from arrowlp_core.formats.result_files import FORMATS, dump_result, load_result, read_result
from arrowlp_core.formats.result_sol import BASIS_VERSION
from arrowlp_core.formats.table_files import TABLE_FORMATS
from arrowlp_core.results.result import BASIS_STATUSES, Result

_SOLUTION_START = b"Model status"


def write_solution(result: Result, path: Path) -> None:
    """In the format that the suffix names, or else in HiGHS's."""
    format = path.suffix.lower().removeprefix(".")
    with atomic_write(path) as file:
        dump_result(result, file, format if format in (*FORMATS, *TABLE_FORMATS) else "sol")


def write_basis(model: Any, result: Result, path: Path) -> None:
    """As HiGHS writes it, with linopy's names. The solution follows, which HiGHS ignores and a warm start needs."""
    if result.col_basis is None or result.row_basis is None:
        warnings.warn(f"basis_fn is not written: the solve gave no basis ({result.status})", ModelWarning, stacklevel=2)
        return
    with atomic_write(path) as file:
        file.write(f"{BASIS_VERSION}\nValid\n".encode())
        for title, labels, words in (
            ("Columns", model.variables.label_index.vlabels, result.col_basis),
            ("Rows", model.constraints.label_index.clabels, result.row_basis),
        ):
            letter, codes = "x" if title == "Columns" else "c", map(BASIS_STATUSES.index, words.tolist())
            lines = (f"{letter}{label} {code}\n" for label, code in zip(labels.tolist(), codes, strict=True))
            file.write(f"# {title} {len(words)}\n{''.join(lines)}".encode())
        dump_result(result, file, "sol")


def read_start(path: Path) -> Result | None:
    """A start is only a help, so one that cannot be used costs a warning."""
    try:
        if path.suffix.lower() in (".json", ".npz"):
            return read_result(path)
        _, found, rest = path.read_bytes().partition(_SOLUTION_START)
        if found:
            return load_result(io.BytesIO(found + rest), "sol")
        reason = f"{path} holds no solution. Give a file that arrowlp wrote as basis_fn or solution_fn"
    except InputError as error:
        reason = str(error)
    except OSError as error:
        reason = f"cannot read {path}: {error.strerror}"
    warnings.warn(f"warmstart_fn is not used: {reason}", ModelWarning, stacklevel=2)
    return None
