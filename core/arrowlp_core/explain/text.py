"""An explanation in a few lines, for people."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from arrowlp_core.explain.explanation import Constraint, Explanation

MOST_LINES, MOST_BLOCKS = 15, 8


def lines(explanation: Explanation) -> list[str]:
    if explanation.status == "infeasible":
        return _infeasible(explanation)
    if explanation.status == "unbounded":
        rates = [[column.name, f"{column.rate:+.6g}", _block(column.block)] for column in explanation.runaway]
        return [
            f"unbounded: {_count(len(rates), 'column')}{_blocks(explanation)} can move for ever at these rates",
            *_table(rates),
            f"The objective then changes by {explanation.objective_rate:+.6g}. Is a bound, a row or a cost missing?",
        ]
    if explanation.status == "optimal":
        return ["optimal: the model is neither infeasible nor unbounded"]
    return [f"{explanation.status}: the solve ended before it had shown the model to be infeasible or unbounded"]


def _infeasible(explanation: Explanation) -> list[str]:
    counts = ((len(explanation.rows), "row"), (len(explanation.columns), "bound"))
    members = " and ".join(_count(number, noun) for number, noun in counts if number)
    least = "None can be left out" if explanation.irreducible else "Fewer may conflict too"
    text = [f"infeasible: {members}{_blocks(explanation)} cannot hold together. {least}"]
    text += _table([_cells(member, "would hold at") for member in explanation.conflict])
    if explanation.repair is None:
        return [*text, "The least change that makes the whole model feasible was not found."]
    total = sum(abs(change.relaxed - change.bound) for change in explanation.repair)
    text.append(f"The least change of rows that makes the whole model feasible is {total:.6g} in all")
    return text + _table([_cells(change, "becomes") for change in explanation.repair])


def _cells(member: Constraint, verb: str) -> list[str]:
    bound = f"{'>=' if member.side == 'lower' else '<='} {member.bound + 0.0:.12g}"
    return [f"{member.kind} {member.name}", bound, f"{verb} {member.relaxed + 0.0:.12g}", _block(member.block)]


def _table(rows: list[list[str]]) -> list[str]:
    shown, hidden = rows[:MOST_LINES], len(rows[MOST_LINES:])
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    text = [f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in shown]
    return text + [f"  and {hidden:,} more"] * (hidden > 0)


def _blocks(explanation: Explanation) -> str:
    blocks = explanation.blocks
    if len(blocks) > MOST_BLOCKS:
        return f" in {len(blocks):,} blocks"
    return f" in block{'s' * (len(blocks) > 1)} {', '.join(map(str, blocks))}" if blocks else ""


def _block(block: int | None) -> str:
    return "" if block is None else f"block {block}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
