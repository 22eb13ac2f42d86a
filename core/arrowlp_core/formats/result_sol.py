"""A result as HiGHS's solution file. What that has no place for follows as one line of JSON, which HiGHS ignores."""

import io
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from arrowlp_core.arrays import Floats, Ints
from arrowlp_core.errors import InputError
from arrowlp_core.formats.result_fields import FORMAT, VECTORS
from arrowlp_core.formats.result_json import chunks, decode, encode
from arrowlp_core.model.names import NumberedNames
from arrowlp_core.results.result import BASIS_STATUSES

STATUSES = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "time_limit": "Time limit reached",
    "round_limit": "Iteration limit reached",
    "cancelled": "Interrupted by user",
    "stalled": "Unknown",
    "running": "Not Set",
}
PRIMAL, DUAL, TRAILER = "# Primal solution values", "# Dual solution values", "# arrowlp"
BASIS_VERSION = "HiGHS_basis_file v2"
SECTIONS = {
    PRIMAL: {"columns": "values", "rows": "activities"},
    DUAL: {"columns": "reduced_costs", "rows": "duals"},
}
_BLANK = re.compile(r"[\s\ud800-\udfff]")


def dump(fields: dict[str, Any], file: BinaryIO) -> None:
    """Whatever goes into HiGHS's part is taken out of the rest, so that no value stands twice."""
    rest: dict[str, Any] = fields | {group: dict(fields[group]) for group in VECTORS}
    names = {group: _spelled(fields[group]["names"]) for group in VECTORS}
    file.write(f"Model status\n{STATUSES[rest.pop('status')]}\n".encode())
    for heading, residual in ((PRIMAL, "primal_residual"), (DUAL, "dual_residual")):
        vectors = SECTIONS[heading]
        file.write(f"\n{heading}\n".encode())
        if any(fields[group][key] is None for group, key in vectors.items()):
            file.write(b"None\n")
            continue
        feasible = fields[residual] is not None and fields[residual] <= fields["limits"]["feasibility"]
        file.write(b"Feasible\n" if feasible else b"Infeasible\n")
        if heading == PRIMAL:
            objective = rest.pop("objective")
            file.write(f"Objective {'nan' if objective is None else objective}\n".encode())
        for group, key in vectors.items():
            values = rest[group].pop(key)
            if names[group] is fields[group]["names"] and len(names[group]):
                rest[group].pop("names", None)
            file.write(f"# {group.title()} {len(values)}\n".encode())
            file.writelines(_lines(names[group] or NumberedNames(group[0], len(values)), values))
    has_basis = all(fields[group]["basis"] is not None for group in VECTORS)
    file.write(f"\n# Basis\n{BASIS_VERSION}\n{'Valid' if has_basis else 'None'}\n".encode())
    for group in VECTORS if has_basis else ():
        codes = np.fromiter(map(BASIS_STATUSES.index, np.asarray(rest[group].pop("basis")).tolist()), np.int64)
        file.write(f"# {group.title()} {len(codes)}\n".encode())
        file.writelines(_lines(names[group] or NumberedNames(group[0], len(codes)), codes))
    file.write(f"\n{TRAILER}\n".encode())
    file.write(encode(rest) + b"\n")


def load(file: BinaryIO) -> dict[str, Any]:
    text = io.TextIOWrapper(file, encoding="utf-8-sig", errors="replace")
    lines = _Lines(iter(text))
    try:
        if lines.next() != "Model status":
            raise InputError('this is not a HiGHS solution file: it does not begin with "Model status"')
        fields = _solution(lines)
        while (line := lines.next(required=False)) and line != TRAILER:
            if line == BASIS_VERSION and lines.next(required=False) == "Valid":
                _add_basis(fields, lines)
        return _joined(fields, decode(lines.next())) if line else fields
    finally:
        text.detach()


def _spelled(names: Sequence[str]) -> Sequence[str]:
    """HiGHS splits a line at blanks, and itself writes an underscore for each."""
    if all(all(chunk) and not _BLANK.search("".join(chunk)) for chunk in chunks(names)):
        return names
    return [_BLANK.sub("_", name) or "_" for name in names]


def _lines(names: Sequence[str], values: Floats | Ints) -> Iterator[bytes]:
    for some_names, some_values in zip(chunks(names), chunks(values), strict=True):
        numbers = encode(some_values)[1:-1].replace(b"null", b"nan").decode().split(",")
        yield "\n".join(map(" ".join, zip(some_names, numbers, strict=True))).encode() + b"\n"


class _Lines:
    """The lines that are not blank, and the number of the last one read."""

    def __init__(self, lines: Iterator[str]) -> None:
        self._lines, self._number = lines, 0

    def next(self, required: bool = True) -> str:
        for line in self._lines:
            self._number += 1
            if line.strip():
                return line.strip()
        if required:
            raise InputError(f"the file was cut short after line {self._number}")
        return ""

    def value_after(self, label: str) -> float:
        before, _, value = self.next().rpartition(" ")
        try:
            if before == label:
                return float(value)
        except ValueError:
            pass
        raise self.error(f'"{label}" and a number')

    def vector(self, label: str) -> tuple[list[str], Floats]:
        count = self.value_after(label)
        if not 0 <= count < 2**31:
            raise self.error(f'"{label}" and a count (sparse solution files are not read)')
        names, values = [], []
        for line in itertools.islice(self._lines, int(count)):
            self._number += 1
            try:
                name, value = line.split()
                values.append(float(value))
            except ValueError:
                raise self.error("a name and a number") from None
            names.append(name)
        if len(names) < count:
            raise InputError(f"the file was cut short after line {self._number}")
        return names, np.array(values)

    def error(self, expected: str) -> InputError:
        return InputError(f"line {self._number} should hold {expected}")


def _solution(lines: _Lines) -> dict[str, Any]:
    status = {spelled: status for status, spelled in STATUSES.items()}.get(lines.next())
    if status is None:
        raise lines.error(f"one of the statuses {', '.join(STATUSES.values())}")
    fields: dict[str, Any] = {"format": FORMAT, "status": status, "columns": {}, "rows": {}}
    for heading, vectors in SECTIONS.items():
        if lines.next() != heading:
            raise lines.error(f'"{heading}"')
        if lines.next() == "None":
            continue
        if heading == PRIMAL:
            objective = lines.value_after("Objective")
            fields["objective"] = None if np.isnan(objective) else objective
        for group, key in vectors.items():
            names, fields[group][key] = lines.vector(f"# {group.title()}")
            if fields[group].setdefault("names", names) != names:
                raise InputError(f"the primal and the dual solution name different {group}")
    return fields


def _add_basis(fields: dict[str, Any], lines: _Lines) -> None:
    """HiGHS has one more code, for a bound that it does not name. A basis with that is left out."""
    codes = {group: lines.vector(f"# {group.title()}")[1] for group in VECTORS}
    if all(np.isin(each, range(len(BASIS_STATUSES))).all() for each in codes.values()):
        for group, each in codes.items():
            fields[group]["basis"] = np.array(BASIS_STATUSES)[each.astype(int)]


def _joined(solution: dict[str, Any], rest: Any) -> dict[str, Any]:
    if not isinstance(rest, dict) or not all(isinstance(rest.get(group), dict) for group in VECTORS):
        raise InputError(f'the line after "{TRAILER}" is damaged')
    fields: dict[str, Any] = rest | solution | {"format": rest.get("format")}
    for group in VECTORS:
        fields[group] = rest[group] | solution[group]
        exact = rest[group].get("names")
        # The exact names count only where HiGHS's part agrees with them.
        is_text = isinstance(exact, list) and all(isinstance(name, str) for name in exact)
        if is_text and (not exact or _spelled(exact) == fields[group]["names"]):
            fields[group]["names"] = exact
    return fields
