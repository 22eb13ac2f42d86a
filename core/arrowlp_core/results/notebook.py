"""A result's summary for a notebook: plain HTML and SVG, with no script, in the notebook's own text colour."""

import heapq
import math
from collections.abc import Sequence
from html import escape

import numpy as np

from arrowlp_core.results.result import Result, Round

WIDTH, HEIGHT, LEFT, BOTTOM, MARGIN = 360, 180, 40, 20, 8
MOST_POINTS = 300
NAMED = 5
BLUE, GREEN, AMBER = "#5577ee", "#23985a", "#c07c10"


def summary_html(result: Result) -> str:
    color = GREEN if result.status == "optimal" else AMBER
    status = escape(result.status.replace("_", " "))
    pill = f'<b style="color:{color};border:1px solid;border-radius:1em;padding:1px 10px">{status}</b>'
    rows = "".join(
        f'<span style="opacity:.7">{label}</span><span style="overflow-wrap:anywhere">{escape(text)}</span>'
        for label, text in _facts(result).items()
        if text
    )
    facts = f'<div style="display:grid;grid-template-columns:auto 1fr;gap:3px 16px;max-width:36em">{rows}</div>'
    layout = "display:flex;flex-wrap:wrap;align-items:flex-start;gap:12px 32px;margin-top:10px"
    body = f'<div style="{layout}">{facts}{_gap_curve(result.history, result.gap_limit)}</div>'
    # The classes keep a notebook from reading the dollars in a name as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore" style="font:13px/1.4 system-ui,sans-serif">{pill}{body}</div>'


def _facts(result: Result) -> dict[str, str]:
    def figure(value: float | None, style: str) -> str:
        return "" if value is None else format(value + 0.0, style)

    shape, decomposed = result.structure, result.rounds and result.method != "highs"
    return {
        "Objective": figure(result.objective, ",.12g"),
        "Dual objective": figure(result.dual_objective, ",.12g"),
        "Gap": figure(result.gap, ".2e"),
        "Primal residual": figure(result.primal_residual, ".2e"),
        "Dual residual": figure(result.dual_residual, ".2e"),
        "Rows in conflict": _largest(result.row_names, result.row_ray),
        "Unbounded columns": _largest(result.col_names, result.col_ray),
        "Blocks": f"{shape.blocks:,}" if decomposed else "",
        "Linking variables": f"{shape.linking_variables:,}" if decomposed else "",
        "Linking rows": f"{shape.linking_rows:,}" if decomposed else "",
        "Rounds": f"{result.rounds:,}" if result.rounds else "",
        "Seconds": figure(result.seconds.get("total"), ",.2f"),
        "Note": result.message,
    }


def _largest(names: Sequence[str], ray: np.ndarray | None) -> str:
    if ray is None:
        return ""
    sizes = np.abs(ray)
    involved = np.flatnonzero(sizes > 1e-9 * sizes.max(initial=0.0)).tolist()
    shown = ", ".join(names[at] if names else str(at) for at in heapq.nlargest(NAMED, involved, sizes.item))
    return shown + (f" and {len(involved) - NAMED:,} more" if len(involved) > NAMED else "")


def _gap_curve(history: Sequence[Round], target: float) -> str:
    points = [(record.round, record.gap) for record in history if record.gap is not None]
    if len(points) < 2:
        return ""
    points = [*points[: -1 : math.ceil(len(points) / MOST_POINTS)], points[-1]]
    positive = [math.log10(gap) for gap in (target, *(gap for _, gap in points)) if gap > 0]
    low, high = math.floor(min(positive) - 0.5), math.ceil(max(positive))
    last = max(1, points[-1][0])

    def height(gap: float) -> float:
        exponent = math.log10(gap) if gap > 0 else low
        return round(MARGIN + (HEIGHT - BOTTOM - MARGIN) * (high - exponent) / (high - low), 1)

    def rule(gap: float, style: str) -> str:
        return f'<path d="M{LEFT} {height(gap)}H{WIDTH - MARGIN}" {style}/>'

    def label(x: float, y: float, text: str) -> str:
        return f'<text x="{x}" y="{y}" text-anchor="end" fill="currentColor" opacity=".7">{text}</text>'

    decades = range(min(high, 308), max(low, -308) - 1, -math.ceil((high - low) / 5))
    line = " ".join(f"{LEFT + (WIDTH - LEFT - MARGIN) * number / last:.1f},{height(gap)}" for number, gap in points)
    shapes = [
        *(rule(10.0**decade, 'stroke="currentColor" opacity=".12"') for decade in decades),
        *(label(LEFT - 6, height(10.0**decade) + 4, f"1e{decade}" if decade else "1") for decade in decades),
        rule(target, f'stroke="{GREEN}" stroke-dasharray="5 4"'),
        f'<polyline points="{line}" fill="none" stroke="{BLUE}" stroke-width="2" stroke-linejoin="round"/>',
        label(WIDTH - MARGIN, HEIGHT - 4, f"the gap over {last:,} rounds, and its target"),
    ]
    about = f'viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" role="img" aria-label="The gap by round" font-size="11"'
    return f'<svg {about} style="max-width:100%">{"".join(shapes)}</svg>'
