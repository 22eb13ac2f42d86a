"""A sweep's table of cases, however a spreadsheet has saved it."""

import csv
import os
import re
from collections.abc import Iterator

from arrowlp_core.changes.change import FIELDS, NO_BOUND, Change, change_of
from arrowlp_core.errors import InputError
from arrowlp_core.formats.packing import START_BYTES, ZIP_START
from arrowlp_core.formats.text import Source, quoted, suggestion

DELIMITERS = ",;\t|"
MOST_LINES, MOST_TITLE_LINES = 1_000_000, 50
_KEYS, _AMOUNTS = ("case", "field", "name"), ("value", "factor")
_NEEDED = 'a header with the columns "case", "field", "name", and "value" or "factor"'
_NO_BOUND = re.compile(r"[+-]?(inf|infinity|∞)|none", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_OLD_EXCEL_START = b"\xd0\xcf\x11\xe0"

Cases = dict[str, list[tuple[int, Change]]]
"""Each case's changes, with their lines."""


def read_cases(path: str | os.PathLike[str]) -> Cases:
    """A line without a case goes on with the one above. A line with a case alone is the model as it stands."""
    source = Source(path)
    if next(source.unpacked_blocks(START_BYTES), b"").startswith((*ZIP_START, _OLD_EXCEL_START)):
        raise source.error(None, "this looks like a workbook. Save the sheet as CSV")
    lines = []
    for number, line in source.lines():
        if number > MOST_LINES:
            raise source.error(None, f"it has more than the limit of {MOST_LINES:,} lines")
        lines.append(line + "\n")
    first, delimiter, header = _header(lines, source)
    records = list(_records(lines, first, delimiter, header, source))
    decimal_mark = _decimal_mark([record[key] for _, record in records for key in _AMOUNTS], delimiter)
    cases, case = Cases(), ""
    for number, record in records:
        try:
            if not (case := record["case"] or case):
                raise InputError("the line names no case")
            changes = cases.setdefault(case, [])
            if any(record[key] for key in ("field", "name", *_AMOUNTS)):
                changes.append((number, _change(record, decimal_mark)))
        except InputError as error:
            raise source.error(number, str(error)) from None
    if not cases:
        raise source.error(None, "it has no case below its header")
    return cases


def _header(lines: list[str], source: Source) -> tuple[int, str, list[str]]:
    """With the number of its line."""
    for number, line in enumerate(lines[:MOST_TITLE_LINES], start=1):
        for delimiter in DELIMITERS:
            cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True), [])
            header = [cell.strip().casefold() for cell in cells]
            if len(known := [key for key in header if key in _KEYS + _AMOUNTS]) < len(_KEYS):
                continue
            if not (set(_KEYS) < set(known)):
                raise source.error(number, f"the table needs {_NEEDED}")
            for key in {key for key in known if known.count(key) > 1}:
                raise source.error(number, f'the header has "{key}" twice')
            return number, delimiter, header
    raise source.error(None, f"it lacks {_NEEDED}")


def _records(
    lines: list[str], first: int, delimiter: str, header: list[str], source: Source
) -> Iterator[tuple[int, dict[str, str]]]:
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            number, cells = first + reader.line_num, [cell.strip() for cell in cells]
            if any(cells[len(header) :]):
                advice = f"Put a name or a number that holds {quoted(delimiter)} in quotes"
                raise source.error(number, f"the line has more cells than the header. {advice}")
            record = dict.fromkeys(_KEYS + _AMOUNTS, "") | dict(zip(header, cells, strict=False))
            is_remark = cells and cells[0].startswith("#") and not (record["field"] or record["name"])
            if any(record[key] for key in _KEYS + _AMOUNTS) and not is_remark and record["field"].casefold() != "field":
                yield number, record
    except csv.Error as error:
        raise source.error(first + reader.line_num, f"this is no CSV: {error}") from None


def _change(record: dict[str, str], decimal_mark: str | None) -> Change:
    if (field := re.sub(r"[\s-]", "_", record["field"].casefold())) not in FIELDS:
        advice = suggestion(field, FIELDS) or f" The fields are {', '.join(FIELDS)}"
        raise InputError(f"{quoted(record['field'])} is no field.{advice}")
    if not record["name"]:
        raise InputError("the line has no name of a column or a row")
    if len(given := [key for key in _AMOUNTS if record[key]]) != 1:
        raise InputError("the line needs either a value or a factor" + ", not both" * bool(given))
    key, text = given[0], record[given[0]].replace("\u2212", "-")
    if key == "value" and field in NO_BOUND and _NO_BOUND.fullmatch(text):
        if text[0] == ("-" if field.endswith("upper") else "+"):
            raise InputError(f"{field} cannot be {text}")
        return change_of(field, record["name"], None)
    return change_of(field, record["name"], {key: _number(text, key, decimal_mark)})


def _number(text: str, key: str, decimal_mark: str | None) -> float:
    digits = re.sub(r"[\s'\u2019]", "", text)
    digits, share = (digits[:-1], 100) if digits.endswith("%") else (digits, 1)
    mark = _evident_mark(digits) or (decimal_mark if key == "value" else "," if "," in digits else ".")
    if mark is None and "," in digits:
        raise InputError(f"the comma in {quoted(text)} may part thousands or decimals. Write it with a point, or none")
    grouping = "." if mark == "," else ","
    is_grouped_well = grouping not in digits or re.match(
        rf"[+-]?\d{{1,3}}(\{grouping}\d\d\d)+(?![\d\{grouping}])", digits
    )
    digits = digits.replace(grouping, "").replace(",", ".")
    if not (is_grouped_well and _NUMBER.fullmatch(digits)) or abs(float(digits)) == float("inf"):
        raise InputError(f"the {key} {quoted(text)} is not a finite number")
    return float(digits) / share


def _evident_mark(number: str) -> str | None:
    """None where the number has no mark, or one that may part thousands as well."""
    marks = re.findall(r"[.,]", number)
    if not marks or re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d\d\d", number):
        return None
    return str(marks[-1]) if marks.count(marks[-1]) == 1 else "." if marks[-1] == "," else ","


def _decimal_mark(numbers: list[str], delimiter: str) -> str | None:
    """For numbers such as 1,250: as the others have it, or else as spreadsheets that use this delimiter do."""
    if len(evident := set(map(_evident_mark, numbers)) - {None}) == 1:
        return evident.pop()
    return "," if delimiter == ";" and not evident and not any("." in each for each in numbers) else None
