"""What the readers of MPS and LP files both have to say."""

from arrowlp_core.errors import InputError
from arrowlp_core.formats.text import Source, and_others, quoted
from arrowlp_core.formats.words import LONGEST_WORD
from arrowlp_core.model.problem import INFINITE_BOUND


def integers_refused(source: Source, line: int, first_name: str, count: int) -> InputError:
    return source.error(
        line,
        f"column {quoted(first_name)}{and_others(count)} is integer, and arrowlp solves linear programs only. "
        "--relax (relax=True in Python) solves the LP relaxation",
    )


def not_linear(source: Source, line: int, what: str) -> InputError:
    return source.error(line, f"{what}, and arrowlp solves linear programs only")


def several_objectives(source: Source, line: int) -> InputError:
    return source.error(line, "the model has several objectives, and arrowlp takes one: write their weighted sum")


def not_a_number(word: str) -> str:
    advice = ". Write decimals with a point, and thousands with no mark" if "," in word else ""
    return f"{quoted(word)} is not a number{advice}"


def too_large(word: str) -> str:
    return f"{quoted(word)} is too large: a coefficient must be below {INFINITE_BOUND:g}"


def too_long(word: str) -> str:
    return f"{quoted(word)} is longer than the limit of {LONGEST_WORD:,} bytes for a name or number"
