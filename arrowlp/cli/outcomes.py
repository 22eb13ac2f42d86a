"""The outcomes of a batch's models, or of a sweep's cases, for people and as an exit code."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from arrowlp.cli import exit_codes
from arrowlp.cli.summary import count, figure
from arrowlp.cli.terminal import printable

if TYPE_CHECKING:
    from arrowlp.batching.outcomes import Outcome

HELP = (
    "Limits hold for each {noun}; --workers is for all together. The exit code is 0 if all are optimal, else the "
    "first that applies to any: 1 a fault; 2 bad input; 5 stopped without a proof; 3 infeasible; 4 unbounded."
)
_CODES = {"failed": exit_codes.FAILED, "bad_input": exit_codes.BAD_INPUT}
_GRAVEST_FIRST = (
    exit_codes.FAILED,
    exit_codes.BAD_INPUT,
    exit_codes.UNFINISHED,
    exit_codes.INFEASIBLE,
    exit_codes.UNBOUNDED,
    exit_codes.OK,
)


def exit_code(outcomes: list[Outcome]) -> int:
    codes = {_CODES.get(outcome.status, exit_codes.of_status(outcome.status)) for outcome in outcomes}
    return min(codes, key=_GRAVEST_FIRST.index)


def progress_line(outcome: Outcome) -> str:
    return f"{outcome.model}: {outcome.status}" + (f" ({outcome.message})" if outcome.message else "")


def outcome_table(outcomes: list[Outcome], noun: str) -> list[str]:
    rows = [(noun, "status", "objective", "gap", "seconds", "note")]
    for each in outcomes:
        numbers = figure(each.objective, ".10g"), figure(each.gap, ".1e"), figure(each.seconds, ".1f")
        rows.append((printable(each.model), each.status, *numbers, "done before" if each.skipped else each.message))
    widths = [max(len(row[column]) for row in rows) for column in range(5)]
    styles = [f"{side}{width}" for side, width in zip("<<>>>", widths, strict=True)] + [""]
    totals = ", ".join(f"{number:,} {status}" for status, number in Counter(row[1] for row in rows[1:]).most_common())
    return [
        *("  ".join(map(format, row, styles)).rstrip() for row in rows),
        "",
        f"{count(len(outcomes), noun)}: {totals}",
    ]
