"""Gap against time, one panel for each instance."""

import math
from pathlib import Path
from typing import Any

from matplotlib import ticker
from matplotlib.figure import Figure

from benchmarks.figures import fastest_rival
from benchmarks.runs import Record

OURS, THEIRS = "#1f6fb2", "#b3541e"
SMALLEST_GAP = 1e-8


def draw(records: dict[str, Record], path: Path) -> None:
    columns = min(len(records), 3 if len(records) in (5, 6, 9) else 4)
    rows = math.ceil(len(records) / columns)
    figure = Figure(figsize=(max(6.5, 3.2 * columns), 2.5 * rows + 0.7), layout="constrained")
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    for panel, (label, record) in zip(panels, records.items(), strict=False):
        _draw_panel(panel, record)
        panel.set_title(label, fontsize=10)
    for panel in panels[len(records) :]:
        panel.remove()
    legend = {line.get_label(): line for panel in panels[: len(records)] for line in panel.get_lines()}
    figure.legend(legend.values(), legend.keys(), loc="outside upper center", ncols=3, frameon=False, fontsize=9)
    figure.supxlabel("seconds since the command began", fontsize=10)
    figure.supylabel("relative gap", fontsize=10)
    figure.savefig(path, dpi=130)


def _draw_panel(panel: Any, record: Record) -> None:
    # The solver's clock starts after Python has. All the time that it misses is put first, to our disadvantage.
    delay = max(0.0, record["wall"] - record["seconds"]["total"])
    scale = max(1.0, abs(record["objective"]))
    rounds = [entry for entry in record["history"] if entry["phase"] == "optimality"]
    for key, divisor, style, label in [("resolution", scale, ":", "resolution"), ("gap", 1.0, "-", "gap")]:
        known = [entry for entry in rounds if entry[key] is not None]
        times = [delay + entry["seconds"] for entry in known]
        gaps = [max(SMALLEST_GAP, entry[key] / divisor) for entry in known]
        panel.plot(times, gaps, style, color=OURS, drawstyle="steps-post", label=f"arrowlp: {label}")
    panel.plot([record["wall"]], [max(SMALLEST_GAP, record["gap"])], "o", color=OURS, label="arrowlp: verified")
    if rival := fastest_rival(record["peers"]):
        style, label = (
            ("-", "fastest HiGHS ends") if rival["outcome"] == "solved" else ("--", "HiGHS stopped unfinished")
        )
        panel.axvline(rival["wall"], linestyle=style, color=THEIRS, label=label)
    panel.set(xscale="log", yscale="log", ylim=(SMALLEST_GAP / 2, 10))
    panel.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    panel.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    panel.xaxis.set_minor_formatter(ticker.NullFormatter())
    panel.grid(alpha=0.25)
    panel.spines[["top", "right"]].set_visible(False)
