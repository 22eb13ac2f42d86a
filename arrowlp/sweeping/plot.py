"""The objective and what the user watches, against the one number that varies, or else case by case."""

import importlib.util
import itertools
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from arrowlp.sweeping.cases import Case
from arrowlp_core.errors import ModelWarning
from arrowlp_core.files.atomic import atomic_write

PLOT = "summary.png"
MOST_CHARTS, CHARTS_ABREAST, MOST_LABELS, LONGEST_LABEL = 9, 3, 25, 45


def draw(cases: Sequence[Case], curves: Mapping[str, Sequence[float | None]], path: Path) -> None:
    if importlib.util.find_spec("matplotlib") is None:
        warnings.warn(
            f"{path} is not drawn: a plot needs matplotlib. pip install matplotlib", ModelWarning, stacklevel=2
        )
        return
    from matplotlib.figure import Figure

    shown, varied = dict(itertools.islice(curves.items(), MOST_CHARTS)), _varied(cases)
    across = min(len(shown), CHARTS_ABREAST)
    down = -(-len(shown) // across)
    figure = Figure(figsize=(1 + 4 * across, 3.4 * down), layout="constrained")
    places = np.array(varied[1]) if varied else np.arange(len(cases))
    order, labelled = np.argsort(places), slice(0, None, 1 + len(cases) // MOST_LABELS)
    for number, (title, values) in enumerate(shown.items(), start=1):
        chart = figure.add_subplot(down, across, number)
        chart.plot(places[order], np.array(values, float)[order], "o-" if varied else "o", color="#0b5394")
        chart.set_title(_label(title), parse_math=False, fontsize=10)
        chart.grid(alpha=0.3)
        if varied:
            chart.set_xlabel(_label(varied[0]), parse_math=False)
        else:
            names = [_label(case.name) for case in cases[labelled]]
            chart.set_xticks(places[labelled], names, rotation=45, ha="right", parse_math=False)
    with atomic_write(path) as file, warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
        figure.savefig(file, format="png", dpi=110)


def _varied(cases: Sequence[Case]) -> tuple[str, list[float]] | None:
    """What the cases differ in, with its number in each, if that is one thing."""
    shared = set.intersection(*(set(case.changes) for case in cases))
    own = [[change for change in case.changes if change not in shared] for case in cases]
    kinds = {(change.field, change.name, change.factor is None) for changes in own for change in changes}
    if len(kinds) != 1 or any(len(changes) > 1 for changes in own):
        return None
    ((field, name, is_value),) = kinds
    numbers = [(each[0].value if is_value else each[0].factor) if each else None if is_value else 1.0 for each in own]
    known = [number for number in numbers if number is not None]
    return (f"{'' if is_value else 'factor on '}{field} of {name}", known) if len(known) == len(cases) else None


def _label(text: str) -> str:
    text = "".join(char if char.isprintable() else " " for char in text)
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"
