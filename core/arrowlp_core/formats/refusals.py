"""What an LP solver can do with the parts of a file that are no LP."""

from arrowlp_core.errors import InputError
from arrowlp_core.formats.text import Source, and_others, quoted


def integers_refused(source: Source, line: int, first_name: str, count: int) -> InputError:
    return source.error(
        line,
        f"column {quoted(first_name)}{and_others(count)} is integer, and arrowlp solves linear programs only. "
        "--relax (relax=True in Python) solves the LP relaxation",
    )


def not_linear(source: Source, line: int, what: str) -> InputError:
    return source.error(line, f"{what}, and arrowlp solves linear programs only")
